import { at, firstWhere, groupBy } from "../../../core/arrays.js";
import { median, sum } from "../../../core/statistics.js";
import { heldLandmarks, unbrokenAround } from "./held.js";
import type { Scorer } from "./score.js";
import { END_SHARE, type ScoredSeed } from "./search.js";
import { onOneClock, type Tracker, UNCOVERED } from "./tracker.js";

/** The best track, where it is better than luck. */
export interface MatchResult {
  score: number;
  pairs: Array<{ landmark: number; sighting: number }>;
  /** The landmarks between which the track holds. Outside them, the trace does not show what the log says. */
  first: number;
  last: number;
  /** The log fits as well in another place, and the data cannot decide. */
  ambiguous: boolean;
  /** No other place comes near, so another run's log would not have fitted. */
  unique: boolean;
  /** How many seeds have led to it. */
  support: number;
}

// Scores are in nats.
/** By how much a track must beat chance, beyond the logarithm of the number of guesses. */
const CONVINCING = 5;
const CONVINCING_FOR_PART = 40;
/** Leads over the best rival: one that decides between flawless tracks, and those that a flawed track needs. */
const DECISIVE = 3.5;
const CLEAR_LEAD = 12;
const VAST_LEAD = 60;
/** A family that is seen this often, of the times that it could be, is not seen by luck. */
const DEPENDABLE = 0.6;
/** Nor are hits luck that gain this much each, with all misses paid for. */
const SHARP = 2.5;
const MIN_HITS_IF_FLAWED = 16;
const NEARLY_ALL = 0.85;
const ON_ONE_CLOCK = 0.75;
const EXPLAINED = 0.7;
const EXPLAINED_IF_AHEAD = 0.4;

interface FamilyRecord {
  hits: number;
  /** The hits that there could have been at best. */
  possible: number;
}

function familyRecords({ evidence, seenAs }: Tracker, covered: readonly number[]): FamilyRecord[] {
  return [...groupBy(covered, (index) => at(evidence.landmarks, index).family).values()].map((members) => ({
    hits: members.filter((index) => at(seenAs, index) >= 0).length,
    possible: sum(members.map((index) => at(evidence.landmarks, index).bestChance)),
  }));
}

function total(records: readonly FamilyRecord[], field: keyof FamilyRecord): number {
  return sum(records.map((record) => record[field]));
}

/** The sightings between the track's ends, and how many of those are not just the inner workings of an event. */
function sightingsSpanned(
  { evidence, expected_s }: Tracker,
  covered: readonly number[],
): { all: number; outer: number } {
  const { landmarks, sightings_s, reach_s } = evidence;
  const before = (time_s: number): number => firstWhere(sightings_s.length, (index) => at(sightings_s, index) > time_s);
  const between = (first: number, last: number, slack_s: number): number =>
    Math.max(0, before(at(expected_s, last) + slack_s) - before(at(expected_s, first) - slack_s));
  const all = between(at(covered, 0), at(covered, covered.length - 1), reach_s);
  const starts = covered.filter((index) => landmarks[index + 1]?.step === at(landmarks, index).step);
  return { all, outer: all - sum(starts.map((index) => between(index, index + 1, -reach_s))) };
}

/** What speaks for a track, apart from its score. */
interface Merits {
  /** Its hits follow one clock, and are too dependable or too sharp for luck. */
  isSolid: boolean;
  /** It spans nearly all of the log, or of the sightings. */
  isWhole: boolean;
  /** It misses little that ever shows. */
  missesLittle: boolean;
  /** Its hits, as a share of the landmarks or of the sightings, whichever are fewer. */
  explained: number;
}

function meritsOf(tracker: Tracker, held: readonly number[], pairs: MatchResult["pairs"], score: number): Merits {
  const { evidence, seenAs } = tracker;
  const covered = held.filter((index) => at(seenAs, index) !== UNCOVERED);
  const records = familyRecords(tracker, covered);
  const dependable = records.filter(({ hits, possible }) => hits >= DEPENDABLE * possible);
  const showing = records.filter(({ hits }) => hits > 0);
  const spanned = sightingsSpanned(tracker, covered);
  const hits = onOneClock(evidence, pairs);
  // Where a pulse is seen only now and then, the count of hits has a scatter of its own.
  const chanceMisses = evidence.exclusive && hits >= NEARLY_ALL * spanned.all ? 2 * Math.sqrt(hits) : 0;
  return {
    isSolid: hits >= ON_ONE_CLOCK * pairs.length && (total(dependable, "hits") > hits / 2 || score >= SHARP * hits),
    isWhole:
      covered.length >= NEARLY_ALL * evidence.landmarks.length ||
      spanned.all >= NEARLY_ALL * evidence.sightings_s.length,
    missesLittle: hits + chanceMisses >= NEARLY_ALL * total(showing, "possible"),
    explained: hits / Math.min(total(records, "possible"), spanned.outer),
  };
}

/** A few calls give too little evidence to rule out chance, unless they and the marker's pulses pair off exactly. */
function pairsOffExactly({ evidence, seenAs, odds }: Tracker): boolean {
  const seen = new Set(seenAs.filter((sighting, index) => sighting >= 0 && at(odds, index) >= 1));
  const noneMissed = evidence.landmarks.every(({ chance }, index) => at(seenAs, index) >= 0 || chance <= 0.5);
  const isMost = seen.size > evidence.landmarks.length / 2;
  return evidence.exclusive && seen.size === evidence.sightings_s.length && noneMissed && isMost;
}

/** The best score of a candidate that contradicts the tracker's track where that holds, and the seeds that agree with it. */
function weigh(
  tracker: Tracker,
  candidates: readonly ScoredSeed[],
  best: ScoredSeed,
  held: readonly number[],
): [rival: number, support: number] {
  const { evidence, seenAs, expected_s } = tracker;
  const { landmarks, sightings_s, reach_s } = evidence;
  const spacing_s = median(landmarks.slice(2).map(({ board_s }, index) => board_s - at(landmarks, index).board_s)) / 2;
  const near_s = Math.max(Math.min(2 * reach_s, spacing_s / 2), spacing_s / 4) || 2 * reach_s;
  const [first, last] = [at(held, 0), at(held, held.length - 1)];
  const from_s = first === 0 ? Number.NEGATIVE_INFINITY : at(expected_s, first);
  const to_s = last === landmarks.length - 1 ? Number.POSITIVE_INFINITY : at(expected_s, last);
  const agreeing = new Set<number>();
  let rival = Number.NEGATIVE_INFINITY;
  for (const { landmark, sighting, score } of candidates) {
    const time_s = at(sightings_s, sighting);
    const agrees = at(seenAs, landmark) === sighting || Math.abs(at(expected_s, landmark) - time_s) < near_s;
    if (agrees && score > 0.8 * best.score) agreeing.add(sighting);
    const competes = (time_s >= from_s && time_s <= to_s) || (landmark >= first && landmark <= last);
    if (!agrees && competes) rival = Math.max(rival, score);
  }
  return [rival, agreeing.size];
}

/**
 * Beating chance is not enough, since runs with one dwell time resemble each other far more than chance would have it.
 * The best track must also be flawless, or far ahead of all that a wrong place achieves.
 */
export function judge(
  tracker: Tracker,
  scorer: Scorer,
  candidates: readonly ScoredSeed[],
  seeds: number,
): MatchResult | undefined {
  const { evidence, seenAs } = tracker;
  const count = evidence.landmarks.length;
  const best = candidates.reduce((a, b) => (b.score > a.score ? b : a));
  const gains = new Float64Array(count);
  tracker.follow(best, count);
  scorer.score(tracker, gains);
  const held = heldLandmarks(gains);
  const pairs = held
    .filter((index) => at(seenAs, index) >= 0)
    .map((landmark) => ({ landmark, sighting: at(seenAs, landmark) }));
  if (pairs.length === 0) return undefined;

  const { isSolid, isWhole, missesLittle, explained } = meritsOf(tracker, held, pairs, best.score);
  const beatsChance = isSolid && best.score >= Math.log(count * seeds) + (isWhole ? CONVINCING : CONVINCING_FOR_PART);
  const [rival, support] = weigh(tracker, candidates, best, held);
  const lead = best.score - rival;
  const unique = lead >= CLEAR_LEAD && rival < best.score / 2;
  const isAhead =
    pairs.length >= MIN_HITS_IF_FLAWED && (unique || lead >= VAST_LEAD) && explained >= EXPLAINED_IF_AHEAD;
  const isFlawless = isWhole && missesLittle && explained >= EXPLAINED;
  const isCredible = beatsChance && (isAhead || isFlawless);
  if (!isCredible && !pairsOffExactly(tracker)) return undefined;
  const [first, last] = unbrokenAround(tracker, held, best.landmark);
  const unbroken = pairs.filter(({ landmark }) => landmark >= first && landmark <= last);
  if (unbroken.length === 0) return undefined;
  return {
    score: (best.score * unbroken.length) / pairs.length,
    pairs: unbroken,
    first,
    last,
    ambiguous: lead < Math.max(DECISIVE, (END_SHARE / 2) * best.score),
    unique,
    support,
  };
}
