import { effectOf, normalise } from "../../../automaton/step.js";
import type { Automaton, Transition } from "../../../automaton/types.js";
import { at, unique } from "../../../core/arrays.js";
import type { Observer } from "../../../core/observer.js";
import { argumentNames, nameBefore } from "../../../dataset/call-parameters.js";
import { comment } from "../../../firmware/c/syntax.js";
import { spellingsOfParameter } from "../../../predict/device/arguments.js";
import { warn } from "../../warnings.js";
import { bracedConditional, indented } from "../body.js";
import { valueOfKey } from "../conditions.js";
import { formulaEvaluator } from "../evaluators.js";
import type { Evaluator, Region } from "../types.js";
import { type Books, edgesOf } from "./account.js";
import { slotNamed } from "./slots.js";

export const nameAsPassed = (parameter: string): string => `${parameter} as passed`;

/** The formulas that turn a driver's numbers into what models see. `ranges` adds to the numbers that it passes. */
export function normalisersOf(automaton: Automaton, ranges: Region): Evaluator[] {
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

/** A number that equals a name's constant is taken for that name, since C cannot tell the two apart. */
export function warnOfAmbiguities(automaton: Automaton, observer: Observer): void {
  for (const { name, enum: names } of automaton.parameters.values()) {
    const constants = [...(names ?? [])].flatMap(([key, value]) => (valueOfKey(key) === key ? value : []));
    const clash = spellingsOfParameter(automaton, name).values.find(
      (value) => constants.includes(value as number) && normalise(automaton, name, value) !== value,
    );
    if (clash === undefined) continue;
    const message = `the account cannot tell ${name} = ${clash} from the name that stands for ${clash}`;
    warn(observer, "left-out", message, `Give ${clash} a name of its own in the enum of ${name}.`);
  }
}

function normaliserOf({ evaluators }: Books, name: string): Evaluator | undefined {
  return evaluators.find(({ kind, subject }) => kind === "normalisation" && subject === name);
}

/** The name of the slot in whose scale the driver passes a parameter. */
function passedAs(books: Books, name: string): string {
  return normaliserOf(books, name) ? nameAsPassed(name) : name;
}

/** Statements that turn the argument `variable` into what models see. A name's constant holds that already. */
function normalising(books: Books, name: string, variable: string): string[] {
  const { automaton, spelling } = books;
  const members = Array.from(automaton.parameters.get(name)?.enum ?? [], ([key, value]) => ({
    key: valueOfKey(key),
    constant: spelling.value(name, value),
  }));
  const lookups = members
    .filter(({ key }) => typeof key === "number")
    .map(
      ({ key, constant }) =>
        `if (${variable} == ${spelling.value(passedAs(books, name), key)}) ${variable} = ${constant};`,
    );
  const normaliser = normaliserOf(books, name);
  const computing = normaliser
    ? bracedConditional(
        [`@is_number(${variable})`, ...members.map(({ constant }) => `${variable} != ${constant}`)],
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
function scaleRemarks(books: Books, names: readonly string[]): string[] {
  return names.flatMap((name) => {
    const { exponent } = slotNamed(books.spelling.slots, passedAs(books, name));
    return books.spelling.arithmetic.isFixed && exponent !== 0 ? `Pass ${name} in units of 1e${exponent}.` : [];
  });
}

/** Each field that a call sets and some function reads, with its new value. Earlier values come first. */
function assignmentsOf(
  books: Books,
  transition: Transition,
  variables: readonly string[],
): Array<[field: string, value: string]> {
  const { automaton, spelling, read } = books;
  const field = (name: string): string => `a->settings.${spelling.field(name)}`;
  const constants = effectOf(automaton, { ...transition, arguments: [] }, []);
  const values = new Map([
    ...Array.from(constants, ([name, value]): [string, string] => [name, spelling.value(name, value)]),
    ...argumentNames(automaton, transition).map((name, index): [string, string] => [name, at(variables, index)]),
  ]);
  const earlier = [...values.keys()].filter((name) => !automaton.parameters.has(nameBefore(name)));
  return [...earlier.map((name): [string, string] => [nameBefore(name), field(name)]), ...values]
    .filter(([name]) => read.has(name))
    .map(([name, value]) => [field(name), value]);
}

function report(books: Books, transition: Transition): string {
  const { automaton, spelling, counters } = books;
  const names = argumentNames(automaton, transition);
  const variables = names.map((name, index) =>
    spelling.field(names.indexOf(name) === index ? name : `${name} ${index}`),
  );
  const assignments = assignmentsOf(books, transition, variables);
  const cases = edgesOf(automaton).flatMap(({ transition: other, from, to }, edge) =>
    other === transition
      ? `case ${spelling.macro("state", from)}: edge = ${edge}; a->state = ${spelling.macro("state", to)}; break;`
      : [],
  );
  const counting = "if (++a->calls[edge] == 65535u) @settle(a);";
  const changing = [
    ...(counters ? ["@settle(a);"] : []),
    "@settings before = a->settings;",
    ...assignments.map(([field, value]) => `${field} = ${value};`),
    "@charge_call(a, edge, 1, &before);",
  ];
  const isChange = assignments.map(([field, value]) => `${field} != ${value}`).join(" || ");
  const steady = counters ? counting : "@charge_call(a, edge, 1, &a->settings);";
  const body = [
    "uint16_t edge;",
    ...variables.flatMap((variable, index) => [
      `(void)${variable};`,
      ...normalising(books, at(names, index), variable),
    ]),
    "@advance(a, now);",
    "switch (a->state) {",
    ...cases,
    "default: a->faults |= @@FORBIDDEN; return;",
    "}",
    ...(assignments.length === 0 ? [steady] : [`if (${isChange}) {`, ...indented(changing), `} else ${steady}`]),
  ];
  const signature = ["@account *a", "uint32_t now", ...variables.map((variable) => `@value ${variable}`)].join(", ");
  const when = `When ${transition.name} has ${transition.interrupt ? "fired" : "returned"}.`;
  return `${comment([when, ...scaleRemarks(books, names)].join(" "))}
static inline void ${spelling.function("report", transition.name)}(${signature}) {
${indented(body).join("\n")}
}
`;
}

function setter(books: Books, name: string): string {
  const { spelling, read, counters } = books;
  const body = [
    ...normalising(books, name, "value"),
    "@advance(a, now);",
    ...(counters ? ["@settle(a);"] : []),
    read.has(name) ? `a->settings.${spelling.field(name)} = value;` : "(void)value;",
  ];
  return `${comment([`When ${name} has changed.`, ...scaleRemarks(books, [name])].join(" "))}
static inline void ${spelling.function("set", name)}(@account *a, uint32_t now, @value value) {
${indented(body).join("\n")}
}
`;
}

/** A function for each call, and one for each parameter that no argument sets. */
export function reportsSource(books: Books): string {
  const transitions = [...books.automaton.transitions.values()];
  const byArgument = unique(
    transitions.flatMap((transition) => transition.arguments.map(({ parameter }) => parameter)),
  );
  const others = [...books.automaton.parameters.keys()].filter((name) => !byArgument.includes(name));
  return [
    ...transitions.map((transition) => report(books, transition)),
    ...others.map((name) => setter(books, name)),
  ].join("\n");
}
