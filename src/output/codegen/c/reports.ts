import { at, groupBy } from "../../../core/arrays.js";
import { indent } from "../../../core/indent.js";
import type { Transition } from "../../../device/automaton/types.js";
import { comment } from "../../../device/firmware/c/syntax.js";
import { argumentNames, nameBefore } from "../../../model/dataset/call-parameters.js";
import { fixedSettings } from "../../fixed-settings.js";
import type { AccountedTransition, AccountingState } from "./account.js";
import { normalising, scaleRemarks } from "./normalising.js";

/** Each field that a call sets and some function reads, with its new value. Earlier values come first. */
function assignmentsOf(
  accounting: AccountingState,
  transition: Transition,
  variables: readonly string[],
): Array<[field: string, value: string]> {
  const { automaton, spelling, read } = accounting;
  const field = (name: string): string => `a->settings.${spelling.field(name)}`;
  const constants = fixedSettings(automaton, transition);
  const values = new Map([
    ...Array.from(constants, ([name, value]): [string, string] => [name, spelling.value(name, value)]),
    ...argumentNames(automaton, transition).map((name, index): [string, string] => [name, at(variables, index)]),
  ]);
  const earlier = [...values.keys()].filter((name) => !automaton.parameters.has(nameBefore(name)));
  return [...earlier.map((name): [string, string] => [nameBefore(name), field(name)]), ...values]
    .filter(([name]) => read.has(name))
    .map(([name, value]) => [field(name), value]);
}

function report(accounting: AccountingState, transition: Transition, edges: readonly AccountedTransition[]): string {
  const { automaton, spelling, counters } = accounting;
  const names = argumentNames(automaton, transition);
  const variables = names.map((name, index) =>
    spelling.field(names.indexOf(name) === index ? name : `${name} ${index}`),
  );
  const assignments = assignmentsOf(accounting, transition, variables);
  const cases = edges.map(
    ({ from, to, index }) =>
      `case ${spelling.macro("state", from)}: edge = ${index}; a->state = ${spelling.macro("state", to)}; break;`,
  );
  const counting = "if (++a->calls[edge] == 65535u) @settle(a);";
  const changing = [
    ...(counters ? ["@settle(a);"] : []),
    "@settings before = a->settings;",
    ...assignments.map(([field, value]) => `${field} = ${value};`),
    "@charge_call(a, edge, 1, &before);",
  ];
  const isChange = assignments.map(([field, value]) => `${field} != ${value}`).join(" || ");
  const unchanged = counters ? counting : "@charge_call(a, edge, 1, &a->settings);";
  const body = [
    "uint16_t edge;",
    ...variables.flatMap((variable, index) => [
      `(void)${variable};`,
      ...normalising(accounting, at(names, index), variable),
    ]),
    "@advance(a, now);",
    "switch (a->state) {",
    ...cases,
    "default: a->faults |= @@FORBIDDEN; return;",
    "}",
    ...(assignments.length === 0 ? [unchanged] : [`if (${isChange}) {`, ...indent(changing), `} else ${unchanged}`]),
  ];
  const signature = ["@account *a", "uint32_t now", ...variables.map((variable) => `@value ${variable}`)].join(", ");
  const when = `When ${transition.name} has ${transition.interrupt ? "fired" : "returned"}.`;
  return `${comment([when, ...scaleRemarks(accounting, names)].join(" "))}
static inline void ${spelling.function("report", transition.name)}(${signature}) {
${indent(body).join("\n")}
}
`;
}

function setter(accounting: AccountingState, name: string): string {
  const { spelling, read, counters } = accounting;
  const body = [
    ...normalising(accounting, name, "value"),
    "@advance(a, now);",
    ...(counters ? ["@settle(a);"] : []),
    read.has(name) ? `a->settings.${spelling.field(name)} = value;` : "(void)value;",
  ];
  return `${comment([`When ${name} has changed.`, ...scaleRemarks(accounting, [name])].join(" "))}
static inline void ${spelling.function("set", name)}(@account *a, uint32_t now, @value value) {
${indent(body).join("\n")}
}
`;
}

/** A function for each call, and one for each parameter that no argument sets. */
export function reportsSource(accounting: AccountingState): string {
  const transitions = [...accounting.automaton.transitions.values()];
  const edges = groupBy(accounting.edges, ({ transition }) => transition);
  const byArgument = new Set(
    transitions.flatMap((transition) => transition.arguments.map(({ parameter }) => parameter)),
  );
  const others = [...accounting.automaton.parameters.keys()].filter((name) => !byArgument.has(name));
  return [
    ...transitions.map((transition) => report(accounting, transition, edges.get(transition) ?? [])),
    ...others.map((name) => setter(accounting, name)),
  ].join("\n");
}
