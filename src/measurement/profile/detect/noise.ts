import { sum } from "../../../core/statistics.js";
import { type BinRange, lengthOf } from "./bins.js";

/** Enough for the quantiles that the detector takes. */
const SAMPLE_SIZE = 4096;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;
/** Rounding shows as single samples one step off. This share of the smallest changes must be such. */
const MIN_FLICKER_SHARE = 0.2;

/** A sample of `count` values, ascending and without NaN. Its places are irregular, so that no period aliases. */
export function sortedSample(count: number, valueAt: (index: number) => number): Float64Array {
  const size = Math.min(count, SAMPLE_SIZE);
  const sample = new Float64Array(size);
  let taken = 0;
  for (let index = 0; index < size; index++) {
    const value = valueAt(Math.floor(((index + ((index * GOLDEN_RATIO) % 1)) * count) / size));
    if (!Number.isNaN(value)) sample[taken++] = value;
  }
  return sample.subarray(0, taken).sort();
}

/**
 * The meter's resolution where its readings flicker by one step, and else 0. Most readings of such a meter are equal,
 * so quantiles see no noise.
 */
export function flickerStep(values: Float32Array): number {
  const last = values.length - 1;
  let step = Number.POSITIVE_INFINITY;
  for (let index = 0; index < last; index++) {
    const change = Math.abs((values[index + 1] as number) - (values[index] as number));
    if (change > 0 && change < step) step = change;
  }
  let [changes, reverted, onGrid] = [0, 0, 0];
  for (let index = 0; index < last - 1; index++) {
    const before = values[index] as number;
    const change = Math.abs((values[index + 1] as number) - before);
    if (change === 0 || change > 1.5 * step) continue;
    changes++;
    if (values[index + 2] === before) reverted++;
    if (Math.abs(before) >= 0.99 * step || before === 0) onGrid++;
  }
  return changes > 0 && reverted >= MIN_FLICKER_SHARE * changes && onGrid === changes ? step : 0;
}

/**
 * The cut in `range` before which the terms add up to the most: a change point by cumulative sums (Page, 1954).
 * Of equal ones it is the last.
 */
export function bestCut(range: BinRange, termAt: (index: number) => number): number {
  let [best, bestTotal, total] = [range.from, 0, 0];
  for (let offset = 0; offset < lengthOf(range); offset++) {
    total += termAt(range.from + offset);
    if (total >= bestTotal) [best, bestTotal] = [range.from + offset + 1, total];
  }
  return best;
}

/** The median of lengths, each weighted by itself: the length in which a random moment lies. It is 0 for none. */
export function usualLength(lengths: readonly number[]): number {
  let left = sum(lengths) / 2;
  for (const length of Float64Array.from(lengths).sort()) {
    left -= length;
    if (left <= 0) return length;
  }
  return 0;
}
