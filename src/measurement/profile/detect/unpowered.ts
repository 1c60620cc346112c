import { at, range } from "../../../core/arrays.js";
import { median, quantile, standardDeviation } from "../../../core/statistics.js";
import { type BinRange, lengthOf, sumOver } from "./bins.js";
import { bestCut } from "./noise.js";

/** Without power, a meter reads below this share of the least that the device draws, */
const MAX_SHARE = 0.33;
/** and no more than its own offset. That is larger in the range that it takes for a large current. */
const FINE_OFFSET_A = 0.3e-6;
const COARSE_OFFSET_A = 2e-6;
const COARSE_SHARE = 0.002;
const MIN_SLEEP_A = 0.1e-6;
const MIN_BINS = 8;
const BLOCKS = 32;
const PER_BLOCK = 251;

function readsZero(values: Float32Array, span: BinRange, powered_A: number): boolean {
  const mean = sumOver(values, span) / lengthOf(span);
  if (lengthOf(span) < MIN_BINS || Math.abs(mean) >= MAX_SHARE * powered_A) return false;
  const noise = standardDeviation(values.subarray(span.from, Math.min(span.to, span.from + 4096)));
  return mean < FINE_OFFSET_A || (mean < COARSE_SHARE * powered_A && mean < Math.max(COARSE_OFFSET_A, noise));
}

/** The length of the stretch that lies furthest below `limit` in sum (Kadane's maximum subarray). */
function longestDip(values: Float32Array, { from, to }: BinRange, limit: number): number {
  let [start, total, best, length] = [from, 0, 0, 0];
  for (let index = from; index < to; index++) {
    total += limit - (values[index] as number);
    if (total <= 0) {
      start = index + 1;
      total = 0;
    } else if (total > best) [best, length] = [total, index + 1 - start];
  }
  return length;
}

/** The bins between power-on and power-off. `busy` flags the largest activity. */
export function poweredRange(values: Float32Array, busy: Uint8Array): BinRange {
  const whole = { from: 0, to: values.length };
  const active = { from: busy.indexOf(1), to: busy.lastIndexOf(1) + 1 };
  if (active.from < 0) return whole;
  const size = Math.floor(lengthOf(active) / BLOCKS);
  const between = size > 0 ? range(BLOCKS).map((block) => active.from + block * size) : [];
  const levels = between.map((from) =>
    median(range(PER_BLOCK).map((step) => at(values, from + Math.floor((step * size) / PER_BLOCK)))),
  );
  const lowest_A = levels.length > 0 ? quantile(levels, 0.1) : at(values, active.from);
  const limit = MAX_SHARE * lowest_A;
  const last = values.length - 1;
  const on = bestCut({ from: 0, to: active.from }, (index) => limit - (values[index] as number));
  const off =
    values.length -
    bestCut({ from: 0, to: values.length - active.to }, (back) => limit - (values[last - back] as number));
  const ends = [
    { from: 0, to: on },
    { from: off, to: values.length },
  ];
  const candidates = ends.map((end) => readsZero(values, end, lowest_A));
  if (!candidates.includes(true)) return whole;
  // A device that comes back to that current is asleep there, as it is between a regulator's pulses.
  const dip = longestDip(values, { from: on, to: off }, Math.max(limit, FINE_OFFSET_A));
  const [before, after] = ends.map((end, side) => candidates[side] && lengthOf(end) > 2 * dip);
  // So is one that wakes up once, unless it is on for most of the recording, and else draws less than any device
  // does asleep.
  const isOneEvent = sumOver(busy, active) > 0.5 * lengthOf(active) && on > 0 && off < values.length;
  const wakesOnce = isOneEvent && (off - on < values.length / 2 || sumOver(values, at(ends, 0)) / on > MIN_SLEEP_A);
  return wakesOnce ? whole : { from: before ? on : 0, to: after ? off : values.length };
}
