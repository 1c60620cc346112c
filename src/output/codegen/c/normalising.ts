// From the numbers that a driver passes to those that models see.

import type { Observer } from "../../../core/observer.js";
import type { Value } from "../../../core/values.js";
import { normalise } from "../../../device/automaton/step.js";
import type { Automaton } from "../../../device/automaton/types.js";
import { spellingsOfParameter } from "../../../prediction/predict/device/arguments.js";
import { warn } from "../../export-warnings.js";
import { bracedConditional } from "../body.js";
import { valueOfKey } from "../conditions.js";
import { evaluatorsFor, formulaEvaluator } from "../evaluators.js";
import type { Evaluator, ParameterDomain } from "../types.js";
import type { AccountingState } from "./account.js";
import { slotNamed } from "./slots.js";

export const nameAsPassed = (parameter: string): string => `${parameter} as passed`;

/** The formulas that turn a driver's numbers into what models see. `ranges` adds to the numbers that it passes. */
export function normalisersOf(automaton: Automaton, ranges: ParameterDomain): Evaluator[] {
  return [...automaton.parameters.values()].flatMap(({ name, formula, enum: names }) => {
    const passed = nameAsPassed(name);
    const listed = spellingsOfParameter(automaton, name).values.filter((value) => !names?.has(String(value)));
    const values = [...listed, ...(ranges.get(passed) ?? [])];
    // A parameter that takes only names is passed by their constants.
    if (!formula || (names?.size && values.length === 0)) return [];
    return formulaEvaluator(
      { subject: name, attribute: "normalised", kind: "normalisation" },
      formula,
      ({ kind }) => (kind === "name" ? passed : undefined),
      new Map([[passed, values]]),
    );
  });
}

/** The members of a parameter's `enum`. A key is a name, or a number that the driver takes. */
function membersOf({ parameters }: Automaton, name: string): Array<{ key: Value; value: number }> {
  return Array.from(parameters.get(name)?.enum ?? [], ([key, value]) => ({ key: valueOfKey(key), value }));
}

/** C cannot tell a number from a constant that equals it. A name's constant wins, and that of a numeric key loses. */
export function warnOfAmbiguities(automaton: Automaton, observer: Observer): void {
  for (const name of automaton.parameters.keys()) {
    const members = membersOf(automaton, name);
    const passed = [...spellingsOfParameter(automaton, name).values, ...members.map(({ key }) => key)];
    const clash = members.find(({ value }) => passed.includes(value) && normalise(automaton, name, value) !== value);
    if (!clash) continue;
    const { key, value } = clash;
    const [other, nextStep] =
      typeof key === "string"
        ? [`the name that stands for ${value}`, `Give ${value} a name of its own in the enum of ${name}.`]
        : [`the constant for ${key}`, `Report ${name} as the driver's number, or name the keys of its enum.`];
    warn(observer, "left-out", `the exported code cannot tell ${name} = ${value} from ${other}`, nextStep);
  }
}

function normaliserOf({ evaluators }: AccountingState, name: string): Evaluator | undefined {
  return evaluatorsFor(evaluators, "normalisation", name)[0];
}

/** The name of the slot in whose scale the driver passes a parameter. */
function passedAs(accounting: AccountingState, name: string): string {
  return normaliserOf(accounting, name) ? nameAsPassed(name) : name;
}

/** Statements that turn the argument `variable` into what models see. A name's constant holds that already. */
export function normalising(accounting: AccountingState, name: string, variable: string): string[] {
  const { automaton, spelling } = accounting;
  const members = membersOf(automaton, name);
  const named = members.flatMap(({ key, value }) => (typeof key === "string" ? value : []));
  const lookups = members
    .filter(({ key }) => typeof key === "number" && !named.includes(key))
    .map(
      ({ key, value }) =>
        `if (${variable} == ${spelling.value(passedAs(accounting, name), key)}) ${variable} = ${spelling.value(name, value)};`,
    );
  const normaliser = normaliserOf(accounting, name);
  const computing = normaliser
    ? bracedConditional(
        [`@is_number(${variable})`, ...members.map(({ value }) => `${variable} != ${spelling.value(name, value)}`)],
        [
          `a->settings.${spelling.field(nameAsPassed(name))} = ${variable};`,
          `${variable} = ${spelling.routine(normaliser)}(&a->settings);`,
          `if (${variable} == @@NONE) a->faults |= @@NO_VALUE;`,
        ],
      )
    : [];
  return [...lookups, ...computing].map((line, index) =>
    index > 0 && index <= lookups.length ? `else ${line}` : line,
  );
}

/** Fixed point takes a number with decimals as a whole one. */
export function scaleRemarks(accounting: AccountingState, names: readonly string[]): string[] {
  return names.flatMap((name) => {
    const { exponent } = slotNamed(accounting.spelling.slots, passedAs(accounting, name));
    return accounting.spelling.arithmetic.isFixed && exponent !== 0 ? `Pass ${name} in units of 1e${exponent}.` : [];
  });
}
