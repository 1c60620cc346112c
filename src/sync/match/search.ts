import { at, range } from "../../core/arrays.js";
import { firstWhere } from "../sorted.js";
import type { Evidence } from "./evidence.js";
import type { Scorer } from "./score.js";
import type { Seed, Tracker } from "./tracker.js";

export interface Candidate extends Seed {
  score: number;
}

const FIRST_REACH = 6;
const REACH_GROWTH = 4;
/** A candidate stays in the race while it is this close to the best: in nats, or as a share of the best score. */
const CLOSE_NATS = 12;
const CLOSE_SHARE = 0.3;
const TIED_NATS = 6;
/** The landmarks that one round may visit: so many at least, and so many times all of them. */
const LEAST_VISITS = 200_000;
const VISITS_PER_LANDMARK = 6;
const SEED_NEIGHBOURS = 4;
const DROPOUTS_KEPT = 4;

/** Sightings to start from, spread ever more finely over their count and their time, each the loneliest around. */
export function* seedSightings({ sightings_s, density }: Evidence, most: number): Generator<number> {
  const count = sightings_s.length;
  const [first_s, last_s] = [at(sightings_s, 0), at(sightings_s, count - 1)];
  const used = new Set<number>();
  for (let round = 0; used.size < Math.min(most, count) && round < 4 * most; round++) {
    const share = (0.5 + round * 0.618034) % 1;
    const time_s = first_s + share * (last_s - first_s);
    const centre = round % 2 === 0 ? Math.floor(share * count) : firstWhere(count, (j) => at(sightings_s, j) >= time_s);
    const near = range(2 * SEED_NEIGHBOURS + 1).map((offset) => centre - SEED_NEIGHBOURS + offset);
    const free = near.filter((index) => index >= 0 && index < count && !used.has(index));
    const [loneliest] = free.sort((a, b) => at(density, a) - at(density, b));
    if (loneliest === undefined) continue;
    used.add(loneliest);
    yield loneliest;
  }
}

/**
 * Where the timing is regular, thousands of candidates tie until they reach an end of the log, and the score falls
 * with each call that is shifted past it. So the peak is found by bisection, which also tries its neighbours.
 */
function climb(tied: readonly Seed[], whole: (seed: Seed) => Candidate): Candidate[] {
  const tried = new Map<number, Candidate>();
  const scoreAt = (index: number): number => {
    if (!tried.has(index)) tried.set(index, whole(at(tied, index)));
    return (tried.get(index) as Candidate).score;
  };
  firstWhere(tied.length - 1, (index) => scoreAt(index) >= scoreAt(index + 1));
  return [...tried.values()];
}

/** Takes one sighting for each landmark in turn, and follows the promising guesses ever farther, to the log's ends. */
export function race(tracker: Tracker, scorer: Scorer, sighting: number): Candidate[] {
  const { landmarks, sightings_s } = tracker.evidence;
  const run = (landmark: number, reach: number): Candidate => {
    const candidate = { landmark, sighting, score: 0 };
    tracker.follow(candidate, reach);
    candidate.score = scorer.score(tracker);
    return candidate;
  };
  const visits = Math.max(LEAST_VISITS, VISITS_PER_LANDMARK * landmarks.length);
  const sparseness = Math.min(Math.max(1, landmarks.length / sightings_s.length), 10);
  let runners = range(landmarks.length);
  let tied: Candidate[] = [];
  const dropouts: Candidate[] = [];
  for (let reach = Math.round(FIRST_REACH * sparseness); ; reach *= REACH_GROWTH) {
    const ranked = runners.map((landmark) => run(landmark, reach)).sort((a, b) => b.score - a.score);
    if (reach >= landmarks.length) {
      tied.sort((a, b) => a.landmark - b.landmark);
      return [...ranked, ...dropouts, ...climb(tied, ({ landmark }) => run(landmark, reach))];
    }
    const best = at(ranked, 0).score;
    const room = Math.ceil(visits / Math.min(2 * reach * REACH_GROWTH, landmarks.length));
    const within = (nats: number): Candidate[] => ranked.filter(({ score }) => score >= best - nats);
    if (tied.length === 0 && best > TIED_NATS && within(TIED_NATS).length > room) tied = within(TIED_NATS);
    const close = within(Math.max(CLOSE_NATS, CLOSE_SHARE * best));
    runners = close.slice(0, room).map(({ landmark }) => landmark);
    // The best of those that leave show what a wrong place achieves.
    dropouts.push(...ranked.slice(runners.length, runners.length + DROPOUTS_KEPT));
  }
}
