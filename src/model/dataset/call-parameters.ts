import { at } from "../../core/arrays.js";
import type { Configuration, Value } from "../../core/values.js";
import { effectOf, normaliseArguments } from "../../device/automaton/step.js";
import type { Automaton, Position, Transition } from "../../device/automaton/types.js";
import { SOURCE_STATE } from "./types.js";

/** The name of a parameter's value before a call that changes it. Only models from dfatool read it. */
export function nameBefore(parameter: string): string {
  return `${parameter}_before`;
}

/** The name of an argument that sets no parameter: its own, unless a parameter has taken that. */
export function freeArgumentName(argument: string, isParameter: (name: string) => boolean): string {
  return isParameter(argument) || argument === SOURCE_STATE ? `${argument}_arg` : argument;
}

/** The names under which a call's models see its arguments. One that sets a parameter is that parameter. */
export function argumentNames({ parameters }: Automaton, transition: Transition): string[] {
  return transition.arguments.map(
    ({ name, parameter }) => parameter ?? freeArgumentName(name, (taken) => parameters.has(taken)),
  );
}

/** What the models of a call see when it is made at `from`. `args` are as the automaton's file spells them. */
export function callConfiguration(
  automaton: Automaton,
  from: Position,
  transition: Transition,
  args: readonly Value[],
): Configuration {
  const seen = new Map(from.parameters);
  const values = normaliseArguments(automaton, transition, args);
  for (const [index, name] of argumentNames(automaton, transition).entries()) seen.set(name, at(values, index));
  for (const [name, value] of effectOf(automaton, transition, args)) {
    const before = from.parameters.get(name);
    if (before !== undefined && !automaton.parameters.has(nameBefore(name))) seen.set(nameBefore(name), before);
    seen.set(name, value);
  }
  return seen.set(SOURCE_STATE, from.state);
}
