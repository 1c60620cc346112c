import { at, range } from "../../../core/arrays.js";
import { clamp } from "../../../core/statistics.js";
import { acceptBest, type MatchResult } from "./accept.js";
import type { MatchFeatures } from "./features.js";
import { Scorer } from "./score.js";
import { beamSearch, type ScoredSeed, seedDetections } from "./search.js";
import { Tracker } from "./tracker.js";

const MAX_SEEDS = 24;
const MIN_SEEDS = 5;
/** Long logs get fewer seeds: this many, divided by their landmarks. */
const SEED_BUDGET = 200_000;
const SEEDS_THAT_AGREE = 2;

/** A log of up to this many landmarks may fit anywhere in a long trace, so it is tried on every detection. */
const SHORT_LOG = 32;

/** Pairs the log's landmarks with the trace's detections, at any offset and at any plausible rate. */
export function match(features: MatchFeatures): MatchResult | undefined {
  const { landmarks, detections_s, density } = features;
  if (landmarks.length === 0 || detections_s.length === 0) return undefined;
  const [tracker, scorer] = [new Tracker(features), new Scorer(features)];
  if (landmarks.length <= SHORT_LOG) {
    const rarestFirst = range(detections_s.length).sort((a, b) => at(density, a) - at(density, b));
    const seeds = rarestFirst.slice(0, SEED_BUDGET / landmarks.length ** 2);
    return acceptBest(
      tracker,
      scorer,
      seeds.flatMap((detection) => beamSearch(tracker, scorer, detection)),
    );
  }
  const maxSeeds = clamp(Math.floor(SEED_BUDGET / landmarks.length), MIN_SEEDS, MAX_SEEDS);
  let candidates: ScoredSeed[] = [];
  let result: MatchResult | undefined;
  for (const detection of seedDetections(features, maxSeeds)) {
    candidates = candidates.concat(beamSearch(tracker, scorer, detection));
    result = acceptBest(tracker, scorer, candidates);
    if (result && result.support >= SEEDS_THAT_AGREE) break;
  }
  return result;
}
