import { at } from "../../core/arrays.js";
import type { FreePick, TargetCall, WalkStep } from "./route.js";
import type { Action, SearchNode, SearchSpace } from "./space.js";
import { nodeAfter } from "./walk.js";

const UNSEEN = -1;

/**
 * Breadth-first search over the states alone. Where no guard and no parameter matters, it finds the same routes as
 * `routeTo`, many times faster, and one search serves all targets from one state.
 */
export class StateRoutes {
  private readonly successors: number[][];
  private readonly hasGuards: boolean;
  /** The states in the order of their distance from the first. */
  private order: number[] = [];
  private readonly parents: Int32Array;

  constructor(private readonly space: SearchSpace) {
    this.successors = space.actionsFrom.map((actions, state) => [
      ...actions.map(({ destinations }) => destinations.get(state) as number),
      space.start.state,
    ]);
    this.hasGuards = space.actions.some(({ transition }) => transition.guard);
    this.parents = new Int32Array(this.successors.length);
  }

  /** Undefined if guards or parameters matter, or if there is no route. */
  routeTo(from: SearchNode, target: TargetCall, freePick: FreePick): WalkStep[] | undefined {
    if (this.hasGuards || target.levels.size > 0) return undefined;
    if (this.order[0] !== from.state) this.search(from.state);
    const end = target.state ?? this.order.find((state) => target.action.destinations.has(state));
    if (end === undefined || this.parents[end] === UNSEEN) return undefined;
    const states: number[] = [];
    for (let state = end; state !== from.state; state = this.parents[state] as number) states.push(state);
    let node = from;
    const moveOf = (action: Action, fixed?: TargetCall["picks"]): WalkStep => ({
      action,
      picks: action.axes.map((_, axis) => fixed?.get(axis) ?? freePick(node, action, axis)),
    });
    const steps = states.reverse().map((state) => {
      const action = at(this.space.actionsFrom, node.state)[at(this.successors, node.state).indexOf(state)];
      const step = action ? moveOf(action) : "reset";
      node = nodeAfter(this.space, node, step);
      return step;
    });
    return [...steps, moveOf(target.action, target.picks)];
  }

  private search(first: number): void {
    const { parents, successors } = this;
    const order = [first];
    parents.fill(UNSEEN)[first] = first;
    for (const state of order) {
      for (const next of successors[state] as number[]) {
        if (parents[next] !== UNSEEN) continue;
        parents[next] = state;
        order.push(next);
      }
    }
    this.order = order;
  }
}
