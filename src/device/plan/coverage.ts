import type { GoalKind, Goals } from "./goals.js";
import type { WalkStep } from "./route.js";
import { movesIn } from "./walk.js";

/** For edges, argument values, and pairs of parameter values at a call: how many are reachable, and how many planned. */
export type Coverage = Record<GoalKind, { covered: number; reachable: number }>;

export function coverageOf(goals: Goals, steps: readonly WalkStep[]): Coverage {
  const covered = new Uint8Array(goals.reachable.length);
  for (const move of movesIn(goals.space, goals.space.start, steps))
    for (const cell of goals.cellsOf(...move)) covered[cell] = 1;
  const none = { covered: 0, reachable: 0 };
  const coverage: Coverage = { edges: { ...none }, argumentValues: { ...none }, pairs: { ...none } };
  for (let cell = 0; cell < covered.length; cell++) {
    if (!goals.reachable[cell]) continue;
    const count = coverage[goals.kindOf(cell)];
    count.reachable++;
    if (covered[cell]) count.covered++;
  }
  return coverage;
}
