import { at, range } from "../../../core/arrays.js";
import type { MatchFeatures } from "./features.js";
import type { Scorer } from "./score.js";
import type { Seed, Tracker } from "./tracker.js";

export interface ScoredSeed extends Seed {
  score: number;
}

const FIRST_REACH = 6;
const REACH_GROWTH = 4;
/** A candidate stays in the beam while it is this close to the best: in nats, or as a share of the best score. */
const CLOSE_NATS = 12;
const CLOSE_SHARE = 0.3;
const MAX_SHIFTS = 8;
const NEAR_SHIFTS = 2;
/** The landmarks that one round may visit: so many at least, and so many times all of them. */
const MIN_VISITS = 200_000;
const VISITS_PER_LANDMARK = 6;
const SEED_NEIGHBOURS = 4;
const PRUNED_KEPT = 4;
const MIN_BEAM = 8;

function seriesOf({ series }: MatchFeatures, detection: number): number {
  return series.findIndex(({ end }) => detection < end);
}

/** Detections to start from, spread ever more finely over them, each the most isolated around. */
export function* seedDetections({ detections_s, density }: MatchFeatures, maxSeeds: number): Generator<number> {
  const count = detections_s.length;
  const used = new Set<number>();
  for (let round = 0; used.size < Math.min(maxSeeds, count) && round < 4 * maxSeeds; round++) {
    const share = (0.5 + round * 0.618034) % 1;
    const centre = Math.floor(share * count);
    const near = range(2 * SEED_NEIGHBOURS + 1).map((offset) => centre - SEED_NEIGHBOURS + offset);
    const free = near.filter((index) => index >= 0 && index < count && !used.has(index));
    const [mostIsolated] = free.sort((a, b) => at(density, a) - at(density, b));
    if (mostIsolated === undefined) continue;
    used.add(mostIsolated);
    yield mostIsolated;
  }
}

/** How many landmarks at the start and at the end of the tracker's track go unseen more than the others do. */
function unseenAtEnds({ seenAs }: Tracker): [start: number, end: number] {
  const hits = seenAs.filter((detection) => detection >= 0).length;
  const worth = (2 * seenAs.length) / hits - 1;
  const leading = (list: Int32Array): number => {
    let [balance, best, count] = [0, 0, 0];
    for (const [index, detection] of list.entries()) {
      balance += detection >= 0 ? -worth : 1;
      if (balance > best) [best, count] = [balance, index + 1];
    }
    return count;
  };
  return [leading(seenAs), leading(seenAs.toReversed())];
}

/**
 * Where the timing is regular, thousands of guesses tie, and the true one may not be among those that there was room
 * for. A shifted track runs past one end of the run, by as many landmarks as it is shifted. So that shift is tried, and
 * those next to it, which are also the runners-up that the best must beat.
 */
function withShifts(
  tracker: Tracker,
  survivors: readonly ScoredSeed[],
  whole: (landmark: number) => ScoredSeed,
): ScoredSeed[] {
  const count = tracker.features.landmarks.length;
  const tried = new Map(survivors.map((candidate) => [candidate.landmark, candidate]));
  for (let [round, done] = [0, -1]; round < MAX_SHIFTS; round++) {
    const { landmark } = [...tried.values()].reduce((a, b) => (b.score > a.score ? b : a));
    if (landmark === done) break;
    done = whole(landmark).landmark;
    const [start, end] = unseenAtEnds(tracker);
    for (const shift of new Set([0, -start, end])) {
      for (let other = landmark + shift - NEAR_SHIFTS; other <= landmark + shift + NEAR_SHIFTS; other++) {
        if (other >= 0 && other < count && !tried.has(other)) tried.set(other, whole(other));
      }
    }
  }
  return [...tried.values()];
}

/** Takes one detection for each landmark in turn, and follows the promising guesses ever farther, to the log's ends. */
export function beamSearch(tracker: Tracker, scorer: Scorer, detection: number): ScoredSeed[] {
  const { landmarks } = tracker.features;
  const run = (landmark: number, reach: number): ScoredSeed => {
    const candidate = { landmark, detection, score: 0 };
    tracker.follow(candidate, reach);
    candidate.score = scorer.score(tracker);
    return candidate;
  };
  const visits = Math.max(MIN_VISITS, VISITS_PER_LANDMARK * landmarks.length);
  const series = seriesOf(tracker.features, detection);
  let beam = range(landmarks.length).filter((landmark) => at(landmarks, landmark).series === series);
  if (beam.length === 0) return [];
  let wasCrowded = false;
  const pruned: ScoredSeed[] = [];
  for (let reach = FIRST_REACH; ; reach *= REACH_GROWTH) {
    const ranked = beam.map((landmark) => run(landmark, reach)).sort((a, b) => b.score - a.score);
    if (reach >= landmarks.length) {
      return [...(wasCrowded ? withShifts(tracker, ranked, (landmark) => run(landmark, reach)) : ranked), ...pruned];
    }
    const best = at(ranked, 0).score;
    const room = Math.ceil(visits / Math.min(2 * reach * REACH_GROWTH, landmarks.length));
    const close = ranked.filter(({ score }) => score >= best - Math.max(CLOSE_NATS, CLOSE_SHARE * best));
    wasCrowded ||= close.length > room && best > CLOSE_NATS;
    // Where even the best of many guesses is no better than chance by now, a few of them are enough to be sure.
    const isHopeless = reach > FIRST_REACH && best < CLOSE_NATS;
    beam = close.slice(0, isHopeless ? MIN_BEAM : room).map(({ landmark }) => landmark);
    // The best of those that leave show what a wrong place achieves.
    pruned.push(...ranked.slice(beam.length, beam.length + PRUNED_KEPT));
  }
}
