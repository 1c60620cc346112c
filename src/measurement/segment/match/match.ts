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

/** Pairs the log's landmarks with the trace's detections, at any offset and at any plausible rate. */
export function match(features: MatchFeatures): MatchResult | undefined {
  const { landmarks, detections_s } = features;
  if (landmarks.length === 0 || detections_s.length === 0) return undefined;
  const [tracker, scorer] = [new Tracker(features), new Scorer(features)];
  const maxSeeds = Math.min(MAX_SEEDS, Math.max(MIN_SEEDS, Math.floor(SEED_BUDGET / landmarks.length)));
  let candidates: ScoredSeed[] = [];
  let result: MatchResult | undefined;
  let seeds = 0;
  for (const detection of seedDetections(features, maxSeeds)) {
    candidates = candidates.concat(beamSearch(tracker, scorer, detection));
    result = acceptBest(tracker, scorer, candidates, ++seeds);
    if (result && result.support >= SEEDS_THAT_AGREE) break;
  }
  return result;
}
