import { at } from "../../core/arrays.js";
import { searchBudget } from "./limits.js";
import { matters, spotKey } from "./reach.js";
import {
  type Action,
  type ArgumentAxis,
  allPicks,
  combinations,
  follow,
  type Move,
  type Space,
  type Spot,
} from "./space.js";

/** A call to be made. What it does not name is free. */
export interface WantedCall {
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
export type FreePick = (from: Spot, action: Action, axis: number) => number;

interface Trail {
  spot: Spot;
  length: number;
  last?: { step: WalkStep; before: Trail };
}

function stepsOf(trail: Trail): WalkStep[] {
  const steps: WalkStep[] = [];
  for (let { last } = trail; last; last = last.before.last) steps.push(last.step);
  return steps.reverse();
}

/** The picks worth trying. Setting a parameter that no guard reads to anything but its wanted level never helps. */
function usefulPicks(
  axis: ArgumentAxis,
  wanted: WantedCall["levels"],
  guarded: readonly number[],
): number[] | undefined {
  const watched = axis.parameters.filter((parameter) => wanted.has(parameter));
  if (matters(axis, guarded) || watched.length > 1) return allPicks(axis);
  const [parameter] = watched;
  const pick = parameter === undefined ? undefined : axis.pickFor(parameter, wanted.get(parameter) as number);
  return pick === undefined ? undefined : [pick];
}

/**
 * A short way to make the target call, which is its last step. Undefined if there is none.
 * Every value of the `varied` parameters is tried. With fewer than all that guards read, a way may be missed.
 */
export function routeTo(
  space: Space,
  from: Spot,
  target: WantedCall,
  freePick: FreePick,
  varied = space.guarded,
): WalkStep[] | undefined {
  const spend = searchBudget();
  const kept = [...target.levels.keys(), ...space.guarded];
  const wanted = [...target.levels];
  const mismatches = ({ levels }: Spot): number =>
    wanted.filter(([parameter, level]) => levels[parameter] !== level).length;
  const useful = space.actions.map(({ axes }) => axes.map((axis) => usefulPicks(axis, target.levels, varied)));
  const movesFrom = function* (spot: Spot, action: Action, fixed?: WantedCall["picks"]): Generator<[Move, Spot]> {
    if (action.destinations[spot.state] === undefined) return;
    const lists = at(useful, action.index).map((picks, axis) =>
      fixed?.has(axis) ? [fixed.get(axis) as number] : (picks ?? [freePick(spot, action, axis)]),
    );
    for (const picks of combinations(lists)) {
      spend(1);
      const to = follow(space, spot, { action, picks });
      if (to) yield [{ action, picks }, to];
    }
  };

  // Best first, by the steps taken plus the parameters still wrong.
  const queue: Trail[][] = [[{ spot: from, length: 0 }]];
  const seen = new Set([spotKey(from, kept)]);
  const extend = (before: Trail, step: WalkStep, spot: Spot): void => {
    if (seen.size === seen.add(spotKey(spot, kept)).size) return;
    const rank = before.length + 1 + mismatches(spot);
    queue[rank] ??= [];
    queue[rank].push({ spot, length: before.length + 1, last: { step, before } });
  };
  for (let trail = queue[0]?.shift(); trail; trail = queue.find((trails) => trails?.length)?.shift()) {
    if (target.state === undefined || target.state === trail.spot.state) {
      for (const [move, to] of movesFrom(trail.spot, target.action, target.picks)) {
        if (mismatches(to) === 0) return [...stepsOf(trail), move];
      }
    }
    for (const action of space.actions) for (const [move, to] of movesFrom(trail.spot, action)) extend(trail, move, to);
    extend(trail, "reset", space.start);
  }
  return undefined;
}
