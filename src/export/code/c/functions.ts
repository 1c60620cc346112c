import { cached } from "../../../core/cached.js";
import { extent } from "../../../core/statistics.js";
import { comment } from "../../../firmware/c/syntax.js";
import { evaluateNode, type Lookup } from "../../../model/evaluate.js";
import { bodyOf, bracedConditional, indented } from "../body.js";
import type { Branch, Evaluator, Result, Routine, Test } from "../types.js";
import type { Compiled } from "./arithmetic.js";
import { namesReadBy, samplesOf } from "./slots.js";
import type { Spelling } from "./spelling.js";

/** An evaluator's functions, and how closely they follow the model. */
export interface Functions {
  lines: string[];
  /** The largest at the samples, as a share of the value, or of the largest value where the sign changes. */
  roundingError: number;
  /** Whether there are samples at which the model has a value and the code has none. */
  hasGaps: boolean;
}

function holds(test: Test, parameters: Lookup): boolean {
  const value = parameters.get(test.name);
  if (!("value" in test)) return test.kind === "unset" ? value === undefined : typeof value !== "number";
  if (test.kind === "==" || typeof value !== "number") return test.kind === "==" && value === test.value;
  const bound = Number(test.value);
  return test.kind === "<" ? value < bound : test.kind === "<=" ? value <= bound : value > bound;
}

function resultFor({ cases, result }: Branch, parameters: Lookup): Result {
  const taken = cases.find(({ tests }) => tests.every((test) => holds(test, parameters)));
  return taken ? resultFor(taken.branch, parameters) : result;
}

function measure(
  evaluator: Evaluator,
  spelling: Spelling,
  compiled: ReadonlyMap<Result, Compiled>,
): Omit<Functions, "lines"> {
  const emulate = ({ branch }: Routine, parameters: Lookup): number => {
    const result = resultFor(branch, parameters);
    return (
      compiled.get(result)?.emulate(
        parameters,
        result.parts.map((part) => emulate(part, parameters)),
      ) ?? Number.NaN
    );
  };
  const pairs = samplesOf(evaluator.region, namesReadBy(evaluator), spelling.slots)
    .map((sample) => ({ exact: evaluateNode(evaluator.main.node, sample), onDevice: emulate(evaluator.main, sample) }))
    .filter(({ exact }) => Number.isFinite(exact));
  const [low, high] = extent(pairs.map(({ exact }) => exact));
  const sizeOf = (exact: number): number => (low > 0 || high < 0 ? Math.abs(exact) : Math.max(-low, high) || 1);
  const errors = pairs.map(({ exact, onDevice }) => Math.abs(onDevice - exact) / sizeOf(exact));
  return {
    roundingError: extent([0, ...errors.filter((error) => !Number.isNaN(error))])[1],
    hasGaps: errors.some(Number.isNaN),
  };
}

export function functionsOf(evaluator: Evaluator, spelling: Spelling): Functions {
  const { subject, attribute, unit, main, routines, unsetAsZero } = evaluator;
  const parameter = (name: string): string => {
    const field = `p->${spelling.field(name)}`;
    return unsetAsZero.includes(name) ? `(${field} == @@NONE ? 0 : ${field})` : field;
  };
  const test = (tested: Test): string => {
    const read = parameter(tested.name);
    if (!("value" in tested)) return tested.kind === "unset" ? `${read} == @@NONE` : `!@is_number(${read})`;
    const round = tested.kind === "<" ? Math.ceil : tested.kind === "==" ? Math.round : Math.floor;
    return `${read} ${tested.kind} ${spelling.value(tested.name, tested.value, round)}`;
  };
  const operands = { parameter, call: (routine: Routine) => `${spelling.routine(evaluator, routine)}(p)` };
  const compiled = new Map<Result, Compiled>();
  const definitions = routines.map((routine) => {
    const result = (returned: Result): string =>
      `return ${cached(compiled, returned, () => spelling.arithmetic.compile(routine, returned, operands)).code};`;
    const body = bodyOf(routine.branch, { test, result, conditional: bracedConditional });
    const unused = body.some((line) => /p->|\(p\)/.test(line)) ? [] : ["(void)p;"];
    return [
      `static inline @value ${spelling.routine(evaluator, routine)}(const @settings *p) {`,
      ...indented([...unused, ...body]),
      "}",
      "",
    ];
  });
  const measured = measure(evaluator, spelling, compiled);
  const exponent = spelling.arithmetic.exponentOf(main);
  const scale =
    exponent === undefined ? (unit ? ` in ${unit}` : "") : ` in units of 1e${exponent} ${unit ?? ""}`.trimEnd();
  const heading = [
    comment(
      `${subject}: ${attribute}${scale.replace("µ", "u")}. Rounding error: about ${measured.roundingError.toExponential(0)} of the value.`,
    ),
    ...(exponent === undefined ? [] : [`#define ${spelling.macro(subject, attribute, "exponent")} (${exponent})`]),
  ];
  return { ...measured, lines: [...definitions.slice(0, -1).flat(), ...heading, ...(definitions.at(-1) ?? [])] };
}
