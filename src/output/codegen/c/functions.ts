import { cached } from "../../../core/cached.js";
import { indent } from "../../../core/indent.js";
import { comment } from "../../../device/firmware/c/syntax.js";
import { bodyOf, bracedConditional, coverageBody } from "../body.js";
import type { MeasuredSettings } from "../coverage.js";
import type { Evaluator, Result, Routine, Test } from "../types.js";
import { type Accuracy, accuracyOf } from "./accuracy.js";
import type { Compiled, Operands } from "./arithmetic.js";
import { withRoundingTolerance } from "./rounding-tolerance.js";
import { slotNamed } from "./slots.js";
import type { Spelling } from "./spelling.js";

/** How a bound that falls between two values of fixed point is rounded, so that the test stays the same. */
const ROUNDINGS = { "==": Math.round, "<": Math.ceil, ">=": Math.ceil, "<=": Math.floor, ">": Math.floor };

function operandsOf(spelling: Spelling, evaluator?: Evaluator): Operands {
  return {
    parameter(name) {
      const field = `p->${spelling.field(name)}`;
      return evaluator?.unsetAsZero.includes(name) ? `(${field} == @@NONE ? 0 : ${field})` : field;
    },
    call: (routine) => `${evaluator && spelling.routine(evaluator, routine)}(p)`,
  };
}

function testSpeller(spelling: Spelling, { parameter, call }: Operands): (test: Test) => string {
  const inScaleOf = (name: string, other: string): string => {
    const steps = slotNamed(spelling.slots, name).exponent - slotNamed(spelling.slots, other).exponent;
    return spelling.arithmetic.isFixed && steps > 0 ? `(int64_t)${parameter(name)} * ${10 ** steps}` : parameter(name);
  };
  const plain = (test: Test): string => {
    if ("part" in test) return `${call(test.part)} == ${test.kind === "zero" ? 0 : "@@NONE"}`;
    if (test.kind === "same") return `${inScaleOf(test.name, test.other)} == ${inScaleOf(test.other, test.name)}`;
    const read = parameter(test.name);
    if (!("value" in test)) return test.kind === "unset" ? `${read} == @@NONE` : `!@is_number(${read})`;
    return `${read} ${test.kind} ${spelling.value(test.name, test.value, ROUNDINGS[test.kind])}`;
  };
  return (test) => (test.negated ? `!(${plain(test)})` : plain(test));
}

function definition(type: string, name: string, body: string[]): string[] {
  const unused = body.some((line) => /p->|\(p\)/.test(line)) ? [] : ["(void)p;"];
  return [`static inline ${type} ${name}(const @settings *p) {`, ...indent([...unused, ...body]), "}", ""];
}

function heading({ subject, attribute, unit, main }: Evaluator, spelling: Spelling, error: number): string[] {
  const exponent = spelling.arithmetic.exponentOf(main);
  const scale =
    exponent === undefined ? (unit ? ` in ${unit}` : "") : ` in units of 1e${exponent} ${unit ?? ""}`.trimEnd();
  const rounding = `Rounding error: about ${error.toExponential(0)} of the value.`;
  return [
    comment(`${subject}: ${attribute}${scale.replace("µ", "u")}. ${rounding}`),
    ...(exponent === undefined ? [] : [`#define ${spelling.macro(subject, attribute, "exponent")} (${exponent})`]),
  ];
}

/** An evaluator's functions, and how closely they follow the model. */
export function functionsOf(evaluator: Evaluator, spelling: Spelling): Accuracy & { lines: string[] } {
  const { arithmetic, slots } = spelling;
  const operands = operandsOf(spelling, evaluator);
  const compiled = new Map<Result, Compiled>();
  const define = (routine: Routine): string[] => {
    const result = (returned: Result): string[] => {
      const formula =
        arithmetic.valueType === "double" ? returned.formula : withRoundingTolerance(returned.formula, slots);
      const { steps, code } = cached(compiled, returned, () =>
        arithmetic.compile(routine, { ...returned, formula }, operands),
      );
      return [...steps, `return ${code};`];
    };
    const syntax = { test: testSpeller(spelling, operands), result, conditional: bracedConditional };
    return definition("@value", spelling.routine(evaluator, routine), bodyOf(routine.branch, syntax));
  };
  const parts = evaluator.routines.filter((routine) => routine !== evaluator.main).flatMap(define);
  const main = define(evaluator.main);
  const accuracy = accuracyOf(evaluator, slots, compiled);
  return { ...accuracy, lines: [...parts, ...heading(evaluator, spelling, accuracy.roundingError), ...main] };
}

export function coverageFunction(coverage: MeasuredSettings, spelling: Spelling): string {
  const syntax = { test: testSpeller(spelling, operandsOf(spelling)), conditional: bracedConditional };
  return [
    comment(`${coverage.name}: 0 if a parameter that it needs is unset, or outside the known range.`),
    ...definition("int", spelling.covers(coverage), coverageBody(coverage, syntax, "return 0;", "return 1;")),
  ].join("\n");
}
