import { at, groupBy, range } from "../../core/arrays.js";
import { median, sum } from "../../core/statistics.js";
import type { Evidence } from "./evidence.js";
import { Scorer } from "./score.js";
import { type Candidate, race, seedSightings } from "./search.js";
import { Tracker, UNCOVERED } from "./tracker.js";

export interface Match {
  pairs: Array<{ landmark: number; sighting: number }>;
  /** The landmarks between which the track holds. Outside them, the trace does not show what the log says. */
  first: number;
  last: number;
}

/** `ambiguous`: the log fits in more than one place, and the data cannot decide. */
export type Verdict = Match | "ambiguous" | "none";

/** In nats: by how much the best track must beat chance, beyond the number of guesses, and beat its best rival. */
const CONVINCING = 5;
const DECISIVE = 3.5;
/** In nats: the cost of supposing that the track is lost, or found again. */
const SWITCH = 10;
const MOST_SEEDS = 24;
const LEAST_SEEDS = 5;
const SEED_BUDGET = 200_000;
/** A family that is seen this often, of the times that it could be, is not seen by luck. */
const DEPENDABLE = 0.6;
/** Nor are hits luck that gain this many nats each, with all misses paid for. */
const SHARP = 2.5;

/** Whether the track holds at each landmark: the best path through "holds" and "lost" (Viterbi). */
function heldLandmarks(gains: Float64Array): boolean[] {
  const switched = range(gains.length).map(() => ({ intoHeld: false, intoLost: false }));
  let [held, lost] = [0, -SWITCH];
  for (const [index, gain] of gains.entries()) {
    switched[index] = { intoHeld: lost - SWITCH > held, intoLost: held - SWITCH > lost };
    [held, lost] = [Math.max(held, lost - SWITCH) + gain, Math.max(lost, held - SWITCH)];
  }
  const holds = new Array<boolean>(gains.length);
  let state = held >= lost - SWITCH;
  for (let index = gains.length - 1; index >= 0; index--) {
    holds[index] = state;
    state = state ? !at(switched, index).intoHeld : at(switched, index).intoLost;
  }
  return holds;
}

function isDependable({ evidence, seenAs }: Tracker, held: readonly number[]): boolean {
  const covered = held.filter((index) => at(seenAs, index) !== UNCOVERED);
  let [dependable, all] = [0, 0];
  for (const members of groupBy(covered, (index) => at(evidence.landmarks, index).family).values()) {
    const hits = members.filter((index) => at(seenAs, index) >= 0).length;
    all += hits;
    if (hits >= DEPENDABLE * sum(members.map((index) => at(evidence.landmarks, index).bestChance))) dependable += hits;
  }
  return dependable > all / 2;
}

/** A few calls give too little evidence to rule out chance, unless they and the marker's pulses pair off exactly. */
function pairsOffExactly({ evidence, seenAs, odds }: Tracker): boolean {
  const seen = new Set(seenAs.filter((sighting, index) => sighting >= 0 && at(odds, index) >= 1));
  const noneMissed = evidence.landmarks.every(({ chance }, index) => at(seenAs, index) >= 0 || chance <= 0.5);
  return evidence.exclusive && seen.size === evidence.sightings_s.length && noneMissed;
}

function judge(tracker: Tracker, scorer: Scorer, candidates: Candidate[], seeds: number): [Verdict, number] {
  const { landmarks, sightings_s, reach_s } = tracker.evidence;
  const best = candidates.reduce((a, b) => (b.score > a.score ? b : a));
  const gains = new Float64Array(landmarks.length);
  tracker.follow(best, landmarks.length);
  scorer.score(tracker, gains);
  const holds = heldLandmarks(gains);
  const held = range(landmarks.length).filter((index) => holds[index]);
  const pairs = held.flatMap((landmark) =>
    at(tracker.seenAs, landmark) >= 0 ? [{ landmark, sighting: at(tracker.seenAs, landmark) }] : [],
  );
  const beatsChance = best.score >= Math.log(landmarks.length * seeds) + CONVINCING;
  const isSolid = beatsChance && (isDependable(tracker, held) || best.score >= SHARP * pairs.length);
  if (pairs.length === 0 || !(isSolid || pairsOffExactly(tracker))) return ["none", 0];

  const spacing_s = median(landmarks.slice(2).map(({ board_s }, index) => board_s - at(landmarks, index).board_s)) / 2;
  const near_s = Math.min(2 * reach_s, spacing_s / 2 || Number.POSITIVE_INFINITY);
  const agrees = ({ landmark, sighting }: Candidate): boolean =>
    at(tracker.seenAs, landmark) === sighting ||
    Math.abs(at(tracker.expected_s, landmark) - at(sightings_s, sighting)) < Math.max(near_s, spacing_s / 8 || 0);
  const contenders = candidates.filter(({ score }) => score > best.score - DECISIVE);
  const support = new Set(
    candidates.filter((one) => one.score > 0.8 * best.score && agrees(one)).map((one) => one.sighting),
  );
  if (!contenders.every(agrees)) return ["ambiguous", support.size];
  return [{ pairs, first: at(held, 0), last: at(held, held.length - 1) }, support.size];
}

/** Pairs the log's landmarks with the trace's sightings, at any offset and at any plausible rate. */
export function match(evidence: Evidence): Verdict {
  const { landmarks, sightings_s } = evidence;
  if (landmarks.length === 0 || sightings_s.length === 0) return "none";
  const [tracker, scorer] = [new Tracker(evidence), new Scorer(evidence)];
  const mostSeeds = Math.min(MOST_SEEDS, Math.max(LEAST_SEEDS, Math.floor(SEED_BUDGET / landmarks.length)));
  let candidates: Candidate[] = [];
  let [verdict, support, seeds]: [Verdict, number, number] = ["none", 0, 0];
  for (const sighting of seedSightings(evidence, mostSeeds)) {
    candidates = candidates.concat(race(tracker, scorer, sighting));
    [verdict, support] = judge(tracker, scorer, candidates, ++seeds);
    if (support >= 2) break;
  }
  return verdict;
}
