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
const CLIPPING_SIGMAS = 3;

/** Random times look regular by chance, the more often the fewer they are. */
function toleranceFor(intervals: number): number {
  return intervals < 3 ? 0.03 : intervals < 8 ? 0.1 : MAX_JITTER;
}

/** The time from each of some ascending times to the next. It makes one typed array, as there may be a million. */
export function intervalsOf<T>(items: readonly T[], timeOf: (item: T) => number): Float64Array {
  const intervals = new Float64Array(Math.max(0, items.length - 1));
  for (let index = 0; index < intervals.length; index++)
    intervals[index] = timeOf(at(items, index + 1)) - timeOf(at(items, index));
  return intervals;
}

/**
 * The intervals of one period, by sigma clipping. A fixed window around the median would cut the tails off a wide jitter,
 * and so move the mean and understate its error.
 */
function regularIntervals(intervals: Float64Array, usual: number): Float64Array {
  const within = (centre: number, reach: number): Float64Array =>
    intervals.filter((one) => Math.abs(one - centre) <= reach);
  let regular = within(usual, MAX_JITTER * usual);
  for (;;) {
    const centre = mean(regular);
    const wider = within(centre, Math.min(CLIPPING_SIGMAS * standardDeviation(regular), centre / 2));
    if (wider.length <= regular.length) return regular;
    regular = wider;
  }
}

/** The period of ascending times, where they have one. Some may be missing, and some extra. */
export function periodOf<T>(items: readonly T[], timeOf: (item: T) => number): Period | undefined {
  const intervals = intervalsOf(items, timeOf);
  const usual = median(intervals);
  if (intervals.length < 2 || !(usual > 0)) return undefined;
  const tolerance = toleranceFor(intervals.length);
  let [whole, single] = [0, 0];
  for (const one of intervals) {
    const periods = Math.max(1, Math.round(one / usual));
    const isWhole = Math.abs(one / usual - periods) <= tolerance;
    if (isWhole) whole++;
    if (isWhole && periods === 1) single++;
  }
  const share = single / intervals.length;
  if (single < 2 || share < MIN_SINGLE_SHARE || whole < MIN_WHOLE_SHARE * intervals.length) return undefined;
  const regular = regularIntervals(intervals, usual);
  return { period_s: mean(regular), jitter_s: standardDeviation(regular), share };
}
