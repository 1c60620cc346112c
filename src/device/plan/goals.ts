import { at, firstWhere, range } from "../../core/arrays.js";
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

/** Where an action's cells are. */
interface Block {
  start: number;
  sources: number[];
  /** By source state. */
  edges: ReadonlyMap<number, number>;
  axisStarts: number[];
}

/**
 * The coverage goals of combinatorial testing, as cells in one array. Each action has a block of them: a table for each
 * pair of parameters, then a cell for each source state, then a cell for each choice of arguments.
 */
export class Goals {
  readonly pairs: Pair[] = [];
  /** How many of a block's cells belong to pairs. */
  readonly pairCells: number;
  /** 1 for each cell that some run can reach. */
  readonly reachable: Uint8Array;
  private readonly blocks: Block[] = [];

  constructor(readonly space: SearchSpace) {
    const countSteps = searchBudget(space);
    const { parameters, actions } = space;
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
    let start = 0;
    for (const { destinations, axes } of actions) {
      const sources = [...destinations.keys()];
      let end = start + offset + sources.length;
      const axisStarts = axes.map(({ choices }) => {
        end += choices.length;
        return end - choices.length;
      });
      countSteps(end - start);
      this.blocks.push({
        start,
        sources,
        axisStarts,
        edges: new Map(sources.map((state, rank) => [state, start + offset + rank])),
      });
      start = end;
    }
    this.reachable = new Uint8Array(start);
    this.findReachable(countSteps);
  }

  blockOf(action: Action): number {
    return (this.blocks[action.index] as Block).start;
  }

  edgeCell(action: Action, state: number): number {
    return (this.blocks[action.index] as Block).edges.get(state) as number;
  }

  choiceCell(action: Action, axis: number, pick: number): number {
    return ((this.blocks[action.index] as Block).axisStarts[axis] as number) + pick;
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
    const { start, sources } = at(this.blocks, this.actionIndexOf(cell));
    if (cell < start + this.pairCells) return "pairs";
    return cell < start + this.pairCells + sources.length ? "edges" : "argumentValues";
  }

  /** What a call must be like to cover a cell. */
  targetOf(cell: number): TargetCall {
    const action = at(this.space.actions, this.actionIndexOf(cell));
    const { start, sources, axisStarts } = at(this.blocks, action.index);
    const place = cell - start;
    const target: TargetCall = { action, levels: new Map(), picks: new Map() };
    const kind = this.kindOf(cell);
    if (kind === "edges") return { ...target, state: at(sources, place - this.pairCells) };
    if (kind === "argumentValues") {
      const axis = axisStarts.findLastIndex((first) => first <= cell);
      return { ...target, picks: new Map([[axis, cell - at(axisStarts, axis)]]) };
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

  private actionIndexOf(cell: number): number {
    return firstWhere(this.blocks.length, (index) => at(this.blocks, index).start > cell) - 1;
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
