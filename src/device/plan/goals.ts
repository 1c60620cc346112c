import { at, range } from "../../core/arrays.js";
import { sum } from "../../core/statistics.js";
import { searchBudget } from "./limits.js";
import { explore } from "./reach.js";
import type { TargetCall } from "./route.js";
import { type Action, type Move, type SearchNode, type SearchSpace, UNSET } from "./space.js";

export type GoalKind = "edges" | "argumentValues" | "pairs";

/** Two parameters, or one twice, and where their table of levels starts among an action's cells. */
export interface Pair {
  first: number;
  second: number;
  offset: number;
  /** The second parameter's number of levels. */
  width: number;
  size: number;
}

/**
 * All that a plan can cover, as cells in one array. Each action has a block of them: a table for each pair of
 * parameters, then a cell for each source state, then a cell for each choice of arguments.
 */
export class Goals {
  readonly pairs: Pair[] = [];
  /** How many of a block's cells belong to pairs. */
  readonly pairCells: number;
  /** 1 for each cell that some run can reach. */
  readonly reachable: Uint8Array;
  readonly blockSize: number;
  private readonly axisOffsets: number[][];

  constructor(readonly space: SearchSpace) {
    const countSteps = searchBudget();
    const { parameters, actions, stateCount } = space;
    countSteps(parameters.length ** 2);
    let offset = 0;
    for (const [first, { values }] of parameters.entries()) {
      for (let second = first; second < parameters.length; second++) {
        const width = at(parameters, second).values.length;
        // A parameter paired with itself has only one level at a time, so its table is a single row.
        const pair = first === second ? { width: 0, size: width } : { width, size: values.length * width };
        this.pairs.push({ first, second, offset, ...pair });
        offset += pair.size;
      }
    }
    this.pairCells = offset;
    const choiceCounts = actions.map(({ axes }) => axes.map(({ choices }) => choices.length));
    this.axisOffsets = choiceCounts.map((counts) =>
      counts.map((_, axis) => offset + stateCount + sum(counts.slice(0, axis))),
    );
    this.blockSize = offset + stateCount + Math.max(0, ...choiceCounts.map(sum));
    countSteps(this.blockSize * actions.length);
    this.reachable = new Uint8Array(this.blockSize * actions.length);
    this.findReachable(countSteps);
  }

  blockOf(action: Action): number {
    return action.index * this.blockSize;
  }

  edgeCell(action: Action, state: number): number {
    return this.blockOf(action) + this.pairCells + state;
  }

  choiceCell(action: Action, axis: number, pick: number): number {
    return this.blockOf(action) + ((this.axisOffsets[action.index] as number[])[axis] as number) + pick;
  }

  /** The cells that a move covers. Some may be no goal, such as those of an unset parameter. */
  cellsOf(from: SearchNode, { action, picks }: Move, to: SearchNode): number[] {
    const block = this.blockOf(action);
    const cells = this.pairs.map((pair) => block + cellIn(pair, to.levels));
    cells.push(this.edgeCell(action, from.state));
    for (const [axis, pick] of picks.entries()) cells.push(this.choiceCell(action, axis, pick));
    return cells;
  }

  kindOf(cell: number): GoalKind {
    const place = cell % this.blockSize;
    if (place < this.pairCells) return "pairs";
    return place < this.pairCells + this.space.stateCount ? "edges" : "argumentValues";
  }

  /** What a call must be like to cover a cell. */
  targetOf(cell: number): TargetCall {
    const action = at(this.space.actions, Math.floor(cell / this.blockSize));
    const place = cell % this.blockSize;
    const target: TargetCall = { action, levels: new Map(), picks: new Map() };
    const kind = this.kindOf(cell);
    if (kind === "edges") return { ...target, state: place - this.pairCells };
    if (kind === "argumentValues") {
      const offsets = at(this.axisOffsets, action.index);
      const axis = offsets.findLastIndex((offset) => offset <= place);
      return { ...target, picks: new Map([[axis, place - at(offsets, axis)]]) };
    }
    const { first, second, offset, width } = this.pairs.findLast((pair) => pair.offset <= place) as Pair;
    const inTable = place - offset;
    const [row, column] = width === 0 ? [inTable, inTable] : [Math.floor(inTable / width), inTable % width];
    return {
      ...target,
      levels: new Map([
        [first, row],
        [second, column],
      ]),
    };
  }

  /** The levels that a parameter can have after an action. */
  levelsAfter(action: Action, parameter: number): number[] {
    const { offset, size } = this.pairs.find(({ first }) => first === parameter) as Pair;
    return range(size).filter((level) => this.reachable[this.blockOf(action) + offset + level]);
  }

  private findReachable(countSteps: (steps: number) => void): void {
    const { space, reachable } = this;
    explore(space, [], countSteps, (from, { action, picks }) => {
      reachable[this.edgeCell(action, from.state)] = 1;
      for (const [axis, { choices, guarded }] of action.axes.entries()) {
        for (const pick of guarded ? [at(picks, axis)] : choices.keys())
          reachable[this.choiceCell(action, axis, pick)] = 1;
      }
    });
    // An initial value that a call can also set is measured as set, not as assumed.
    const initialCounts = space.parameters.map(
      ({ values: [initial, ...set] }) => initial !== undefined && !set.includes(initial),
    );
    const counts = (parameter: number, { levels }: SearchNode): boolean =>
      levels[parameter] !== UNSET || at(initialCounts, parameter);
    for (const pair of this.pairs) {
      explore(space, [pair.first, pair.second], countSteps, (_, { action }, to) => {
        if (counts(pair.first, to) && counts(pair.second, to))
          reachable[this.blockOf(action) + cellIn(pair, to.levels)] = 1;
      });
    }
  }
}

/** The cell of a pair's levels, counted from the start of a block. */
export function cellIn({ first, second, offset, width }: Pair, levels: readonly number[]): number {
  return offset + (levels[first] as number) * width + (levels[second] as number);
}
