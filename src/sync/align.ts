import { at } from "../core/arrays.js";
import { WattomataError } from "../core/errors.js";
import type { Observer } from "../core/observer.js";
import { robustDeviation } from "../core/statistics.js";
import { fitClock } from "./clock/fit.js";
import { estimateLag } from "./edges/lag.js";
import { seenEdges } from "./edges/refine.js";
import { type Marker, markerFinder, powerFinder } from "./match/finders.js";
import { findPieces, type Piece, type Pieces, rateErrorOf } from "./match/pieces.js";
import { likelyTime, type Pulse } from "./meter/pulses.js";
import type { Toggle } from "./meter/survey.js";
import { type Lag, type Placed, place, type Recording } from "./placement.js";
import type { TimedStep } from "./replay.js";
import { thinned } from "./sorted.js";
import type { Alignment } from "./types.js";
import { warn } from "./warnings.js";

export interface Aligned {
  /** The events that were found, in stretches that each have one map. */
  stretches: Placed[][];
  lag: Lag;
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

/** Where the log is rougher than the marker, the marker has the last word on a call's edges. */
export function withinPulses(placed: Placed[], marker: Marker | undefined, period_s: number): Placed[] {
  const corrected = (time_s: number, toggle: Toggle): number =>
    Math.abs(time_s - likelyTime(toggle)) > Math.max(toggle.slack_s, period_s) * 2 + 30e-6
      ? likelyTime(toggle)
      : time_s;
  return placed.map((event) => {
    const pulse = marker?.pulses.get(event.step.event);
    if (!pulse || event.step.interrupt) return event;
    const [start_s, end_s] = [corrected(event.start_s, pulse.on), corrected(event.end_s, pulse.off)];
    const isRough = Math.abs(end_s - start_s - (event.end_s - event.start_s)) < 2.5e-3 && end_s >= start_s;
    return isRough && (start_s !== event.start_s || end_s !== event.end_s) ? { ...event, start_s, end_s } : event;
  });
}

/** Replaces the rough fixes of a piece that was found by the power with edges that are measured within a sample. */
async function refined(recording: Recording, piece: Piece, lag: Lag): Promise<Piece> {
  const fixes = await seenEdges(recording, place(piece.steps, piece.fit.map), lag);
  const events = (list: Piece["fixes"]): number => new Set(list.map(({ event }) => event)).size;
  const isEnough = events(fixes) >= Math.min(events(piece.fit.used) / 2, 1000) && fixes.length > 1;
  return isEnough ? { ...piece, fixes, fit: fitClock(fixes) } : piece;
}

function describe(pieces: readonly Piece[], longest: Piece, steps: readonly TimedStep[], lag: Lag): Alignment {
  const residuals = pieces.flatMap(({ fit: { map, used } }) =>
    thinned(used, MOST_RESIDUALS).map(({ board_s, meter_s }): [number, number] => [
      meter_s,
      meter_s - map.at(board_s).meter_s,
    ]),
  );
  const used = new Set(pieces.flatMap(({ fit }) => fit.used.map(({ event }) => event)));
  const hasPulses = steps.some(({ kind, event }) => kind === "pulse" && used.has(event));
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

/** Puts the log's events on the meter's clock. It tries the surveyed channels as the marker, and then the power. */
export async function align(
  recording: Recording,
  steps: readonly TimedStep[],
  marker: string | undefined,
  observer: Observer,
): Promise<Aligned> {
  const { survey, trace } = recording;
  const channels = [...survey.toggles.keys()];
  const finders = [...channels.map((channel) => markerFinder(survey, channel)), powerFinder(recording, steps)];
  const found = await findPieces(steps, survey, finders);
  refuseUnlessFound(found, steps, trace.source);
  if (marker !== undefined) warnOfUnusedMarker(found.pieces, marker, observer);

  const longest = found.pieces.reduce((a, b) => (b.steps.length > a.steps.length ? b : a));
  const byMap = ({ steps, fit, marker }: Piece, late_s = 0): Placed[] =>
    withinPulses(place(steps, fit.map, late_s), marker, survey.period_s);
  const rough = byMap(longest);
  const seen = await estimateLag(recording, rough);
  // Without a marker only the seen edges are known, and the true ones lie one time constant before them.
  const lag = longest.marker ? seen : { ...seen, delay_s: seen.decay_s };
  const pieces: Piece[] = [];
  for (const piece of found.pieces) {
    const expected = longest.marker ? { ...seen, delay_s: 0 } : seen;
    pieces.push(piece.marker ? piece : await refined(recording, piece, expected));
  }
  return {
    stretches: pieces.map((piece) =>
      piece === longest && piece.marker ? rough : byMap(piece, piece.marker ? 0 : lag.delay_s),
    ),
    lag,
    strayPulses: pieces.flatMap((piece) => piece.marker?.stray ?? []).sort((a, b) => a.on.time_s - b.on.time_s),
    alignment: describe(pieces, at(pieces, found.pieces.indexOf(longest)), steps, lag),
  };
}
