import { at } from "../../../core/arrays.js";
import { findChanges, type PowerStep } from "../meter/changes.js";
import type { SurveyedTrace } from "../placement.js";
import type { TimedStep } from "../replay.js";
import { stepFeatures, type Tolerance } from "./features.js";
import { match } from "./match.js";
import {
  type Finder,
  type MatchedStretch,
  MIN_FOR_COARSE_MATCH,
  spacingOf,
  stretchOf,
  syncPointsOf,
} from "./stretch.js";

const BIN_GROWTH = 4;
const MIN_BINS_PER_EVENT = 8;
const MAX_BINS_PER_EVENT = 8000;
const MAX_CHANGES_PER_EVENT = 30;
const MAX_CHANGES_BESIDES = 500_000;
/** A short log is looked for in wider bins only if they show this many times more changes. */
const FAR_MORE = 1.5;
/** Once this share of the landmarks is seen, wider bins have little to add. */
const ENOUGH_SEEN = 0.6;

/** The bin widths to try, in samples. */
function widthsFor(samplesPerEvent: number): number[] {
  const widths = [Math.ceil(samplesPerEvent / MAX_BINS_PER_EVENT) || 1];
  for (let width = at(widths, 0) * BIN_GROWTH; width * MIN_BINS_PER_EVENT <= samplesPerEvent; width *= BIN_GROWTH) {
    widths.push(width);
  }
  return widths;
}

/**
 * Matches the events' edges with steps in the power. It tries ever wider bins, which lift weak and slow steps out of
 * the noise, for as long as the match gains.
 */
export function stepFinder(
  { trace, survey }: SurveyedTrace,
  all: readonly TimedStep[],
): (tolerance: Tolerance) => Finder {
  const { period_s } = survey;
  const widths = widthsFor(Math.min(spacingOf(all), survey.to_s - survey.from_s) / period_s);
  const known = new Map<number, PowerStep[]>();
  return (tolerance) =>
    async (steps, { from_s, to_s }) => {
      let best: MatchedStretch | undefined;
      let maxChanges = 0;
      for (const width of widths) {
        const changeLimit = MAX_CHANGES_PER_EVENT * all.length + MAX_CHANGES_BESIDES;
        const changes = known.get(width) ?? (await findChanges(trace, period_s, width, changeLimit));
        known.set(width, changes);
        if (steps.length < MIN_FOR_COARSE_MATCH && changes.length <= FAR_MORE * maxChanges) continue;
        maxChanges = changes.length;
        const features = stepFeatures(steps, changes, width * period_s, { from_s, to_s, survey, ...tolerance });
        const result = match(features);
        if (best && !(result && result.score > best.score)) break;
        if (!result) continue;
        best = stretchOf(steps, features, result, syncPointsOf(steps, features, result.pairs));
        if (result.pairs.length >= ENOUGH_SEEN * features.landmarks.length) break;
      }
      return best;
    };
}
