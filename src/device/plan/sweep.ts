import { range } from "../../core/arrays.js";
import type { Random } from "../../core/random.js";
import type { Goals } from "./goals.js";
import type { WalkStep } from "./route.js";
import { Tour } from "./tour.js";
import { movesIn } from "./walk.js";

/**
 * A walk to each goal that it has not met on the way, in a random order. It scores no arguments, so long lists do not
 * slow it down. The calls that have a goal at the same values follow each other, and share the work of setting them.
 */
export function sweepSteps(goals: Goals, random: Random): WalkStep[] {
  const { space } = goals;
  const open = goals.reachable.slice();
  const tour = new Tour(space, random, true);
  // The pairs come first, since most edges and argument values are met on the way to them.
  const places = [...random.shuffled(range(goals.pairCells)), ...range(goals.blockSize).slice(goals.pairCells)];
  for (const place of places) {
    for (const action of space.actions) {
      const cell = goals.blockOf(action) + place;
      if (!open[cell]) continue;
      const { node, steps } = tour;
      const taken = steps.length;
      tour.visit(goals.targetOf(cell));
      for (const move of movesIn(space, node, steps.slice(taken)))
        for (const met of goals.cellsOf(...move)) open[met] = 0;
    }
  }
  return tour.steps;
}
