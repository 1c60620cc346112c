import { median } from "../../../core/statistics.js";
import type { SurveyedTrace } from "../placement.js";
import type { TimedStep } from "../replay.js";
import { sampled } from "../statistics.js";
import { BurstFinder, binLengthFor } from "./by-bursts.js";
import { stepFinder } from "./by-steps.js";
import { lengthOf, type Tolerance } from "./features.js";
import { type Finder, isClose, type MatchedStretch } from "./stretch.js";

/** A call of fewer bins than this shows no shape, and its steps place it more closely. */
const MIN_BINS_FOR_SHAPE = 4;
/** A match that holds this share of the events needs no second opinion. */
const ENOUGH_MATCHED = 0.6;
const NEARLY_ALL = 0.9;
/** Of a call's length. */
const ROUGH_SHARE = 0.02;
/** A loose match counts as if it held this many times fewer events. */
const LOOSE_PENALTY = 2;

/** Calls that stand out from both of their states show as bursts, and calls that only change the state as steps. */
export function powerFinder(recording: SurveyedTrace, all: readonly TimedStep[]): (tolerance: Tolerance) => Finder {
  const lengths = sampled(all).map(lengthOf);
  const bin_s = binLengthFor(all, recording.survey);
  const bursts = new BurstFinder(recording, all);
  const finders = [(tolerance: Tolerance) => bursts.with(tolerance), stepFinder(recording, all)];
  if (median(lengths) < MIN_BINS_FOR_SHAPE * bin_s) finders.reverse();
  return (tolerance) => async (steps, span) => {
    let best: { found: MatchedStretch; merit: number } | undefined;
    for (const finder of finders) {
      const found = await finder(tolerance)(steps, span);
      const events = new Set(found?.points.map(({ event }) => event)).size;
      // A log that jitters cannot match closely, and its lengths do not say which bursts are which.
      const isRough = (found?.jitter_s ?? 0) > Math.max(bin_s, ROUGH_SHARE * median(lengths));
      const isGood = found !== undefined && (isRough || isClose(found));
      const merit = events / (isGood ? 1 : LOOSE_PENALTY);
      if (!found || merit <= (best?.merit ?? 0)) continue;
      if (!isRough && events < NEARLY_ALL * found.covered && bursts.contradicts(found)) continue;
      best = { found, merit };
      if (events >= ENOUGH_MATCHED * found.covered && isGood) break;
    }
    return best?.found;
  };
}
