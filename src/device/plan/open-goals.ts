import { at } from "../../core/arrays.js";
import { sum } from "../../core/statistics.js";
import { cellIn, type Goals, type Pair } from "./goals.js";
import type { Action, ArgumentChoice, SearchNode } from "./space.js";

/** How much the goals that other calls have at a configuration count, against those that a call meets itself. */
const DEMAND_WEIGHT = 0.3;

/** The goals that a walk has yet to meet. */
export class OpenGoals {
  count: number;
  private readonly open: Uint8Array;
  /** For each pair's levels, how many actions have an open goal there. */
  private readonly demand: Int32Array;
  private readonly pairsWith: Pair[][];

  constructor(readonly goals: Goals) {
    this.open = goals.reachable.slice();
    this.demand = new Int32Array(goals.pairCells);
    this.pairsWith = goals.space.parameters.map((_, parameter) =>
      goals.pairs.filter(({ first, second }) => first === parameter || second === parameter),
    );
    for (const action of goals.space.actions) {
      const block = goals.blockOf(action);
      for (let cell = 0; cell < goals.pairCells; cell++) {
        this.demand[cell] = (this.demand[cell] as number) + (this.open[block + cell] as number);
      }
    }
    this.count = sum(this.open);
  }

  list(): number[] {
    const cells: number[] = [];
    for (let cell = 0; cell < this.open.length; cell++) if (this.open[cell]) cells.push(cell);
    return cells;
  }

  countAmong(cells: readonly number[]): number {
    let total = 0;
    for (const cell of cells) total += this.open[cell] as number;
    return total;
  }

  /** What is left to do with the parameters at these levels, in the units of `countAmong`. */
  heuristicOf(levels: readonly number[]): number {
    let total = 0;
    for (const pair of this.goals.pairs) total += this.demand[cellIn(pair, levels)] as number;
    return DEMAND_WEIGHT * total;
  }

  /** Marks an action's cells as met, and returns a function that takes this back. */
  meet(action: Action, cells: readonly number[]): () => void {
    const met = cells.filter((cell) => this.open[cell]);
    const block = this.goals.blockOf(action);
    const change = (sign: number): void => {
      this.count += sign * met.length;
      for (const cell of met) {
        this.open[cell] = Number(sign > 0);
        if (cell - block < this.demand.length) this.demand[cell - block] = (this.demand[cell - block] as number) + sign;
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
    for (let turn = 0; turn < choices.length; turn++) {
      const pick = (turn + offset) % choices.length;
      const { settings } = choices[pick] as ArgumentChoice;
      let score = this.open[this.goals.choiceCell(action, axis, pick)] as number;
      for (const [parameter, level] of settings) trial[parameter] = level;
      for (const [parameter] of settings) {
        for (const pair of this.pairsWith[parameter] as Pair[]) {
          const cell = cellIn(pair, trial);
          score +=
            (1 - DEMAND_WEIGHT) * (this.open[block + cell] as number) + DEMAND_WEIGHT * (this.demand[cell] as number);
        }
      }
      if (score > bestScore) [best, bestScore] = [pick, score];
    }
    return best;
  }
}
