import { at, firstWhere, range } from "../../../core/arrays.js";
import { clamp, median } from "../../../core/statistics.js";
import type { BurstFilter } from "../meter/bursts.js";
import type { TimedStep } from "../replay.js";
import { sampled } from "../statistics.js";
import { lengthOf } from "./features.js";

/** A filter for the events of about one length. */
export interface LengthFilter extends Omit<BurstFilter, "sign"> {
  longest_s: number;
  typical_s: number;
}

/** In bins. A shorter call may still straddle two. */
export const MIN_WINDOW = 2;
/** One filter serves lengths that differ by up to this share: less, where its window would reach the next event. */
const [MIN_LENGTH_RANGE, MAX_LENGTH_RANGE] = [0.05, 0.25];
/** A reference window takes up no more than this share of the usual pause. */
const PAUSE_SHARE = 0.8;
/** Events up to this many times longer or shorter also make a filter respond. */
const SIMILAR = 4;
const EVENTS_PER_BLOCK = 4;

/** The most of the ascending times that lie within any `length_s`. */
function maxCountWithin(times: Float64Array, length_s: number): number {
  let maxCount = 1;
  for (let last = 0, first = 0; last < times.length; last++) {
    while ((times[last] as number) - (times[first] as number) >= length_s) first++;
    maxCount = Math.max(maxCount, last - first + 1);
  }
  return maxCount;
}

/** The filters that a log needs, from its shortest events to its longest. */
export function filterBank(steps: readonly TimedStep[], bin_s: number): LengthFilter[] {
  const lengths = Float64Array.from(steps, lengthOf);
  const starts = Float64Array.from(steps, ({ time }) => time.start_s);
  const order = range(steps.length).sort((a, b) => (lengths[a] as number) - (lengths[b] as number));
  const countUpTo = (length_s: number): number =>
    firstWhere(order.length, (rank) => at(lengths, at(order, rank)) > length_s);
  // A restart makes one pause negative, and a nested event many.
  const usualPause = (members: readonly number[]): number => {
    const pauses = sampled(members).flatMap((index) => {
      const { start_s, end_s } = at(steps, index).time;
      return [start_s - (steps[index - 1]?.time.end_s ?? start_s), (starts[index + 1] ?? end_s) - end_s];
    });
    return median(pauses.filter((pause_s) => pause_s > 0)) || Number.POSITIVE_INFINITY;
  };
  let span_s = Math.max(bin_s, at(lengths, steps.length - 1));
  for (let index = 1; index < starts.length; index++) span_s += Math.max(0, at(starts, index) - at(starts, index - 1));

  const filters: LengthFilter[] = [];
  for (let first = 0; first < order.length; ) {
    const shortest_s = at(lengths, at(order, first));
    const pause_s = usualPause(order.slice(first, countUpTo(shortest_s * (1 + MAX_LENGTH_RANGE))));
    const range_s = clamp(pause_s / 2, MIN_LENGTH_RANGE * shortest_s, MAX_LENGTH_RANGE * shortest_s);
    const end = countUpTo(shortest_s + Math.max(range_s, MIN_WINDOW * bin_s));
    const longest_s = at(lengths, at(order, end - 1));
    const length = Math.max(MIN_WINDOW, Math.ceil(longest_s / bin_s));
    const isSimilar = (length_s: number): boolean =>
      length_s < SIMILAR * length * bin_s && SIMILAR * Math.max(length_s, bin_s) >= length * bin_s;
    const similar = starts.filter((_, index) => isSimilar(lengths[index] as number)).sort();
    const block_s = Math.max((EVENTS_PER_BLOCK * span_s) / similar.length, EVENTS_PER_BLOCK * length * bin_s);
    filters.push({
      longest_s,
      typical_s: at(lengths, at(order, (first + end) >> 1)),
      length,
      side: Math.round(clamp((PAUSE_SHARE * pause_s) / bin_s, 1, length)),
      block: block_s / bin_s,
      total: similar.length,
      expected: maxCountWithin(similar, block_s),
    });
    first = end;
  }
  return filters;
}

/** The index of the filter that serves an event. */
export function filterFor(filters: readonly LengthFilter[], step: TimedStep): number {
  return firstWhere(filters.length - 1, (index) => at(filters, index).longest_s >= lengthOf(step));
}
