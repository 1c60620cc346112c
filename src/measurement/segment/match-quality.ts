import type { Observer } from "../../core/observer.js";
import { median } from "../../core/statistics.js";
import { formatCount, formatQuantity } from "../../core/units.js";
import { lengthOf } from "./match/features.js";
import { type MatchedStretch, MIN_FOR_COARSE_MATCH } from "./match/stretch.js";
import type { TimedStep } from "./replay.js";
import { sampled } from "./statistics.js";
import type { Alignment } from "./types.js";
import { warn } from "./warnings.js";

/** Runs with one dwell time are so alike that this many calls of one may be matched in the trace of another. */
const MAX_CHANCE_MATCHES = 11;
/** The edges of another run are matched no more closely than these shares of a sample, the lag and a call. */
const [LOOSE_SAMPLE, LOOSE_LAG, LOOSE_LENGTH] = [0.4, 0.2, 0.03];
const MIN_ALIKE = 5;
/** In nats a hit. */
const MIN_GAIN = 1;
/** A match is incomplete if it holds less than this share of the calls, or has had to do without the marker. */
const MIN_COMPLETE_SHARE = 0.6;

/** Why the times alone may be those of another run. */
export function uncertaintyReason(
  { anchor, residual_s, shareUsed, lag_s }: Alignment,
  steps: readonly TimedStep[],
  { period_s, jitter_s, hasMarker }: { period_s: number; jitter_s: number; hasMarker: boolean },
): string | undefined {
  const calls = steps.filter(({ kind }) => kind === "call");
  const used = Math.round(shareUsed * calls.length);
  if (anchor === "marker" && (residual_s <= period_s || used > MAX_CHANCE_MATCHES)) return undefined;
  const tooFew = `the match rests on ${formatCount(used, "call")}, too few`;
  // The first call differs by its source state. If the others are alike, a log with the same times says the same.
  const areAlike = used >= MIN_ALIKE && calls.every(({ label }, index) => index === 0 || label === calls[1]?.label);
  if (used <= MAX_CHANCE_MATCHES && !areAlike) return tooFew;
  const length_s = median(sampled(calls).map(lengthOf));
  const isLoose = residual_s > LOOSE_SAMPLE * period_s + LOOSE_LAG * lag_s + LOOSE_LENGTH * length_s + 2 * jitter_s;
  if (isLoose) return `the calls match the trace only to ${formatQuantity(residual_s, "s", 2)}, too loosely`;
  const isIncomplete = hasMarker || shareUsed < MIN_COMPLETE_SHARE;
  return isIncomplete && used < MIN_FOR_COARSE_MATCH ? tooFew : undefined;
}

/** A match by the power whose hits are each little better than chance. */
export function looseReason({ marker, score, points }: MatchedStretch): string | undefined {
  return !marker && score < MIN_GAIN * points.length ? "the calls stand out of the trace too little" : undefined;
}

export function warnOfUncertainMatch(reason: string, observer: Observer): void {
  const nextStep = "Check that log and trace come from one run. More calls or a marker settle it.";
  warn(observer, "match-uncertain", `${reason} to rule out the log of another run`, nextStep);
}
