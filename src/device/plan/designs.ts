import { at, range } from "../../core/arrays.js";
import type { Random } from "../../core/random.js";
import type { Value } from "../../core/values.js";
import type { Goals } from "./goals.js";
import type { TargetCall, WalkStep } from "./route.js";
import { type Action, parametersSetBy, UNSET } from "./space.js";
import { Tour } from "./tour.js";

/** Something that a design varies for a call: one of its axes, or a parameter that other calls set. */
interface Variable {
  kind: "axis" | "parameter";
  index: number;
  /** Picks or levels, with the lowest value first and the highest last where they are numbers. */
  options: number[];
}

/** An experimental design, as rows that hold one option of each variable. */
export interface ExperimentalDesign {
  size(optionCounts: readonly number[]): number;
  rows(options: ReadonlyArray<readonly number[]>, random: Random): number[][];
}

/** Every combination, in a reflected Gray code: one variable changes from row to row, which takes one call. */
export const fullFactorial: ExperimentalDesign = {
  size: (counts) => counts.reduce((product, count) => product * count, 1),
  rows(options, random): number[][] {
    let rows: number[][] = [options.map(() => 0)];
    for (const variable of random.shuffled(range(options.length))) {
      const order = random.shuffled(at(options, variable));
      rows = rows.flatMap((row, index) =>
        (index % 2 ? order.toReversed() : order).map((option) => row.with(variable, option)),
      );
    }
    return rows;
  },
};

function hadamardOrder(counts: readonly number[]): number {
  return 2 ** Math.ceil(Math.log2(Math.max(1, counts.filter((count) => count > 1).length)));
}

/**
 * Each variable's first and last option, by the rows of a Sylvester-Hadamard matrix and their mirror images. The
 * fold-over gives resolution IV: no main effect is confused with an interaction of two (Box and Hunter, 1961).
 */
export const screening: ExperimentalDesign = {
  size: (counts) => (counts.some((count) => count > 1) ? 2 * hadamardOrder(counts) : 1),
  rows(options, random): number[][] {
    const counts = options.map((list) => list.length);
    const order = hadamardOrder(counts);
    const columns = counts.map((_, variable) => counts.slice(0, variable).filter((count) => count > 1).length);
    const isHigh = (row: number, column: number): boolean =>
      (row & (column + order)).toString(2).split("1").length % 2 === 0;
    const rows = range(screening.size(counts)).map((row) =>
      options.map((list, variable) => at(list, isHigh(row, at(columns, variable)) ? list.length - 1 : 0)),
    );
    return random.shuffled(rows);
  },
};

function ascending(options: number[], valueAt: (option: number) => Value | undefined): number[] {
  const areNumbers = options.every((option) => typeof valueAt(option) === "number");
  return areNumbers ? options.toSorted((a, b) => Number(valueAt(a)) - Number(valueAt(b))) : options;
}

function variablesOf(goals: Goals, action: Action): Variable[] {
  const { parameters } = goals.space;
  const axes = action.axes.map(({ choices }, index): Variable => {
    const valueAt = (pick: number): Value | undefined => {
      const { settings, args } = at(choices, pick);
      const [setting] = settings;
      return setting ? at(parameters, setting[0]).normalised[setting[1]] : args[0]?.[1];
    };
    const picks = range(choices.length).filter((pick) => goals.reachable[goals.choiceCell(action, index, pick)]);
    return { kind: "axis", index, options: ascending(picks, valueAt) };
  });
  const setByOthers = range(parameters.length).filter((index) => !parametersSetBy(action).includes(index));
  const others = setByOthers.map((index): Variable => {
    const levels = goals.levelsAfter(action, index);
    const { normalised } = at(parameters, index);
    return { kind: "parameter", index, options: ascending(levels, (level) => normalised[level]) };
  });
  return [...axes, ...others.filter(({ options }) => options.some((level) => level !== UNSET))];
}

/** The fewest calls that a design takes: one for each row. */
export function designSize(goals: Goals, design: ExperimentalDesign, actions: readonly Action[]): number {
  return actions.reduce(
    (total, action) => total + design.size(variablesOf(goals, action).map(({ options }) => options.length)),
    0,
  );
}

/** A walk that makes each of `actions` in each row of the design, and how many rows no run can reach. */
export function designSteps(
  goals: Goals,
  design: ExperimentalDesign,
  actions: readonly Action[],
  random: Random,
): { steps: WalkStep[]; unreachable: number } {
  const tour = new Tour(goals.space, random);
  let unreachable = 0;
  for (const action of random.shuffled(actions)) {
    const variables = variablesOf(goals, action);
    for (const row of design.rows(
      variables.map(({ options }) => options),
      random,
    )) {
      const chosen = (wanted: Variable["kind"]): Map<number, number> =>
        new Map(
          variables.flatMap(({ kind, index }, variable) => (kind === wanted ? [[index, at(row, variable)]] : [])),
        );
      const target: TargetCall = { action, levels: chosen("parameter"), picks: chosen("axis") };
      if (!tour.visit(target)) unreachable++;
    }
  }
  return { steps: tour.steps, unreachable };
}
