import { unique } from "../../core/arrays.js";
import type { Configuration, Value } from "../../core/values.js";
import { effectOf, initialPosition } from "../../device/automaton/step.js";
import { type Automaton, INITIAL_STATE, type Transition } from "../../device/automaton/types.js";

/** What a log that may lack rows says about the peripheral. */
export interface StateEstimate {
  /** The states that it may be in. */
  states: readonly string[];
  parameters: Configuration;
  /** The parameters that a missing row may have changed. */
  unknown: ReadonlySet<string>;
}

export function initialEstimate(automaton: Automaton): StateEstimate {
  return { states: [INITIAL_STATE], parameters: initialPosition(automaton).parameters, unknown: new Set() };
}

export function isCertain({ states, unknown }: StateEstimate): boolean {
  return states.length === 1 && unknown.size === 0;
}

export function allows({ states }: StateEstimate, transition: Transition): boolean {
  return states.some((state) => transition.edges.has(state));
}

function destinations({ edges }: Transition, states: readonly string[]): string[] {
  return unique(states.flatMap((state) => edges.get(state) ?? []));
}

export function afterCall(
  automaton: Automaton,
  from: StateEstimate,
  transition: Transition,
  args: readonly Value[],
): StateEstimate {
  const effect = effectOf(automaton, transition, args);
  const changes = [...effect].some(([name, value]) => from.parameters.get(name) !== value);
  return {
    states: destinations(transition, from.states),
    parameters: changes ? new Map([...from.parameters, ...effect]) : from.parameters,
    unknown: from.unknown.size > 0 ? new Set([...from.unknown].filter((name) => !effect.has(name))) : from.unknown,
  };
}

function reachableTransitions(automaton: Automaton, states: readonly string[]): Transition[] {
  const all = [...automaton.transitions.values()];
  const reached = new Set(states);
  for (const state of reached) for (const { edges } of all) reached.add(edges.get(state) ?? state);
  return all.filter(({ edges }) => [...edges.keys()].some((state) => reached.has(state)));
}

function parametersSetBy({ setParameters, arguments: args, returnValues }: Transition): string[] {
  return [...setParameters.keys(), ...[...args, ...returnValues].flatMap(({ parameter }) => parameter ?? [])];
}

/** The estimate before `next`, if calls that the log lacks came first. `justOne` says that there was time for only one. */
export function afterMissingRows(
  automaton: Automaton,
  from: StateEstimate,
  next: Transition,
  justOne: boolean,
): StateEstimate {
  const fitting = (missing: Transition, states: readonly string[]): string[] =>
    destinations(missing, states).filter((state) => next.edges.has(state));
  const single = justOne ? [...automaton.transitions.values()].filter((one) => fitting(one, from.states).length) : [];
  const candidates = single.length > 0 ? single : reachableTransitions(automaton, from.states);
  const reached = new Set(candidates.flatMap(({ edges }) => [...edges.values()]));
  const sources = [...next.edges.keys()];
  const states =
    single.length > 0
      ? unique(single.flatMap((one) => fitting(one, from.states)))
      : sources.filter((state) => reached.has(state));
  return {
    states: states.length > 0 ? states : sources,
    parameters: from.parameters,
    unknown: new Set([...from.unknown, ...candidates.flatMap(parametersSetBy)]),
  };
}

/** The estimate before `next`, after the board's clock went back: the board was reset, or only its timer wrapped. */
export function afterRestart(automaton: Automaton, from: StateEstimate, next: Transition): StateEstimate {
  const fresh = initialEstimate(automaton);
  if (!allows(fresh, next)) return from;
  if (!allows(from, next)) return fresh;
  const differing = [...from.parameters].filter(([name, value]) => fresh.parameters.get(name) !== value);
  // Firmware that starts again calls what only the initial state has to call, so the source state is taken as that.
  return { ...fresh, unknown: new Set([...from.unknown, ...differing.map(([name]) => name)]) };
}
