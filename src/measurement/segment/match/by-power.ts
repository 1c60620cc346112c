import { at } from "../../../core/arrays.js";
import type { Fix } from "../clock/fit.js";
import { findChanges, type PowerStep } from "../meter/changes.js";
import type { StartEstimate } from "../meter/pulses.js";
import type { SurveyedTrace } from "../placement.js";
import type { TimedStep } from "../replay.js";
import { changeEvidence, type MatchFeatures, type Tolerance } from "./evidence.js";
import { type Finder, findingOf, type MatchedStretch, MIN_FOR_VAGUE_MATCH, spacingOf } from "./finding.js";
import type { MatchResult } from "./judge.js";
import { match } from "./match.js";

const BIN_GROWTH = 4;
const MIN_BINS_PER_EVENT = 8;
const MAX_BINS_PER_EVENT = 8000;
const MAX_CHANGES_PER_EVENT = 30;
const MAX_CHANGES_BESIDES = 500_000;
/** A short log is looked for in wider bins only if they show this many times more changes. */
const FAR_MORE = 1.5;
/** Once this share of the landmarks is seen, wider bins have little to add. */
const ENOUGH_SEEN = 0.6;

function fixesOf(steps: readonly TimedStep[], evidence: MatchFeatures, { pairs }: MatchResult): Fix[] {
  const estimate: StartEstimate = { time_s: 0, variance: 0, fits: true };
  return pairs.map(({ landmark, sighting }) => {
    const { board_s, step, family } = at(evidence.landmarks, landmark);
    evidence.estimate(landmark, sighting, estimate);
    const { time_s, variance } = estimate;
    return { board_s, meter_s: time_s, variance, family: String(family), event: at(steps, step).event };
  });
}

/** The bin widths to try, in samples. */
function widthsFor(samplesPerEvent: number): number[] {
  const widths = [Math.ceil(samplesPerEvent / MAX_BINS_PER_EVENT) || 1];
  for (let width = at(widths, 0) * BIN_GROWTH; width * MIN_BINS_PER_EVENT <= samplesPerEvent; width *= BIN_GROWTH) {
    widths.push(width);
  }
  return widths;
}

/** Tries ever wider bins, which lift weak and slow changes out of the noise, for as long as the match gains. */
export function powerFinder({ trace, survey }: SurveyedTrace, all: readonly TimedStep[], tolerance: Tolerance): Finder {
  const { period_s } = survey;
  const widths = widthsFor(Math.min(spacingOf(all), survey.to_s - survey.from_s) / period_s);
  const known = new Map<number, PowerStep[]>();
  return async (steps, { from_s, to_s }) => {
    let best: MatchedStretch | undefined;
    let mostChanges = 0;
    for (const width of widths) {
      const most = MAX_CHANGES_PER_EVENT * all.length + MAX_CHANGES_BESIDES;
      const changes = known.get(width) ?? (await findChanges(trace, period_s, width, most));
      known.set(width, changes);
      if (steps.length < MIN_FOR_VAGUE_MATCH && changes.length <= FAR_MORE * mostChanges) continue;
      mostChanges = changes.length;
      const evidence = changeEvidence(steps, changes, width * period_s, { from_s, to_s, survey, ...tolerance });
      const verdict = match(evidence);
      if (best && !(verdict && verdict.score > best.score)) break;
      if (!verdict) continue;
      best = findingOf(steps, evidence, verdict, fixesOf(steps, evidence, verdict));
      if (verdict.pairs.length >= ENOUGH_SEEN * evidence.landmarks.length) break;
    }
    return best;
  };
}
