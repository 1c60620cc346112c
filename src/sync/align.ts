import { at } from "../core/arrays.js";
import { WattomataError } from "../core/errors.js";
import type { Observer } from "../core/observer.js";
import { quantile, robustDeviation } from "../core/statistics.js";
import { formatCount } from "../core/units.js";
import { type Fix, fitClock } from "./clock/fit.js";
import { estimateLag } from "./edges/lag.js";
import { seenEdges } from "./edges/refine.js";
import { logJitter } from "./log-jitter.js";
import { markerFinders } from "./match/by-marker.js";
import { powerFinder } from "./match/by-power.js";
import { findPieces, longestOf, type Piece, type Pieces, rateErrorOf } from "./match/pieces.js";
import { place } from "./match/place.js";
import type { Pulse } from "./meter/pulses.js";
import type { Lag, Placed, Recording } from "./placement.js";
import type { TimedStep } from "./replay.js";
import { thinned } from "./sorted.js";
import type { Alignment } from "./types.js";
import { warn } from "./warnings.js";

export interface Aligned {
  /** The events that were found, in stretches that each have one map. */
  stretches: Placed[][];
  lag: Lag;
  /** Whether the times alone show that the log belongs to the trace. */
  unique: boolean;
  strayPulses: Pulse[];
  alignment: Alignment;
}

const LEAST_PLACED_SHARE = 0.5;
export const MOST_RESIDUALS = 2000;

export function mismatch(source: string, cause: string): WattomataError {
  return new WattomataError(`the log and the trace do not match: ${cause}`, {
    place: { file: source },
    nextStep: "Check that both come from the same run, and the marker's wire. Without a marker, add load pulses.",
  });
}

function callsIn(steps: readonly TimedStep[]): number {
  return steps.filter(({ kind }) => kind === "call").length;
}

export function refuseUnlessFound({ pieces, ambiguous }: Pieces, steps: readonly TimedStep[], source: string): void {
  const [found, all] = [callsIn(pieces.flatMap((piece) => piece.steps)), callsIn(steps)];
  if (found > 0 && found >= LEAST_PLACED_SHARE * all) return;
  if (!ambiguous) throw mismatch(source, `${found > 0 ? `only ${found}` : "none"} of the ${all} calls can be found`);
  throw new WattomataError("the log matches the trace in more than one place, and the data cannot decide", {
    place: { file: source },
    nextStep: "Record from before the first call until after the last, or add load pulses, or vary the dwell times.",
  });
}

/** A marker that places the calls less closely than this share of a sample is helped by the edges in the power. */
const LOOSE_MARKER = 0.15;

function spreadOf(placed: readonly Placed[]): number {
  return quantile(
    thinned(placed, MOST_RESIDUALS).map(({ spread_s }) => spread_s),
    0.9,
  );
}

/**
 * Without a marker only the seen edges are known, and the true ones lie one time constant before them. A marker may
 * show a further delay, if it is sharp enough.
 */
function trueLag(seen: Lag, { marker }: Piece, spread_s: number, period_s: number): Lag {
  const isLoose = spread_s > LOOSE_MARKER * period_s && Math.abs(seen.delay_s - seen.decay_s) < 3 * spread_s;
  return !marker || isLoose ? { delay_s: seen.decay_s, decay_s: seen.decay_s } : seen;
}

/** The piece with edges that are measured within a sample: in place of rough changes, or beside a marker's pulses. */
function withEdges(piece: Piece, seen: readonly Fix[], { delay_s }: Lag): Piece {
  const early = (fix: Fix): Fix => ({ ...fix, meter_s: fix.meter_s - delay_s });
  const events = (fixes: readonly Fix[]): number => new Set(fixes.map(({ event }) => event)).size;
  const isEnough = seen.length > 1 && events(seen) >= Math.min(events(piece.fit.used) / 2, MOST_RESIDUALS);
  const fixes = piece.marker ? [...piece.fixes, ...seen.map(early)] : (isEnough ? seen : piece.fixes).map(early);
  return { ...piece, fit: fitClock(fixes) };
}

function describe(pieces: readonly Piece[], longest: Piece, steps: readonly TimedStep[], lag: Lag): Alignment {
  const residuals = pieces.flatMap(({ fit: { map, used } }) =>
    thinned(used, MOST_RESIDUALS).map(({ board_s, meter_s }): [number, number] => [
      meter_s,
      meter_s - map.at(board_s).meter_s,
    ]),
  );
  const used = new Set(pieces.flatMap(({ fit }) => fit.used.map(({ event }) => event)));
  const matched = new Set(longest.fixes.map(({ event }) => event));
  const hasPulses = steps.some(({ kind, event }) => kind === "pulse" && matched.has(event));
  return {
    anchor: longest.marker ? "marker" : hasPulses ? "pulses" : "log",
    ...(longest.marker && { marker: longest.marker.channel, inverted: longest.marker.inverted }),
    rateError: rateErrorOf(longest),
    residual_s: robustDeviation(residuals.map(([, residual_s]) => residual_s)),
    shareUsed: callsIn(steps.filter(({ event }) => used.has(event))) / callsIn(steps),
    lag_s: Math.max(0, lag.delay_s),
    residuals: [...thinned(residuals, MOST_RESIDUALS)],
  };
}

function warnOfUnusedMarker(pieces: readonly Piece[], channel: string, observer: Observer): void {
  const without = pieces.find(({ marker }) => !marker);
  if (!without) return;
  const where = pieces.length > 1 ? ` from event ${at(without.steps, 0).event} on` : "";
  const message = `the marker ${channel} does not place the calls${where}, so the power does`;
  warn(observer, "marker-unusable", message, "Check the marker's wire and its channel.");
}

/** Runs with one dwell time are so alike that this many calls of one may be met in the trace of another. */
const MOST_MET_BY_LUCK = 11;

function warnOfThinMatch(
  { anchor, residual_s, shareUsed }: Alignment,
  calls: number,
  period_s: number,
  observer: Observer,
): void {
  const used = Math.round(shareUsed * calls);
  if (used > MOST_MET_BY_LUCK || (anchor === "marker" && residual_s <= period_s)) return;
  const message = `the match rests on ${formatCount(used, "call")}, too few to rule out the log of another run`;
  warn(
    observer,
    "match-uncertain",
    message,
    "Check that log and trace come from one run. More calls or a marker settle it.",
  );
}

/** Puts the log's events on the meter's clock. It tries the surveyed channels as the marker, and then the power. */
export async function align(
  recording: Recording,
  steps: readonly TimedStep[],
  marker: string | undefined,
  observer: Observer,
): Promise<Aligned> {
  const { survey, trace } = recording;
  const jitter_s = logJitter(steps);
  const found = await findPieces(steps, survey, (wander) => [
    ...markerFinders(survey, { jitter_s, wander }),
    powerFinder(recording, steps, { jitter_s, wander }),
  ]);
  refuseUnlessFound(found, steps, trace.source);
  if (marker !== undefined) warnOfUnusedMarker(found.pieces, marker, observer);

  const placeOf = (piece: Piece): Placed[] => place(piece, jitter_s, survey.period_s);
  const stretches = found.pieces.map(placeOf);
  const main = found.pieces.indexOf(longestOf(found.pieces));
  const seen = await estimateLag(recording, at(stretches, main));
  const lag = trueLag(seen, at(found.pieces, main), spreadOf(at(stretches, main)), survey.period_s);
  const pieces = [...found.pieces];
  for (const [index, piece] of found.pieces.entries()) {
    const rough = at(stretches, index);
    const isSharp = piece.marker && spreadOf(rough) <= LOOSE_MARKER * survey.period_s;
    if (isSharp || (piece.marker && piece.fit.scatter > survey.period_s ** 2 / 12)) continue;
    // A map through changes of the power is late already.
    const delay_s = index === main ? seen.delay_s : piece.marker ? lag.delay_s : 0;
    pieces[index] = withEdges(piece, await seenEdges(recording, rough, { ...lag, delay_s }), lag);
    stretches[index] = placeOf(at(pieces, index));
  }
  const alignment = describe(pieces, at(pieces, main), steps, lag);
  warnOfThinMatch(alignment, callsIn(steps), survey.period_s, observer);
  return {
    stretches,
    lag,
    unique: pieces.every(({ unique }) => unique),
    strayPulses: pieces.flatMap((piece) => piece.marker?.stray ?? []).sort((a, b) => a.on.time_s - b.on.time_s),
    alignment,
  };
}
