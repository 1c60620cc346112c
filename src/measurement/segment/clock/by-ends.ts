import { at } from "../../../core/arrays.js";
import { median } from "../../../core/statistics.js";
import { filterBank, filterFor } from "../match/filter-bank.js";
import { findBursts } from "../meter/bursts.js";
import type { EnergyCurve } from "../meter/energy-curve.js";
import type { TimedStep } from "../replay.js";
import { type KnownClock, middleOf } from "./extend.js";

/** Of the typical burst. A weaker one is noise in the time before or after the run. */
const MIN_STRENGTH = 0.3;
/** A straight line through the run's ends is trusted for this many events. */
const TRUSTED_EVENTS = 10;

/** When the bursts that look like `step` happen. */
function burstTimes(curve: EnergyCurve, steps: readonly TimedStep[], step: TimedStep): number[] {
  const filters = filterBank(steps, curve.bin_s);
  const bursts = findBursts(curve, { ...at(filters, filterFor(filters, step)), sign: 1 });
  const least = MIN_STRENGTH * median(bursts.map(({ strength }) => strength));
  return bursts.filter(({ strength }) => strength >= least).map(({ centre }) => curve.timeAt(centre));
}

/**
 * A guess at the clock of a run that was recorded whole: its first event is the first burst, and its last event the
 * last. `head` and `tail` are the events at the log's two ends.
 */
export function clockByEnds(
  curve: EnergyCurve,
  head: readonly TimedStep[],
  tail: readonly TimedStep[],
): KnownClock | undefined {
  const [first, last] = [at(head, 0), at(tail, tail.length - 1)];
  const [first_s, last_s] = [burstTimes(curve, head, first)[0], burstTimes(curve, tail, last).at(-1)];
  if (first_s === undefined || last_s === undefined) return undefined;
  const from_s = middleOf(first);
  const rate = (last_s - first_s) / (middleOf(last) - from_s);
  return {
    from_s,
    to_s: middleOf(at(head, TRUSTED_EVENTS)),
    at: (board_s) => ({ meter_s: first_s + rate * (board_s - from_s), variance: curve.bin_s ** 2 }),
  };
}
