import type { MatchFeatures } from "./evidence.js";
import { judge, type MatchResult } from "./judge.js";
import { Scorer } from "./score.js";
import { race, type ScoredSeed, seedSightings } from "./search.js";
import { Tracker } from "./tracker.js";

const MAX_SEEDS = 24;
const MIN_SEEDS = 5;
/** Long logs get fewer seeds: this many, divided by their landmarks. */
const SEED_BUDGET = 200_000;
const SEEDS_THAT_AGREE = 2;

/** Pairs the log's landmarks with the trace's sightings, at any offset and at any plausible rate. */
export function match(evidence: MatchFeatures): MatchResult | undefined {
  const { landmarks, sightings_s } = evidence;
  if (landmarks.length === 0 || sightings_s.length === 0) return undefined;
  const [tracker, scorer] = [new Tracker(evidence), new Scorer(evidence)];
  const mostSeeds = Math.min(MAX_SEEDS, Math.max(MIN_SEEDS, Math.floor(SEED_BUDGET / landmarks.length)));
  let candidates: ScoredSeed[] = [];
  let verdict: MatchResult | undefined;
  let seeds = 0;
  for (const sighting of seedSightings(evidence, mostSeeds)) {
    candidates = candidates.concat(race(tracker, scorer, sighting));
    verdict = judge(tracker, scorer, candidates, ++seeds);
    if (verdict && verdict.support >= SEEDS_THAT_AGREE) break;
  }
  return verdict;
}
