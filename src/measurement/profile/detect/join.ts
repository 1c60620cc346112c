// Joins the pulses of one wake-up, such as a crystal's start and the three packets of a BLE advertisement.
import { at, firstWhere } from "../../../core/arrays.js";
import { median, sum, weightedMedian } from "../../../core/statistics.js";

export interface Interval {
  start_s: number;
  end_s: number;
}

/** A pause within an event is this much shorter than the usual one between events. */
const MIN_GAP_RATIO = 8;
/** Pauses of a length belong to the events if this share of them has one, or if chance cannot explain their number. */
const COMMON_SHARE = 0.5;
/** A train with more pulses, or with pauses that add up to more of the usual one, is a series of events, unless its pulses fill `MIN_DUTY` of its time. */
const MAX_PAUSED_SHARE = 0.25;
const MAX_SPARSE_PULSES = 24;
const MIN_DUTY = 0.2;
/** Fewer gaps may all lie within one event. */
const MIN_GAPS = 12;

const durationOf = ({ start_s, end_s }: Interval): number => end_s - start_s;

/** The longest pause that the events usually hold. `gaps` are ascending. */
function systematicGap(gaps: Float64Array, usual_s: number, total_s: number, busy_s: number): number {
  let within = gaps.length;
  let inner_s = sum(gaps);
  const dropAbove = (limit_s: number): void => {
    for (; within > 0 && at(gaps, within - 1) > limit_s; within--) inner_s -= at(gaps, within - 1);
  };
  for (dropAbove(usual_s / MIN_GAP_RATIO); within > 0 && at(gaps, within - 1) > 0; ) {
    const [longest_s, joins, paused_s] = [at(gaps, within - 1), within, inner_s];
    const events = gaps.length + 1 - joins;
    dropAbove(longest_s / 1.2);
    const count = joins - firstWhere(joins, (index) => at(gaps, index) > longest_s / 2);
    // Independent events have evenly spread short gaps.
    const byChance = (events * events * longest_s) / 2 / total_s;
    const isSystematic = count >= COMMON_SHARE * events || count > 3 * byChance + 4 * Math.sqrt(byChance) + 2;
    const isLong = joins > MAX_SPARSE_PULSES * events || paused_s / events > MAX_PAUSED_SHARE * usual_s;
    const isSeries = isLong && busy_s < MIN_DUTY * (busy_s + paused_s);
    if (isSystematic && !isSeries) return longest_s;
  }
  return 0;
}

function joinedWhere<T extends Interval>(
  items: readonly T[],
  belongs: (earlier: T, later: T) => boolean,
  join: (earlier: T, later: T) => T,
): T[] {
  const joined: T[] = [];
  for (let later of items) {
    while (joined.length > 0 && belongs(joined.at(-1) as T, later)) later = join(joined.pop() as T, later);
    joined.push(later);
  }
  return joined;
}

/** `gap_s` is the user's choice. Without it, the pauses themselves say which of them lie within events. */
export function joinPulses<T extends Interval>(
  pulses: readonly T[],
  recording: Interval,
  join: (earlier: T, later: T) => T,
  isBelowLevel: (pause: Interval) => boolean,
  gap_s?: number,
): T[] {
  const within = (limit_s: number, items: readonly T[]): T[] =>
    joinedWhere(items, (earlier, later) => later.start_s - earlier.end_s <= limit_s, join);
  if (gap_s !== undefined) return within(gap_s * (1 - 1e-9), pulses);
  if (pulses.length < 2) return [...pulses];
  const gaps = Float64Array.from(pulses.slice(1), ({ start_s }, index) => start_s - at(pulses, index).end_s).sort();
  const ends = [at(pulses, 0).start_s - recording.start_s, recording.end_s - (pulses.at(-1) as T).end_s];
  const usual_s = weightedMedian([...gaps, ...ends].map((value) => ({ value, weight: value }))) ?? 0;
  const durations = pulses.map(durationOf);
  const events = within(systematicGap(gaps, usual_s, durationOf(recording), sum(durations)) * (1 + 1e-9), pulses);
  // A rare kind of event has too few pauses to count, but they are short beside itself. In one below the level, the
  // device has not come back to rest.
  const between = events.slice(1).map(({ start_s }, index) => start_s - at(events, index).end_s);
  const maxGap_s = Math.min(usual_s, between.length >= MIN_GAPS ? median(between) : usual_s) / 4;
  const isPause = (earlier: T, later: T): boolean => {
    const pause = { start_s: earlier.end_s, end_s: later.start_s };
    const isShort = durationOf(pause) <= Math.max(durationOf(earlier), durationOf(later)) / 2;
    return isShort && (durationOf(pause) <= maxGap_s || isBelowLevel(pause));
  };
  return joinedWhere(events, isPause, join);
}
