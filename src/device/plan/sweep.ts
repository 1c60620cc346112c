import { range } from "../../core/arrays.js";
import type { Random } from "../../core/random.js";
import { sum } from "../../core/statistics.js";
import type { Goals } from "./goals.js";
import type { WalkStep } from "./route.js";
import { Tour } from "./tour.js";
import { movesIn } from "./walk.js";

/**
 * A walk to each goal that it has not covered on the way, in a random order. It scores no arguments, so long lists do not
 * slow it down. The calls that have a goal at the same values follow each other, and share the work of setting them.
 */
export function sweepSteps(goals: Goals, random: Random): WalkStep[] {
  const { space } = goals;
  const uncovered = goals.reachable.slice();
  const tour = new Tour(space, random, true);
  for (const cell of cellsInOrder(goals, random)) {
    if (!uncovered[cell]) continue;
    const { node, steps } = tour;
    const taken = steps.length;
    tour.visit(goals.targetOf(cell));
    for (const move of movesIn(space, node, steps.slice(taken)))
      for (const covered of goals.cellsOf(...move)) uncovered[covered] = 0;
  }
  return tour.steps;
}

/** The pairs come first, since most edges and argument values are covered on the way to them. */
function* cellsInOrder(goals: Goals, random: Random): Generator<number> {
  const { actions, actionsFrom } = goals.space;
  for (const place of random.shuffled(range(goals.pairCells)))
    for (const action of actions) yield goals.blockOf(action) + place;
  for (const [state, leaving] of actionsFrom.entries())
    for (const action of leaving) yield goals.edgeCell(action, state);
  const choices = actions.flatMap((action) =>
    range(sum(action.axes.map((axis) => axis.choices.length))).map((place) => ({
      place,
      cell: goals.choiceCell(action, 0, place),
    })),
  );
  for (const { cell } of choices.sort((a, b) => a.place - b.place)) yield cell;
}
