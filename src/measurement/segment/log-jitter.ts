import { at, groupBy } from "../../core/arrays.js";
import type { TimedStep } from "./replay.js";

/** Even a fast timer is read a little before or after the moment that it stands for. */
export const MIN_JITTER_S = 2e-6;
/** Times that are written to the microsecond differ from the timer's by this much. */
const ROUNDING_S = 2.5e-6;
const MAX_STEPS = 2000;
const MAX_TICKS_TESTED = 8;

/**
 * The standard deviation of a logged time. A slow timer is recognised by its ticks: like lengths differ by whole
 * ticks, and all calls last whole ticks.
 */
export function logJitter(all: readonly TimedStep[]): number {
  const steps = all.slice(0, MAX_STEPS);
  const calls = steps.map(({ label, time }) => ({ kind: label, length_s: time.end_s - time.start_s }));
  const stays = steps
    .slice(1)
    .map(({ time }, index) => ({ kind: "", length_s: time.start_s - at(steps, index).time.end_s }));
  const differences = [...groupBy([...calls, ...stays], ({ kind }) => kind).values()].flatMap((group) => {
    const lengths = group.map(({ length_s }) => length_s).sort((a, b) => a - b);
    return lengths.slice(1).map((length_s, index) => length_s - at(lengths, index));
  });
  const tick_s = Math.min(...differences.filter((difference_s) => difference_s > ROUNDING_S));
  const short = [...calls.map(({ length_s }) => length_s), ...differences].filter(
    (length_s) => length_s < MAX_TICKS_TESTED * tick_s,
  );
  const isWhole = (length_s: number): boolean => {
    const ticks = Math.round(length_s / tick_s);
    return Math.abs(length_s - ticks * tick_s) <= ROUNDING_S * (1 + ticks / 2);
  };
  const isSlow = Number.isFinite(tick_s) && tick_s > 8 * ROUNDING_S && short.every(isWhole);
  return isSlow ? tick_s / Math.sqrt(12) : MIN_JITTER_S;
}
