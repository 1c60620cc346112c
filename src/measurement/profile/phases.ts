// The course of an activity's typical event, as a few levels.

import { at, range, thinned } from "../../core/arrays.js";
import { mean, median, sum } from "../../core/statistics.js";
import { plateausOf } from "../segment/phases/change-points.js";
import { wholeEvents } from "./activities.js";
import { durationOf } from "./detect/join.js";
import type { Pieces } from "./integrate.js";
import type { PlacedEvent } from "./placed.js";
import type { ActivityPhase } from "./types.js";

const MAX_EVENTS = 24;
const MAX_CELLS = 300;
const MAX_PHASES = 9;
/** Phases are merged while that costs less than this share of the variance of the current's square root. */
const MIN_VARIANCE_SHARE = 0.004;

/** The times that cut some of the events nearest to the median duration into equal cells. */
export function phaseGrids(events: readonly PlacedEvent[], sample_s: number): number[][] {
  const complete = thinned(wholeEvents(events), 50 * MAX_EVENTS).filter(({ incomplete }) => !incomplete);
  const usual_s = median(complete.map(durationOf));
  const cells = Math.min(MAX_CELLS, Math.round(usual_s / sample_s));
  if (!(cells >= 1)) return [];
  return complete
    .toSorted((a, b) => Math.abs(durationOf(a) - usual_s) - Math.abs(durationOf(b) - usual_s))
    .slice(0, Math.min(MAX_EVENTS, Math.ceil(complete.length / 2)))
    .map((event) => [...range(cells).map((cell) => event.start_s + (cell * durationOf(event)) / cells), event.end_s]);
}

/** Leaves the cuts that matter most. The square root keeps a low phase beside a high one. */
function mainCuts(course: readonly number[], cuts: number[]): number[] {
  const roots = course.map((current) => Math.sqrt(Math.max(0, current)));
  const centre = mean(roots);
  const minCost = MIN_VARIANCE_SHARE * sum(roots.map((root) => (root - centre) ** 2));
  while (cuts.length > 2) {
    const costs = range(cuts.length - 2).map((index) => {
      const [a, b] = [roots.slice(cuts[index], cuts[index + 1]), roots.slice(cuts[index + 1], cuts[index + 2])];
      return (mean(a) - mean(b)) ** 2 / (1 / a.length + 1 / b.length);
    });
    const lowest = Math.min(...costs);
    if (lowest > minCost && cuts.length <= MAX_PHASES + 1) break;
    cuts.splice(costs.indexOf(lowest) + 1, 1);
  }
  return cuts;
}

export function phasesOf(grids: readonly number[][], pieces: Pieces): ActivityPhase[] {
  const cells = (grids[0]?.length ?? 1) - 1;
  if (cells === 0) return [];
  const cell_s = mean(grids.map((grid) => at(grid, cells) - at(grid, 0))) / cells;
  const course = range(cells).map((cell) => {
    const within = (values: Float64Array): number =>
      sum(
        grids.map((grid) => sum(values.subarray(pieces.indexOf(at(grid, cell)), pieces.indexOf(at(grid, cell + 1))))),
      );
    return within(pieces.charge_C) / within(pieces.measured_s) || 0;
  });
  const cuts = mainCuts(course, [...plateausOf(course).map(({ from }) => from), cells]);
  return cuts.slice(1).map((to, index) => {
    const from = at(cuts, index);
    const [duration_s, mean_current_A] = [(to - from) * cell_s, mean(course.slice(from, to))];
    return { start_s: from * cell_s, duration_s, mean_current_A, charge_C: mean_current_A * duration_s };
  });
}
