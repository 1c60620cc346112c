import { at } from "../../../core/arrays.js";
import { cached } from "../../../core/cached.js";
import { UsageError } from "../../../core/errors.js";
import type { Formula } from "../../../core/formula/types.js";
import { namesIn } from "../../../core/formula/walk.js";
import { extent, sum } from "../../../core/statistics.js";
import { evaluateNode } from "../../../model/evaluate.js";
import { parametersIn } from "../../../model/tree.js";
import { branchesOf } from "../reads.js";
import type { Evaluator, ParameterDomain, Result, Routine } from "../types.js";
import type { Arithmetic, Operands } from "./arithmetic.js";
import { fixedTerm } from "./fixed-formula.js";
import { FIXED_HELPERS } from "./fixed-helpers.js";
import { compiledTerm } from "./fixed-steps.js";
import { type FixedPointTerm, type Inputs, Terms } from "./fixed-terms.js";
import { LARGEST, type Slots, samplesOf, slotNamed } from "./slots.js";

/** A result may be this many times the largest sampled one. */
const HEADROOM = 4;
/** For a term of which only the size is wanted. */
const NO_CODE: Operands = { parameter: () => "", call: () => "" };

function inputsIn(region: ParameterDomain, formula: Formula, parts: readonly Routine[], slots: Slots): Inputs[] {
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
  const termOf = ({ formula, parts, region }: Result, operands: Operands): [Terms, FixedPointTerm] => {
    checkRanges(formula, slots);
    const terms = new Terms(inputsIn(region, formula, parts, slots));
    const load = (code: string, power: number, read: (inputs: Inputs) => number, usual: number): FixedPointTerm => {
      const held = terms.whole(code, (inputs) => Math.round(read(inputs) / 10 ** power), usual);
      return power === 0 ? held : terms.mul(held, terms.constant(10 ** power));
    };
    const parameter = (name: string): FixedPointTerm =>
      load(
        operands.parameter(name),
        slotNamed(slots, name).exponent,
        (inputs) => Number(inputs.parameters.get(name)),
        1,
      );
    const loaded = parts.map((part, index) =>
      load(operands.call(part), exponentOf(part), (inputs) => at(inputs.parts, index), LARGEST / HEADROOM),
    );
    return [terms, fixedTerm(formula, terms, parameter, loaded)];
  };
  const exponentOf = (routine: Routine): number =>
    cached(exponents, routine, () => {
      const sizes = branchesOf(routine.branch).map(({ result }) =>
        result.formula.kind === "number" ? Math.abs(result.formula.value) : termOf(result, NO_CODE)[1].size,
      );
      const [, largest] = extent(sizes.filter(Number.isFinite));
      return largest > 0 ? Math.ceil(Math.log10((HEADROOM * largest) / LARGEST)) : 0;
    });
  return {
    valueType: "int32_t",
    isFixed: true,
    literal: ({ exponent }, value, round) => scaled(value, exponent, round),
    exponentOf,
    compile(routine, result, operands) {
      const exponent = exponentOf(routine);
      if (result.formula.kind === "number") {
        const code = scaled(result.formula.value, exponent);
        return { steps: [], code, emulate: () => Number(code) * 10 ** exponent };
      }
      const [terms, term] = termOf(result, operands);
      return compiledTerm(terms.mul(term, terms.constant(10 ** -exponent), 0), 10 ** exponent);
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
