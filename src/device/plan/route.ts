import { at } from "../../core/arrays.js";
import { cached } from "../../core/cached.js";
import { searchBudget } from "./limits.js";
import { isRelevant, nodeKey } from "./reach.js";
import {
  type Action,
  type ArgumentAxis,
  allPicks,
  combinations,
  follow,
  type Move,
  type SearchNode,
  type SearchSpace,
} from "./space.js";

/** A call to be made. What it does not name is free. */
export interface TargetCall {
  action: Action;
  /** The state to call it in. */
  state?: number;
  /** The levels that parameters must have after it. */
  levels: ReadonlyMap<number, number>;
  /** The choices that it must make, by axis. */
  picks: ReadonlyMap<number, number>;
}

/** A step of a walk: a call, or the start of a new run. */
export type WalkStep = Move | "reset";

/** Chooses on an axis where the target leaves the choice free. */
export type FreePick = (from: SearchNode, action: Action, axis: number) => number;

interface PartialRoute {
  node: SearchNode;
  length: number;
  last?: { step: WalkStep; before: PartialRoute };
}

function stepsOf(route: PartialRoute): WalkStep[] {
  const steps: WalkStep[] = [];
  for (let { last } = route; last; last = last.before.last) steps.push(last.step);
  return steps.reverse();
}

/** The picks worth trying. Setting a parameter that no guard reads to anything but its wanted level never helps. */
function usefulPicks(
  axis: ArgumentAxis,
  wanted: TargetCall["levels"],
  guarded: readonly number[],
): number[] | undefined {
  const watched = axis.parameters.filter((parameter) => wanted.has(parameter));
  if (isRelevant(axis, guarded) || watched.length > 1) return allPicks(axis);
  const [parameter] = watched;
  const pick = parameter === undefined ? undefined : axis.pickFor(parameter, wanted.get(parameter) as number);
  return pick === undefined ? undefined : [pick];
}

/**
 * A short way to make the target call, which is its last step. Undefined if there is none.
 * Every value of the `varied` parameters is tried. With fewer than all that guards read, a way may be missed.
 */
export function routeTo(
  space: SearchSpace,
  from: SearchNode,
  target: TargetCall,
  freePick: FreePick,
  varied = space.guarded,
): WalkStep[] | undefined {
  const countSteps = searchBudget(space);
  const kept = [...target.levels.keys(), ...space.guarded];
  const wanted = [...target.levels];
  const mismatches = ({ levels }: SearchNode): number =>
    wanted.filter(([parameter, level]) => levels[parameter] !== level).length;
  const useful = new Map<Action, Array<number[] | undefined>>();
  const movesFrom = function* (
    node: SearchNode,
    action: Action,
    fixed?: TargetCall["picks"],
  ): Generator<[Move, SearchNode]> {
    if (!action.destinations.has(node.state)) return;
    const byAxis = cached(useful, action, () => action.axes.map((axis) => usefulPicks(axis, target.levels, varied)));
    const lists = byAxis.map((picks, axis) =>
      fixed?.has(axis) ? [fixed.get(axis) as number] : (picks ?? [freePick(node, action, axis)]),
    );
    for (const picks of combinations(lists)) {
      countSteps(1);
      const to = follow(space, node, { action, picks });
      if (to) yield [{ action, picks }, to];
    }
  };

  // Best first, by the steps taken plus the parameters still wrong.
  const queue: PartialRoute[][] = [[{ node: from, length: 0 }]];
  const seen = new Set([nodeKey(from, kept)]);
  let lowest = 0;
  const takeBest = (): PartialRoute | undefined => {
    while (lowest < queue.length && !queue[lowest]?.length) lowest++;
    return queue[lowest]?.shift();
  };
  const extend = (before: PartialRoute, step: WalkStep, node: SearchNode): void => {
    if (seen.size === seen.add(nodeKey(node, kept)).size) return;
    const rank = before.length + 1 + mismatches(node);
    lowest = Math.min(lowest, rank);
    queue[rank] ??= [];
    queue[rank].push({ node, length: before.length + 1, last: { step, before } });
  };
  for (let route = takeBest(); route; route = takeBest()) {
    if (target.state === undefined || target.state === route.node.state) {
      for (const [move, to] of movesFrom(route.node, target.action, target.picks)) {
        if (mismatches(to) === 0) return [...stepsOf(route), move];
      }
    }
    for (const action of at(space.actionsFrom, route.node.state))
      for (const [move, to] of movesFrom(route.node, action)) extend(route, move, to);
    extend(route, "reset", space.start);
  }
  return undefined;
}
