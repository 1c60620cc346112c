// Joins the pulses of one wake-up, such as a crystal's start and the three packets of a BLE advertisement.
import { at, firstWhere } from "../../../core/arrays.js";
import { extent, median, sum } from "../../../core/statistics.js";
import { periodOf } from "../period.js";
import { usualLength } from "./noise.js";

export interface Interval {
  start_s: number;
  end_s: number;
}

/** An event, with the longest pause in it. */
export interface JoinedPulses extends Interval {
  pause_s?: number;
}

/** What the trace says of an interval. */
export interface IntervalFigures {
  /** Above the state. */
  chargeIn(interval: Interval): number;
  /** Without the recording's gaps. */
  measuredTime(pause: Interval): number;
  isBelowLevel(pause: Interval): boolean;
}

/** A pause within an event is this much shorter than the usual one between events. */
const MIN_GAP_RATIO = 8;
/** Pauses of a length belong to the events if this share of them has one, or if chance cannot explain their number. */
const COMMON_SHARE = 0.5;
/**
 * A train with more pulses, or with pauses that add up to more of the usual one, is a series of events, unless its
 * pulses fill `MIN_DUTY` of its time.
 */
const MAX_PAUSED_SHARE = 0.25;
const MAX_SPARSE_PULSES = 24;
const MIN_DUTY = 0.2;
/** Fewer gaps may all lie within one event. */
const MIN_GAPS = 12;
/** A train that is seen only once is a series if this many like parts keep a period, and fill this share of it. */
const SERIES = { count: 4, minPeriod_s: 0.019, share: 0.8 };
/**
 * A regulator's pulses keep in step with the wake-ups. Small pulses at an event's ends are no part of it if they lie
 * this far off, and would make it so many times as long.
 */
const STRAY = { charge_C: 2e-6, share: 0.25, pause_s: 5e-3, lengthening: 3 };

export const durationOf = ({ start_s, end_s }: Interval): number => end_s - start_s;

/** The times before, between and after the items. */
function pausesAround(items: readonly Interval[], { start_s, end_s }: Interval): Interval[] {
  return [...items, { start_s: end_s }].map((item, index) => ({
    start_s: items[index - 1]?.end_s ?? start_s,
    end_s: item.start_s,
  }));
}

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

function joinedWhere(
  items: readonly JoinedPulses[],
  belongs: (earlier: Interval, later: Interval) => boolean,
): JoinedPulses[] {
  const joined: JoinedPulses[] = [];
  for (let later of items) {
    while (joined.length > 0 && belongs(joined.at(-1) as Interval, later)) {
      const earlier = joined.pop() as JoinedPulses;
      const pause_s = Math.max(earlier.pause_s ?? 0, later.pause_s ?? 0, later.start_s - earlier.end_s);
      later = { start_s: earlier.start_s, end_s: later.end_s, pause_s };
    }
    joined.push(later);
  }
  return joined;
}

/** Joins across the pauses that last no longer than `gap_s`. */
export function joinWithin(pulses: readonly Interval[], gap_s: number): JoinedPulses[] {
  return joinedWhere(pulses, (earlier, later) => later.start_s - earlier.end_s <= gap_s);
}

/** The pulses that an event was joined from. */
export function pulsesIn(pulses: readonly Interval[], { start_s, end_s }: Interval): Interval[] {
  const placeOf = (time_s: number): number => firstWhere(pulses.length, (index) => at(pulses, index).start_s >= time_s);
  return pulses.slice(placeOf(start_s), placeOf(end_s));
}

function withoutStrays(event: JoinedPulses, pulses: readonly Interval[], trace: IntervalFigures): JoinedPulses[] {
  if ((event.pause_s ?? 0) <= STRAY.pause_s) return [event];
  const parts = joinWithin(pulsesIn(pulses, event), STRAY.pause_s);
  const charges = parts.map((part) => trace.chargeIn(part));
  const limit_C = Math.min(STRAY.charge_C, STRAY.share * extent(charges)[1]);
  const isMain = (charge_C: number): boolean => charge_C >= limit_C;
  const [from, to] = [charges.findIndex(isMain), charges.findLastIndex(isMain) + 1];
  const [main] = joinWithin(parts.slice(from, to), Number.POSITIVE_INFINITY);
  if (!main || STRAY.lengthening * durationOf(main) > durationOf(event)) return [event];
  return [...parts.slice(0, from), main, ...parts.slice(to)];
}

function joinByPauses(pulses: readonly Interval[], span: Interval, trace: IntervalFigures): JoinedPulses[] {
  const around = pausesAround(pulses, span);
  const usual_s = usualLength(around.map((pause) => trace.measuredTime(pause)));
  const gaps = Float64Array.from(around.slice(1, -1), durationOf).sort();
  const gap_s = systematicGap(gaps, usual_s, trace.measuredTime(span), sum(pulses.map(durationOf)));
  const events = joinWithin(pulses, gap_s * (1 + 1e-9)).flatMap((event) => withoutStrays(event, pulses, trace));
  // A rare kind of event has too few pauses to count, but they are short beside itself.
  const rests = pausesAround(events, span);
  const between = rests.slice(1, -1).map(durationOf);
  const maxGap_s = Math.min(usual_s, between.length >= MIN_GAPS ? median(between) : usual_s) / 4;
  // In a pause below the level, the device has not come back to rest, unless most pauses are so.
  const low_s = sum(rests.filter((pause) => trace.isBelowLevel(pause)).map(durationOf));
  const isLowRare = low_s < sum(rests.map(durationOf)) / 2;
  return joinedWhere(events, (earlier, later) => {
    const pause = { start_s: earlier.end_s, end_s: later.start_s };
    const isShort = durationOf(pause) <= Math.max(durationOf(earlier), durationOf(later)) / 2;
    return isShort && (durationOf(pause) <= maxGap_s || (isLowRare && trace.isBelowLevel(pause)));
  });
}

function isRegularSeries(parts: readonly Interval[]): boolean {
  const usual_s = usualLength(parts.map(durationOf));
  const like = parts.filter((part) => Math.abs(Math.log2(durationOf(part) / usual_s)) <= 1);
  return (
    like.length >= SERIES.count &&
    sum(like.map(durationOf)) >= SERIES.share * sum(parts.map(durationOf)) &&
    (periodOf(like, ({ start_s }) => start_s)?.period_s ?? 0) >= SERIES.minPeriod_s
  );
}

/** The pauses themselves say which of them lie within events. */
export function joinPulses(pulses: readonly Interval[], recording: Interval, trace: IntervalFigures): JoinedPulses[] {
  if (pulses.length < 2) return [...pulses];
  const events = joinByPauses(pulses, recording, trace);
  // Beside a long idle time before and after it, a whole test run looks like one event.
  const longest = events.reduce((a, b) => (durationOf(b) > durationOf(a) ? b : a));
  if (events.some((other) => other !== longest && durationOf(other) > durationOf(longest) / 2)) return events;
  const parts = joinByPauses(pulsesIn(pulses, longest), longest, trace);
  return isRegularSeries(parts) ? events.flatMap((event) => (event === longest ? parts : event)) : events;
}
