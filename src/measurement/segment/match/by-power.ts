import { thinned } from "../../../core/arrays.js";
import { median } from "../../../core/statistics.js";
import type { SurveyedTrace } from "../placement.js";
import type { TimedStep } from "../replay.js";
import { BurstFinder, binLengthFor } from "./by-bursts.js";
import { stepFinder } from "./by-steps.js";
import { lengthOf, type Tolerance } from "./features.js";
import type { Finder, MatchedStretch } from "./stretch.js";

/** A call of fewer bins than this shows no shape, and its steps place it more closely. */
const MIN_BINS_FOR_SHAPE = 4;
/** A match that holds this share of the events needs no second opinion. */
const ENOUGH_MATCHED = 0.6;
const NEARLY_ALL = 0.9;
const MAX_IN_STATISTIC = 2000;

function eventsIn(stretch: MatchedStretch | undefined): number {
  return new Set(stretch?.points.map(({ event }) => event)).size;
}

/** Calls that stand out from both of their states show as bursts, and calls that only change the state as steps. */
export function powerFinder(recording: SurveyedTrace, all: readonly TimedStep[]): (tolerance: Tolerance) => Finder {
  const length_s = median(thinned(all, MAX_IN_STATISTIC).map(lengthOf));
  const bursts = new BurstFinder(recording, all);
  const methods = [(tolerance: Tolerance) => bursts.with(tolerance), stepFinder(recording, all)];
  if (length_s < MIN_BINS_FOR_SHAPE * binLengthFor(all, recording.survey)) methods.reverse();
  return (tolerance) => async (steps, span) => {
    let best: MatchedStretch | undefined;
    for (const method of methods) {
      const found = await method(tolerance)(steps, span);
      const events = eventsIn(found);
      if (!found || events <= eventsIn(best)) continue;
      if (events < NEARLY_ALL * found.covered && bursts.contradicts(found)) continue;
      best = found;
      if (events >= ENOUGH_MATCHED * found.covered) break;
    }
    return best;
  };
}
