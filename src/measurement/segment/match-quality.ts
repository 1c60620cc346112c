import { formatCount, formatQuantity } from "../../core/units.js";
import { MIN_FOR_COARSE_MATCH } from "./match/stretch.js";
import type { Alignment } from "./types.js";

/** Runs with one dwell time are so alike that this many calls of one may be matched in the trace of another. */
const MAX_CHANCE_MATCHES = 11;
/** The edges of another run are matched no more closely than these shares of a sample and of the lag. */
const [LOOSE_SAMPLE, LOOSE_LAG] = [0.4, 0.2];
/** A match is incomplete if it holds less than this share of the calls, or has had to do without the marker. */
const MIN_COMPLETE_SHARE = 0.6;

/** Why the times alone may be those of another run. */
export function uncertaintyReason(
  { anchor, residual_s, shareUsed, lag_s }: Alignment,
  calls: number,
  { period_s, jitter_s, hasMarker }: { period_s: number; jitter_s: number; hasMarker: boolean },
): string | undefined {
  const used = Math.round(shareUsed * calls);
  if (anchor === "marker" && (residual_s <= period_s || used > MAX_CHANCE_MATCHES)) return undefined;
  const tooFew = `the match rests on ${formatCount(used, "call")}, too few`;
  if (used <= MAX_CHANCE_MATCHES) return tooFew;
  const isLoose = residual_s > LOOSE_SAMPLE * period_s + LOOSE_LAG * lag_s + 2 * jitter_s;
  if (isLoose) return `the calls match the trace only to ${formatQuantity(residual_s, "s", 2)}, too loosely`;
  const isIncomplete = hasMarker || shareUsed < MIN_COMPLETE_SHARE;
  return isIncomplete && used < MIN_FOR_COARSE_MATCH ? tooFew : undefined;
}
