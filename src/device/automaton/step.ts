import { at } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { evaluateFormula } from "../../core/formula/evaluate.js";
import type { Formula } from "../../core/formula/types.js";
import { didYouMean } from "../../core/suggest.js";
import { formatCount } from "../../core/units.js";
import type { Value } from "../../core/values.js";
import { type Automaton, type Call, INITIAL_STATE, type Position, type Transition } from "./types.js";

function applyToParam(formula: Formula | undefined, value: Value): Value {
  return (formula && evaluateFormula(formula, { name: () => value })) ?? value;
}

/** The value that models see for a parameter's value as the file spells it. Text that is in no `enum` stays text. */
export function normalise(automaton: Automaton, parameterName: string, spelled: Value): Value {
  const parameter = automaton.parameters.get(parameterName);
  return parameter?.enum?.get(String(spelled)) ?? applyToParam(parameter?.formula, spelled);
}

/** A call's arguments as models see them: one that sets a parameter is normalised like that parameter. */
export function normaliseArguments(automaton: Automaton, transition: Transition, args: readonly Value[]): Value[] {
  return args.map((value, index) => {
    const parameter = transition.arguments[index]?.parameter;
    return parameter === undefined ? value : normalise(automaton, parameter, value);
  });
}

export function initialPosition(automaton: Automaton): Position {
  const parameters = new Map<string, Value>();
  for (const { name, initial } of automaton.parameters.values()) {
    if (initial !== undefined) parameters.set(name, normalise(automaton, name, initial));
  }
  return { state: INITIAL_STATE, parameters };
}

/** The parameters that a call sets, normalised. */
export function effectOf(automaton: Automaton, transition: Transition, args: readonly Value[]): Map<string, Value> {
  const spelled = new Map(transition.setParameters);
  for (const [index, { parameter }] of transition.arguments.entries()) {
    if (parameter !== undefined) spelled.set(parameter, at(args, index));
  }
  return new Map([...spelled].map(([name, value]) => [name, normalise(automaton, name, value)]));
}

/** The parameters that a call's return value sets, normalised, each with the call from which it applies. */
export function returnedParameters(
  automaton: Automaton,
  transition: Transition,
  returned: number,
): Array<{ parameter: string; value: Value; applyFrom?: string }> {
  return transition.returnValues.map(({ parameter, formula, applyFrom }) => ({
    parameter,
    value: normalise(automaton, parameter, applyToParam(formula, returned)),
    applyFrom,
  }));
}

/** The parameters that a call reads from C expressions, in the order of their values in its log line. */
export function outputNames({ returnValues }: Transition): string[] {
  return returnValues.flatMap(({ parameter, expression }) => (expression === undefined ? [] : parameter));
}

/** For each of a call's `returnValues`, the normalised value that was logged, or undefined if it was lost. */
export function loggedValues(
  automaton: Automaton,
  transition: Transition,
  { returned, outputs }: { returned?: number; outputs?: ReadonlyMap<string, number> },
): Array<Value | undefined> {
  return transition.returnValues.map(({ parameter, formula, expression }) => {
    const logged = expression === undefined ? returned : outputs?.get(parameter);
    return logged === undefined ? undefined : normalise(automaton, parameter, applyToParam(formula, logged));
  });
}

/** Whether the guard lets the call through. A guard that depends on an unset parameter does not. */
export function guardHolds(
  automaton: Automaton,
  transition: Transition,
  args: readonly Value[],
  parameterBefore: (name: string) => Value | undefined,
): boolean {
  if (!transition.guard) return true;
  const values = normaliseArguments(automaton, transition, args);
  const name = (wanted: string): Value | undefined => {
    const index = transition.arguments.findIndex((argument) => argument.name === wanted);
    return index >= 0 ? values[index] : parameterBefore(wanted);
  };
  return Boolean(evaluateFormula(transition.guard, { name, arguments: values }));
}

export function transitionNamed(automaton: Automaton, name: string): Transition {
  const transition = automaton.transitions.get(name);
  if (transition) return transition;
  throw new WattomataError(`the automaton has no call "${name}"`, {
    nextStep: didYouMean(name, automaton.transitions.keys()),
  });
}

/** The position after a call. A call that the automaton forbids is an error that says why. */
export function step(automaton: Automaton, from: Position, { call, args }: Call): Position {
  const transition = transitionNamed(automaton, call);
  const state = transition.edges.get(from.state);
  if (state === undefined) {
    throw new WattomataError(`${call} is not allowed in the state ${from.state}`, {
      nextStep: `It is allowed in ${[...transition.edges.keys()].join(", ")}.`,
    });
  }
  if (args.length !== transition.arguments.length) {
    throw new WattomataError(
      `${call} takes ${formatCount(transition.arguments.length, "argument")}, not ${args.length}`,
      {
        nextStep: `Write ${call}(${transition.arguments.map(({ name }) => name).join(", ")}).`,
      },
    );
  }
  if (!guardHolds(automaton, transition, args, (name) => from.parameters.get(name))) {
    throw new WattomataError(`the guard of ${call} does not hold here`, {
      nextStep: "Set the parameters that the guard reads before this call.",
    });
  }
  const effect = effectOf(automaton, transition, args);
  return { state, parameters: effect.size > 0 ? new Map([...from.parameters, ...effect]) : from.parameters };
}
