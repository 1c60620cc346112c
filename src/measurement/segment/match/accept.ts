import { at, groupBy } from "../../../core/arrays.js";
import { median, sum } from "../../../core/statistics.js";
import { detectionsUpTo } from "./features.js";
import { lockedLandmarks, unbrokenAround } from "./lock.js";
import type { Scorer } from "./score.js";
import type { ScoredSeed } from "./search.js";
import { onOneClock, type Tracker, UNCOVERED } from "./tracker.js";

/** The best track, where it is better than chance. */
export interface MatchResult {
  score: number;
  pairs: Array<{ landmark: number; detection: number }>;
  /** The landmarks between which the track holds. Outside them, the trace does not show what the log says. */
  first: number;
  last: number;
  /** How many of those the trace could show. */
  covered: number;
  /** The log fits as well in another place, and the data cannot decide. */
  ambiguous: boolean;
  /** No other place comes near, so another run's log would not have fitted. */
  unique: boolean;
  /** How many seeds have led to it. */
  support: number;
}

// Scores are in nats.
/** By how much a track must beat chance, beyond the logarithm of the number of guesses. */
const MIN_LOG_ODDS = 5;
/** Leads over the runner-up: one that decides between complete tracks, and those that an incomplete track needs. */
const MIN_LEAD = 3.5;
const CLEAR_LEAD = 12;
const LARGE_LEAD = 60;
/** A group that is seen this often, of the times that it could be, is not seen by chance. */
const MIN_DETECTION_RATE = 0.6;
const MIN_HITS_IF_FLAWED = 16;
const MAX_PAIRED_OFF = 8;
const NEARLY_ALL = 0.85;
const ON_ONE_CLOCK = 0.75;
const EXPLAINED = 0.7;
const EXPLAINED_IF_AHEAD = 0.4;

interface GroupCounts {
  group: number;
  hits: number;
  /** The hits that there could have been at best. */
  possible: number;
}

function groupCounts({ features, seenAs }: Tracker, covered: readonly number[]): GroupCounts[] {
  return [...groupBy(covered, (index) => at(features.landmarks, index).group)].map(([group, members]) => ({
    group,
    hits: members.filter((index) => at(seenAs, index) >= 0).length,
    possible: sum(members.map((index) => at(features.landmarks, index).bestChance)),
  }));
}

function total(records: readonly GroupCounts[], field: "hits" | "possible"): number {
  return sum(records.map((record) => record[field]));
}

/** The detections between the track's ends, and how many of those are as strong as its hits. */
function detectionsSpanned(
  { features, expected_s }: Tracker,
  covered: readonly number[],
  pairs: MatchResult["pairs"],
): { all: number; comparable: number } {
  const { reach_s } = at(features.series, 0);
  const from_s = at(expected_s, at(covered, 0)) - reach_s;
  const to_s = at(expected_s, at(covered, covered.length - 1)) + reach_s;
  const all = Math.max(0, detectionsUpTo(features, to_s) - detectionsUpTo(features, from_s));
  const bySeries = groupBy(pairs, ({ landmark }) => at(features.landmarks, landmark).series).values();
  const densities = [...bySeries].map((own) => median(own.map(({ detection }) => at(features.density, detection))));
  return { all, comparable: Math.min(all, sum(densities) * (to_s - from_s)) };
}

/** What speaks for a track, apart from its score. */
interface TrackQuality {
  /** Its hits follow one clock, and are too reliable for chance. */
  isSolid: boolean;
  /** It spans nearly all of the log, or of the detections. */
  isWhole: boolean;
  /** It misses little that ever shows. */
  missesLittle: boolean;
  /** Its hits, as a share of the landmarks or of the detections, whichever are fewer. */
  explained: number;
}

function qualityOf(tracker: Tracker, locked: readonly number[], pairs: MatchResult["pairs"]): TrackQuality {
  const { features, seenAs } = tracker;
  const covered = locked.filter((index) => at(seenAs, index) !== UNCOVERED);
  const records = groupCounts(tracker, covered);
  const reliable = records.filter(({ hits, possible }) => hits >= MIN_DETECTION_RATE * possible);
  const showing = records.filter(({ hits }) => hits > 0);
  // The chance hits of calls that never show say nothing about how strong a call is.
  const groups = new Set((reliable.length > 0 ? reliable : showing).map(({ group }) => group));
  const strong = pairs.filter(({ landmark }) => groups.has(at(features.landmarks, landmark).group));
  const spanned = detectionsSpanned(tracker, covered, strong);
  const hits = onOneClock(features, pairs);
  return {
    isSolid: hits >= ON_ONE_CLOCK * pairs.length && total(reliable, "hits") > hits / 2,
    isWhole:
      covered.length >= NEARLY_ALL * features.landmarks.length ||
      spanned.all >= NEARLY_ALL * features.detections_s.length,
    missesLittle: hits >= NEARLY_ALL * total(showing, "possible"),
    explained: hits / Math.min(total(records, "possible"), spanned.comparable),
  };
}

/**
 * A few calls give too little evidence to rule out chance, unless they pair off exactly with the marker's pulses, or
 * with all the bursts of their strength.
 */
function pairsOffExactly({ features, seenAs, odds }: Tracker): boolean {
  const { landmarks, density, span } = features;
  const seen = [...new Set(seenAs.filter((detection, index) => detection >= 0 && at(odds, index) >= 1))];
  const noneMissed = landmarks.every(({ chance }, index) => at(seenAs, index) >= 0 || chance <= 0.5);
  const comparable = median(seen.map((detection) => at(density, detection))) * (span.to_s - span.from_s);
  const noneLeft = features.exclusive
    ? seen.length === features.detections_s.length
    : landmarks.length <= MAX_PAIRED_OFF && comparable < seen.length + 0.9;
  return noneLeft && noneMissed && seen.length > landmarks.length / 2;
}

/** The best score of a candidate that contradicts the tracker's track where that holds, and the seeds that agree with it. */
function compareWithOthers(
  tracker: Tracker,
  candidates: readonly ScoredSeed[],
  best: ScoredSeed,
  locked: readonly number[],
): [runnerUp: number, support: number] {
  const { features, seenAs, expected_s } = tracker;
  const { landmarks, detections_s } = features;
  const { reach_s } = at(features.series, 0);
  const spacing_s = median(landmarks.slice(2).map(({ board_s }, index) => board_s - at(landmarks, index).board_s)) / 2;
  const near_s = Math.max(Math.min(2 * reach_s, spacing_s / 2), spacing_s / 4) || 2 * reach_s;
  const [first, last] = [at(locked, 0), at(locked, locked.length - 1)];
  const from_s = first === 0 ? Number.NEGATIVE_INFINITY : at(expected_s, first);
  const to_s = last === landmarks.length - 1 ? Number.POSITIVE_INFINITY : at(expected_s, last);
  const agreeing = new Set<number>();
  let runnerUp = Number.NEGATIVE_INFINITY;
  for (const { landmark, detection, score } of candidates) {
    const time_s = at(detections_s, detection);
    const agrees = at(seenAs, landmark) === detection || Math.abs(at(expected_s, landmark) - time_s) < near_s;
    if (agrees && score > 0.8 * best.score) agreeing.add(detection);
    const competes = (time_s >= from_s && time_s <= to_s) || (landmark >= first && landmark <= last);
    if (!agrees && competes) runnerUp = Math.max(runnerUp, score);
  }
  return [runnerUp, agreeing.size];
}

/**
 * Beating chance is not enough, since runs with one dwell time resemble each other far more than chance would have it.
 * The best track must also be complete, or far ahead of all that a wrong place achieves.
 */
export function acceptBest(
  tracker: Tracker,
  scorer: Scorer,
  candidates: readonly ScoredSeed[],
): MatchResult | undefined {
  const { features, seenAs } = tracker;
  const count = features.landmarks.length;
  if (candidates.length === 0) return undefined;
  const best = candidates.reduce((a, b) => (b.score > a.score ? b : a));
  const gains = new Float64Array(count);
  tracker.follow(best, count);
  scorer.score(tracker, gains);
  const locked = lockedLandmarks(gains);
  const pairs = locked
    .filter((index) => at(seenAs, index) >= 0)
    .map((landmark) => ({ landmark, detection: at(seenAs, landmark) }));
  if (pairs.length === 0) return undefined;

  const { isSolid, isWhole, missesLittle, explained } = qualityOf(tracker, locked, pairs);
  const guesses = count * (features.span.to_s - features.span.from_s) * at(features.density, best.detection);
  const beatsChance = isSolid && best.score >= Math.log(guesses) + MIN_LOG_ODDS;
  const [runnerUp, support] = compareWithOthers(tracker, candidates, best, locked);
  const lead = best.score - runnerUp;
  const unique = lead >= CLEAR_LEAD && runnerUp < best.score / 2;
  const isAhead =
    pairs.length >= MIN_HITS_IF_FLAWED && (unique || lead >= LARGE_LEAD) && explained >= EXPLAINED_IF_AHEAD;
  const isComplete = isWhole && missesLittle && explained >= EXPLAINED;
  const isAccepted = beatsChance && (isAhead || isComplete);
  if (!isAccepted && !pairsOffExactly(tracker)) return undefined;
  const [first, last] = unbrokenAround(tracker, locked, best.landmark);
  const unbroken = pairs.filter(({ landmark }) => landmark >= first && landmark <= last);
  if (unbroken.length === 0) return undefined;
  return {
    score: (best.score * unbroken.length) / pairs.length,
    pairs: unbroken,
    first,
    last,
    covered: seenAs.subarray(first, last + 1).filter((detection) => detection !== UNCOVERED).length,
    ambiguous: lead < Math.max(MIN_LEAD, Math.sqrt(pairs.length)),
    unique,
    support,
  };
}
