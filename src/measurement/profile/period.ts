import { at } from "../../core/arrays.js";
import { mean, median, standardDeviation } from "../../core/statistics.js";

export interface Period {
  period_s: number;
  /** The intervals' standard deviation. */
  jitter_s: number;
  /** The share of the intervals that last one period. */
  share: number;
}

/** These shares of the intervals must last one period, and a whole number of periods. */
const MIN_SINGLE_SHARE = 0.5;
const MIN_WHOLE_SHARE = 0.7;
/** BLE adds up to 10 ms to an interval of 20. */
const MAX_JITTER = 0.25;

/** Random times look regular by chance, the more often the fewer they are. */
function toleranceFor(intervals: number): number {
  return intervals < 3 ? 0.03 : intervals < 8 ? 0.1 : MAX_JITTER;
}

export function intervalsOf(times_s: readonly number[]): number[] {
  return times_s.slice(1).map((time_s, index) => time_s - at(times_s, index));
}

/** The period of ascending times, where they have one. Some may be missing, and some extra. */
export function periodOf(times_s: readonly number[]): Period | undefined {
  const intervals = intervalsOf(times_s);
  const usual = median(intervals);
  if (intervals.length < 2 || !(usual > 0)) return undefined;
  const tolerance = toleranceFor(intervals.length);
  const whole = intervals.filter((one) => Math.abs(one / usual - Math.max(1, Math.round(one / usual))) <= tolerance);
  const single = whole.filter((one) => one < 1.5 * usual);
  const share = single.length / intervals.length;
  if (single.length < 2 || share < MIN_SINGLE_SHARE || whole.length < MIN_WHOLE_SHARE * intervals.length)
    return undefined;
  const near = intervals.filter((one) => Math.abs(one / usual - 1) <= MAX_JITTER);
  return { period_s: mean(near), jitter_s: standardDeviation(near), share };
}
