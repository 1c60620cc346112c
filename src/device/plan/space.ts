import { at, range, unique } from "../../core/arrays.js";
import { partsOf } from "../../core/formula/walk.js";
import type { Value } from "../../core/values.js";
import { guardHolds, normalise } from "../automaton/step.js";
import type { Argument, Automaton, Call, Transition } from "../automaton/types.js";

/** A parameter's level while nothing has set it. It may still have an initial value. */
export const UNSET = 0;

export type Setting = readonly [parameter: number, level: number];

export interface ArgumentChoice {
  args: Array<[index: number, value: Value]>;
  settings: Setting[];
}

/** Arguments that are chosen together: one, or all that are zipped. */
export interface ArgumentAxis {
  choices: ArgumentChoice[];
  parameters: number[];
  /** Whether the transition's guard reads one of these arguments. */
  guarded: boolean;
  /** The first choice that gives a parameter this level. */
  pickFor(parameter: number, level: number): number | undefined;
}

export interface Action {
  index: number;
  transition: Transition;
  /** By source state, in the order of the states. */
  destinations: ReadonlyMap<number, number>;
  constants: Setting[];
  axes: ArgumentAxis[];
}

/** A call: an action with one choice on each of its axes. */
export interface Move {
  action: Action;
  picks: readonly number[];
}

/** A state, and each parameter's level. */
export interface SearchNode {
  state: number;
  levels: readonly number[];
}

export interface PlanFactor {
  name: string;
  /** By level, as the file spells them. */
  values: Array<Value | undefined>;
  normalised: Array<Value | undefined>;
}

/** An automaton with numbers in place of its names, which searches can walk quickly. */
export interface SearchSpace {
  automaton: Automaton;
  parameters: PlanFactor[];
  actions: Action[];
  /** By state: the actions that have an edge from it, in their order. */
  actionsFrom: Action[][];
  /** The parameters that some guard reads. No other can change which calls are allowed. */
  guarded: number[];
  start: SearchNode;
}

function firstAndLast(argument: Argument): Argument {
  const { values } = argument;
  const isLong = values.length > 2 && values.every((value) => typeof value === "number");
  return isLong ? { ...argument, values: [at(values, 0), at(values, values.length - 1)] } : argument;
}

function readByGuard({ guard, arguments: args }: Transition): { argumentIndices: number[]; parameters: string[] } {
  const parts = guard ? partsOf(guard) : [];
  const names = parts.flatMap((part) => (part.kind === "name" ? [part.name] : []));
  const isRead = (index: number): boolean =>
    names.includes(at(args, index).name) || parts.some((part) => part.kind === "argument" && part.index === index);
  return {
    argumentIndices: range(args.length).filter(isRead),
    parameters: names.filter((name) => args.every((argument) => argument.name !== name)),
  };
}

function axisOf(choices: ArgumentChoice[], guarded: boolean): ArgumentAxis {
  const parameters = at(choices, 0).settings.map(([parameter]) => parameter);
  const picks = new Map(parameters.map((parameter): [number, number[]] => [parameter, []]));
  for (const [pick, { settings }] of choices.entries()) {
    for (const [parameter, level] of settings) (picks.get(parameter) as number[])[level] ??= pick;
  }
  return { choices, parameters, guarded, pickFor: (parameter, level) => picks.get(parameter)?.[level] };
}

export function searchSpaceOf(automaton: Automaton, shrink = false): SearchSpace {
  const states = new Map([...automaton.states.keys()].map((name, index) => [name, index]));
  const edgesOf = ({ edges }: Transition): Array<[number, number]> =>
    [...edges]
      .map(([from, to]): [number, number] => [states.get(from) as number, states.get(to) as number])
      .sort(([a], [b]) => a - b);
  const names = [...automaton.parameters.keys()];
  const levelOf = names.map(() => new Map<Value | undefined, number>());
  const setting = (name: string, value: Value | undefined): Setting => {
    const levels = at(levelOf, names.indexOf(name));
    if (!levels.has(value)) levels.set(value, levels.size + 1);
    return [names.indexOf(name), levels.get(value) as number];
  };
  const axesOf = (transition: Transition): ArgumentAxis[] => {
    const isZipped = transition.combination === "zip" && transition.arguments.length > 0;
    const args = shrink && !isZipped ? transition.arguments.map(firstAndLast) : transition.arguments;
    const read = readByGuard(transition).argumentIndices;
    return (isZipped ? [range(args.length)] : range(args.length).map((index) => [index])).map((indices) => {
      const choices = range(at(args, at(indices, 0)).values.length).map((pick): ArgumentChoice => {
        const picked = indices.map((index): [number, Value] => [index, at(at(args, index).values, pick)]);
        const settings = picked.flatMap(([index, value]) => {
          const { parameter } = at(args, index);
          return parameter === undefined ? [] : [setting(parameter, value)];
        });
        return { args: picked, settings };
      });
      return axisOf(
        choices,
        indices.some((index) => read.includes(index)),
      );
    });
  };
  const transitions = [...automaton.transitions.values()];
  const guarded = unique(transitions.flatMap((transition) => readByGuard(transition).parameters));
  const constantsOf = ({ setParameters, arguments: args, returnValues }: Transition): Setting[] => {
    // What a call returns is unknown here, so no guard may count on the value that the parameter had before.
    const unknown = returnValues.flatMap(({ parameter }) =>
      guarded.includes(parameter) ? [[parameter, undefined] as const] : [],
    );
    return [...new Map<string, Value | undefined>([...setParameters, ...unknown])]
      .filter(([name]) => args.every(({ parameter }) => parameter !== name))
      .map(([name, value]) => setting(name, value));
  };
  const actions = transitions.map(
    (transition, index): Action => ({
      index,
      transition,
      destinations: new Map(edgesOf(transition)),
      constants: constantsOf(transition),
      axes: axesOf(transition),
    }),
  );
  const parameters = [...automaton.parameters.values()].map(({ name, initial }, index): PlanFactor => {
    const values = [initial, ...at(levelOf, index).keys()];
    return {
      name,
      values,
      normalised: values.map((value) => (value === undefined ? value : normalise(automaton, name, value))),
    };
  });
  const actionsFrom = range(states.size).map((): Action[] => []);
  for (const action of actions) for (const state of action.destinations.keys()) at(actionsFrom, state).push(action);
  return {
    automaton,
    actionsFrom,
    parameters,
    actions,
    guarded: guarded.map((name) => names.indexOf(name)),
    start: { state: 0, levels: names.map(() => UNSET) },
  };
}

export function callOf({ action, picks }: Move): Call {
  const args = action.axes.flatMap((axis, index) => at(axis.choices, at(picks, index)).args.map(([, value]) => value));
  return { call: action.transition.name, args };
}

/** Where a move leads, or undefined if there is no such edge or its guard does not hold. */
export function follow(space: SearchSpace, from: SearchNode, move: Move): SearchNode | undefined {
  const { action, picks } = move;
  const state = action.destinations.get(from.state);
  if (state === undefined) return undefined;
  if (action.transition.guard) {
    const before = (name: string): Value | undefined => {
      const index = space.parameters.findIndex((parameter) => parameter.name === name);
      return at(space.parameters, index).normalised[at(from.levels, index)];
    };
    if (!guardHolds(space.automaton, action.transition, callOf(move).args, before)) return undefined;
  }
  const levels = from.levels.slice();
  for (const [parameter, level] of action.constants) levels[parameter] = level;
  for (const [index, { choices }] of action.axes.entries()) {
    for (const [parameter, level] of (choices[picks[index] as number] as ArgumentChoice).settings)
      levels[parameter] = level;
  }
  return { state, levels };
}

/** Every way to take one item from each list. The last list changes fastest. */
export function* combinations(lists: ReadonlyArray<readonly number[]>): Generator<number[]> {
  if (lists.some((list) => list.length === 0)) return;
  const places = lists.map(() => 0);
  for (let incremented = 0; incremented >= 0; ) {
    yield places.map((place, index) => at(at(lists, index), place));
    incremented = places.findLastIndex((place, index) => place + 1 < at(lists, index).length);
    if (incremented >= 0) places.fill(0, incremented + 1)[incremented] = at(places, incremented) + 1;
  }
}

export function allPicks({ choices }: ArgumentAxis): number[] {
  return range(choices.length);
}

/** The parameters that an action always sets. */
export function parametersSetBy({ constants, axes }: Action): number[] {
  return [...constants.map(([parameter]) => parameter), ...axes.flatMap(({ parameters }) => parameters)];
}
