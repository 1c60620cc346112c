import { cached, oncePerObject } from "../../../core/cached.js";
import { WattomataError } from "../../../core/errors.js";
import { didYouMean } from "../../../core/suggest.js";
import { formatCount } from "../../../core/units.js";
import type { Value } from "../../../core/values.js";
import type { Argument, Automaton, Transition } from "../../../device/automaton/types.js";
import { constant } from "../../workload/expression.js";
import type { Expression, Operand } from "../../workload/types.js";

/** What the automaton says of one argument or parameter. */
export interface Spellings {
  name: string;
  values: readonly Value[];
  enum?: ReadonlyMap<string, number>;
}

const withoutBlanks = (value: Value): string => String(value).replace(/\s+/g, "");

function texts({ values, enum: names }: Spellings): string[] {
  return [...values.filter((value) => typeof value === "string"), ...(names?.keys() ?? [])];
}

export function spellingsOfArgument(automaton: Automaton, transition: Transition, index: number): Spellings {
  const { name = "", values = [], parameter = "" } = transition.arguments[index] ?? {};
  return { name: `${transition.name}'s ${name}`, values, enum: automaton.parameters.get(parameter)?.enum };
}

/** The values that the calls give each parameter. */
const valuesSetIn = oncePerObject(({ transitions }: Automaton): Map<string, Value[]> => {
  const values = new Map<string, Value[]>();
  const add = (name: string, value: Value): void => void cached(values, name, () => []).push(value);
  for (const transition of transitions.values()) {
    for (const { parameter, values: listed } of transition.arguments) {
      if (parameter !== undefined) for (const value of listed) add(parameter, value);
    }
    for (const [name, value] of transition.setParameters) add(name, value);
  }
  return values;
});

export function spellingsOfParameter(automaton: Automaton, name: string): Spellings {
  const parameter = automaton.parameters.get(name);
  const values = (valuesSetIn(automaton).get(name) ?? []).concat(parameter?.initial ?? []);
  return { name, values, enum: parameter?.enum };
}

/** A handle or a buffer, such as `&dev`: it is the same in every call, so a workload may leave it out. */
function isFixed({ values, parameter }: Argument): boolean {
  return values.length === 1 && typeof values[0] === "string" && parameter === undefined;
}

/** The index of the argument that an operand stands for, in a call with `count` of them. */
export function argumentIndex({ arguments: args }: Transition, count: number, operand: number): number {
  return count === args.length ? operand : args.indexOf(args.filter((one) => !isFixed(one))[operand] as Argument);
}

/** An operand for each of the call's arguments. `hint` is added to the error if their number is wrong. */
export function completeOperands(
  name: string,
  transition: Transition,
  operands: readonly Operand[],
  hint = "",
): readonly Operand[] {
  if (operands.length === transition.arguments.length) return operands;
  const open = transition.arguments.filter((argument) => !isFixed(argument));
  if (operands.length !== open.length) {
    const names = open.length > 0 ? `: ${open.map((argument) => argument.name).join(", ")}` : "";
    throw new WattomataError(`${name} takes ${formatCount(open.length, "argument")}, not ${operands.length}${names}`, {
      nextStep: `Write ${name}(${open.map(({ values }) => values[0]).join(", ")}).${hint}`,
    });
  }
  return transition.arguments.map((argument) => {
    const text = String(argument.values[0]);
    return operands[open.indexOf(argument)] ?? { text, parsed: constant(text) };
  });
}

/** The operand's expression. One of the automaton's own C expressions stands for itself, unless it is a variable. */
export function expressionOf({ text, parsed }: Operand, spellings: Spellings): Expression {
  const isVariable = !(parsed instanceof WattomataError) && parsed.formula.kind === "name";
  const known = isVariable ? undefined : texts(spellings).find((value) => withoutBlanks(value) === withoutBlanks(text));
  if (known !== undefined) return constant(known);
  if (parsed instanceof WattomataError) throw parsed;
  if (parsed.timePower === 0) return parsed;
  throw new WattomataError(`${spellings.name} takes a plain number, and "${text}" has a unit`, {
    nextStep: "Write the number that the driver takes, or divide by its unit, as in t / 1 ms.",
  });
}

/** A value as the automaton spells it. Where it knows names only, a number stands for the name with that number. */
export function spelled(value: Value, spellings: Spellings): Value {
  const names = texts(spellings);
  if (typeof value === "number") {
    if (spellings.values.some((known) => typeof known === "number")) return value;
    return names.find((name) => (spellings.enum?.get(name) ?? Number(name)) === value) ?? value;
  }
  const known = names.find((name) => withoutBlanks(name) === withoutBlanks(value));
  if (known !== undefined || spellings.values.length + names.length === 0) return known ?? value;
  throw new WattomataError(`"${value}" is neither a variable nor a value of ${spellings.name}`, {
    nextStep: names.length > 0 ? didYouMean(String(value), names) : "It takes a number. Declare variables with let.",
  });
}
