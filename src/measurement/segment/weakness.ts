import { formatCount, formatQuantity } from "../../core/units.js";
import { MIN_FOR_VAGUE_MATCH } from "./match/finding.js";
import type { Alignment } from "./types.js";

/** Runs with one dwell time are so alike that this many calls of one may be met in the trace of another. */
const MAX_MET_BY_LUCK = 11;
/** The edges of another run are met no more closely than these shares of a sample and of the lag. */
const [LOOSE_SAMPLE, LOOSE_LAG] = [0.4, 0.2];
/** A match is patchy if it meets less than this share of the calls, or has had to do without the marker. */
const PATCHY = 0.6;

/** Why the times alone may be those of another run. */
export function weaknessOf(
  { anchor, residual_s, shareUsed, lag_s }: Alignment,
  calls: number,
  { period_s, jitter_s, hasMarker }: { period_s: number; jitter_s: number; hasMarker: boolean },
): string | undefined {
  const used = Math.round(shareUsed * calls);
  if (anchor === "marker" && (residual_s <= period_s || used > MAX_MET_BY_LUCK)) return undefined;
  const tooFew = `the match rests on ${formatCount(used, "call")}, too few`;
  if (used <= MAX_MET_BY_LUCK) return tooFew;
  const isLoose = residual_s > LOOSE_SAMPLE * period_s + LOOSE_LAG * lag_s + 2 * jitter_s;
  if (isLoose) return `the calls are met only to ${formatQuantity(residual_s, "s", 2)}, too loosely`;
  const isPatchy = hasMarker || shareUsed < PATCHY;
  return isPatchy && used < MIN_FOR_VAGUE_MATCH ? tooFew : undefined;
}
