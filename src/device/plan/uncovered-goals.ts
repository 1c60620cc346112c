import { at } from "../../core/arrays.js";
import { sum } from "../../core/statistics.js";
import { cellIn, type Goals, type Pair } from "./goals.js";
import type { Action, ArgumentChoice, SearchNode } from "./space.js";

/** How much the goals that other calls have at a configuration count, against those that a call covers itself. */
const OTHER_CALLS_WEIGHT = 0.3;

/** The goals that a walk has yet to cover. */
export class UncoveredGoals {
  count: number;
  private readonly uncovered: Uint8Array;
  /** For each pair's levels, how many actions have an uncovered goal there. */
  private readonly uncoveredActions: Int32Array;
  private readonly pairsWith: Pair[][];

  constructor(readonly goals: Goals) {
    this.uncovered = goals.reachable.slice();
    this.uncoveredActions = new Int32Array(goals.pairCells);
    this.pairsWith = goals.space.parameters.map((_, parameter) =>
      goals.pairs.filter(({ first, second }) => first === parameter || second === parameter),
    );
    for (const action of goals.space.actions) {
      const block = goals.blockOf(action);
      for (let cell = 0; cell < goals.pairCells; cell++) {
        this.uncoveredActions[cell] =
          (this.uncoveredActions[cell] as number) + (this.uncovered[block + cell] as number);
      }
    }
    this.count = sum(this.uncovered);
  }

  list(): number[] {
    const cells: number[] = [];
    for (let cell = 0; cell < this.uncovered.length; cell++) if (this.uncovered[cell]) cells.push(cell);
    return cells;
  }

  countAmong(cells: readonly number[]): number {
    let total = 0;
    for (const cell of cells) total += this.uncovered[cell] as number;
    return total;
  }

  /** What is left to do with the parameters at these levels, in the units of `countAmong`. */
  heuristicOf(levels: readonly number[]): number {
    let total = 0;
    for (const pair of this.goals.pairs) total += this.uncoveredActions[cellIn(pair, levels)] as number;
    return OTHER_CALLS_WEIGHT * total;
  }

  /** Marks an action's cells as covered, and returns a function that takes this back. */
  cover(action: Action, cells: readonly number[]): () => void {
    const covered = cells.filter((cell) => this.uncovered[cell]);
    const block = this.goals.blockOf(action);
    const change = (sign: number): void => {
      this.count += sign * covered.length;
      for (const cell of covered) {
        this.uncovered[cell] = Number(sign > 0);
        if (cell - block < this.uncoveredActions.length)
          this.uncoveredActions[cell - block] = (this.uncoveredActions[cell - block] as number) + sign;
      }
    };
    change(-1);
    return () => change(1);
  }

  /** The best-scoring choice on one axis, with the other parameters at `levels`. `offset` settles ties. */
  bestPick(action: Action, axis: number, levels: SearchNode["levels"], offset: number): number {
    const { choices } = at(action.axes, axis);
    const block = this.goals.blockOf(action);
    const trial = levels.slice();
    let best = 0;
    let bestScore = -1;
    for (let index = 0; index < choices.length; index++) {
      const pick = (index + offset) % choices.length;
      const { settings } = choices[pick] as ArgumentChoice;
      let score = this.uncovered[this.goals.choiceCell(action, axis, pick)] as number;
      for (const [parameter, level] of settings) trial[parameter] = level;
      for (const [parameter] of settings) {
        for (const pair of this.pairsWith[parameter] as Pair[]) {
          const cell = cellIn(pair, trial);
          score +=
            (1 - OTHER_CALLS_WEIGHT) * (this.uncovered[block + cell] as number) +
            OTHER_CALLS_WEIGHT * (this.uncoveredActions[cell] as number);
        }
      }
      if (score > bestScore) [best, bestScore] = [pick, score];
    }
    return best;
  }
}
