import { at } from "../../../core/arrays.js";
import { cached } from "../../../core/cached.js";
import { UsageError } from "../../../core/errors.js";
import { extent, sum } from "../../../core/statistics.js";
import { evaluateFormula } from "../../../formula/evaluate.js";
import type { Formula } from "../../../formula/types.js";
import { namesIn } from "../../../formula/walk.js";
import { evaluateNode } from "../../../model/evaluate.js";
import { parametersIn } from "../../../model/tree.js";
import { branchesOf } from "../lower.js";
import type { Evaluator, Region, Routine } from "../types.js";
import type { Arithmetic } from "./arithmetic.js";
import { fixedTerm } from "./fixed-formula.js";
import { FIXED_HELPERS } from "./fixed-helpers.js";
import { type Inputs, type Term, Terms } from "./fixed-terms.js";
import { LARGEST, type Slots, samplesOf, slotNamed } from "./slots.js";

/** A result may be this many times the largest sampled one. */
const HEADROOM = 4;

function inputsIn(region: Region, formula: Formula, parts: readonly Routine[], slots: Slots): Inputs[] {
  const names = new Set([...namesIn(formula), ...parts.flatMap(({ node }) => parametersIn(node))]);
  return samplesOf(region, [...names], slots).map((parameters) => ({
    parameters,
    parts: parts.map(({ node }) => evaluateNode(node, parameters)),
  }));
}

function checkRanges(formula: Formula, slots: Slots): void {
  const unknown = namesIn(formula).find((name) => slotNamed(slots, name).numbers.length === 0);
  if (unknown === undefined) return;
  throw new UsageError(`fixed point needs the range of ${unknown}, and the model does not give it`, {
    nextStep: `Add --range ${unknown}=FROM..TO.`,
  });
}

/** The whole number that stands for `value`, where a unit is 10 to the power of `exponent`. */
function scaled(value: number, exponent: number, round = Math.round): string {
  const whole = round(Number((value / 10 ** exponent).toPrecision(14)));
  return Number.isNaN(whole) ? "@@NONE" : String(Math.max(1 - LARGEST, Math.min(LARGEST, whole)));
}

export function fixedPoint(evaluators: readonly Evaluator[], slots: Slots): Arithmetic {
  const exponents = new Map<Routine, number>();
  for (const { kind, subject, main } of evaluators) {
    if (kind === "normalisation") exponents.set(main, slotNamed(slots, subject).exponent);
  }
  const exponentOf = (routine: Routine): number =>
    cached(exponents, routine, () => {
      const sizes = branchesOf(routine.branch).flatMap(({ result: { formula, parts, region } }) =>
        formula.kind === "number"
          ? formula.value
          : inputsIn(region, formula, parts, slots).map(({ parameters, parts: values }) =>
              Number(evaluateFormula(formula, { name: (name) => parameters.get(name), arguments: values })),
            ),
      );
      const [, largest] = extent(sizes.filter(Number.isFinite).map(Math.abs));
      return largest > 0 ? Math.ceil(Math.log10((HEADROOM * largest) / LARGEST)) : 0;
    });
  return {
    valueType: "int32_t",
    literal: ({ exponent }, value, round) => scaled(value, exponent, round),
    exponentOf,
    compile(routine, { formula, parts, region }, operands) {
      const exponent = exponentOf(routine);
      if (formula.kind === "number") {
        const code = scaled(formula.value, exponent);
        return { code, emulate: () => Number(code) * 10 ** exponent };
      }
      checkRanges(formula, slots);
      const terms = new Terms(inputsIn(region, formula, parts, slots));
      const load = (code: string, power: number, read: (inputs: Inputs) => number): Term => {
        const held = terms.whole(code, (inputs) => Math.round(read(inputs) / 10 ** power));
        return power === 0 ? held : terms.mul(held, terms.constant(10 ** power));
      };
      const leaf = (part: Formula): Term => {
        if (part.kind === "name") {
          return load(operands.parameter(part.name), slotNamed(slots, part.name).exponent, ({ parameters }) =>
            Number(parameters.get(part.name)),
          );
        }
        const index = part.kind === "argument" ? part.index : 0;
        return load(operands.call(at(parts, index)), exponentOf(at(parts, index)), (inputs) => at(inputs.parts, index));
      };
      const whole = terms.mul(fixedTerm(formula, terms, leaf), terms.constant(10 ** -exponent), 0);
      return {
        code: whole.code,
        emulate: (parameters, values) => whole.emulate({ parameters, parts: values }) * 10 ** exponent,
      };
    },
    product(factors, count, constant) {
      const factor = constant * 10 ** sum(factors.map(({ routine }) => exponentOf(routine)));
      const by = 31 - Math.ceil(Math.log2(factor));
      const codes = [...factors.map(({ code }) => code), ...(count ? [count] : [])];
      return `@scale((int64_t)${codes.join(" * ")}, ${Math.round(factor * 2 ** by)}u, ${by})`;
    },
    helpers: FIXED_HELPERS,
  };
}
