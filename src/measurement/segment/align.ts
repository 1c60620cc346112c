import { at, thinned } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { robustDeviation } from "../../core/statistics.js";
import type { ClockFit } from "./clock/fit.js";
import { clearOfJumps } from "./jumps.js";
import { logJitter } from "./log-jitter.js";
import { markerFinders } from "./match/by-marker.js";
import { powerFinder } from "./match/by-power.js";
import { findPieces, type LogPiece, type LogPieces, longestOf, rateErrorOf, shareMatched } from "./match/pieces.js";
import { looseReason, uncertaintyReason } from "./match-quality.js";
import type { Pulse } from "./meter/pulses.js";
import type { Lag, PlacedCall, SurveyedTrace } from "./placement.js";
import { type PlacedPiece, refinePlacement } from "./refine-placement.js";
import type { TimedStep } from "./replay.js";
import type { Alignment } from "./types.js";
import { warn } from "./warnings.js";

export interface Aligned {
  /** The events that were found, in stretches that each have one map. */
  stretches: PlacedCall[][];
  lag: Lag;
  /** Whether the times alone show that the log belongs to the trace. */
  unique: boolean;
  /** Set if the times fit so weakly that only the powers can confirm the log. */
  uncertainty?: string;
  strayPulses: Pulse[];
  alignment: Alignment;
}

const MIN_PLACED_SHARE = 0.5;
export const MAX_RESIDUALS = 2000;

export function mismatch(source: string, cause: string): WattomataError {
  return new WattomataError(`the log and the trace do not match: ${cause}`, {
    place: { file: source },
    nextStep: "Check that both come from the same run, and the marker's wire. Without a marker, add load pulses.",
  });
}

export function callsIn(steps: readonly TimedStep[]): number {
  return steps.filter(({ kind }) => kind === "call").length;
}

export function refuseUnlessFound({ pieces, ambiguous }: LogPieces, steps: readonly TimedStep[], source: string): void {
  const [found, all] = [callsIn(pieces.flatMap((piece) => piece.steps)), callsIn(steps)];
  if (found > 0 && found >= MIN_PLACED_SHARE * all) return;
  if (!ambiguous) throw mismatch(source, `${found > 0 ? `only ${found}` : "none"} of the ${all} calls can be found`);
  throw new WattomataError("the log matches the trace in more than one place, and the data cannot decide", {
    place: { file: source },
    nextStep: "Record from before the first call until after the last, or add load pulses, or vary the dwell times.",
  });
}

/** The meter's time of some of a map's points, and how far each lies from the map. */
export function residualsOf({ map, used }: ClockFit): Array<[time_s: number, residual_s: number]> {
  return thinned(used, MAX_RESIDUALS).map(({ board_s, meter_s }) => [meter_s, meter_s - map.at(board_s).meter_s]);
}

function describe(pieces: readonly LogPiece[], steps: readonly TimedStep[], lag: Lag): Alignment {
  const longest = longestOf(pieces);
  const residuals = pieces.flatMap(({ fit }) => residualsOf(fit));
  const matched = new Set(longest.points.map(({ event }) => event));
  const hasPulses = steps.some(({ kind, event }) => kind === "pulse" && matched.has(event));
  return {
    anchor: longest.marker ? "marker" : hasPulses ? "pulses" : "log",
    ...(longest.marker && { marker: longest.marker.channel, inverted: longest.marker.inverted }),
    rateError: rateErrorOf(longest),
    residual_s: robustDeviation(residuals.map(([, residual_s]) => residual_s)),
    shareUsed: shareMatched(pieces, steps),
    lag_s: Math.max(0, lag.delay_s),
    residuals: [...thinned(residuals, MAX_RESIDUALS)],
  };
}

function warnOfUnusedMarker(pieces: readonly LogPiece[], channel: string, observer: Observer): void {
  const without = pieces.find(({ marker }) => !marker);
  if (!without) return;
  const where = pieces.length > 1 ? ` from event ${at(without.steps, 0).event} on` : "";
  const message = `the marker ${channel} does not place the calls${where}, so the power does`;
  warn(observer, "marker-unusable", message, "Check the marker's wire and its channel.");
}

/** Puts the log's events on the meter's clock. It tries the surveyed channels as the marker, and then the power. */
export async function align(
  recording: SurveyedTrace,
  steps: readonly TimedStep[],
  { marker, hostStamped }: { marker?: string; hostStamped?: boolean },
  observer: Observer,
): Promise<Aligned & { pieces: PlacedPiece[] }> {
  const { survey, trace } = recording;
  const jitter_s = logJitter(steps);
  const byPower = powerFinder(recording, steps);
  const found = await findPieces(steps, survey, (wander) => [
    ...markerFinders(survey, { jitter_s, wander }),
    byPower({ jitter_s, wander, hostStamped }),
  ]);
  refuseUnlessFound(found, steps, trace.source);
  if (marker !== undefined) warnOfUnusedMarker(found.pieces, marker, observer);

  const { pieces, lag } = await refinePlacement(recording, clearOfJumps(found.pieces, observer), jitter_s);
  const alignment = describe(pieces, steps, lag);
  const bench = {
    period_s: survey.period_s,
    jitter_s: (hostStamped && longestOf(pieces).jitter_s) || jitter_s,
    hasMarker: marker !== undefined,
  };
  return {
    pieces,
    stretches: pieces.map(({ events }) => events),
    lag,
    unique: pieces.every(({ unique }) => unique),
    uncertainty: uncertaintyReason(alignment, steps, bench) ?? looseReason(longestOf(pieces)),
    strayPulses: pieces.flatMap((piece) => piece.marker?.stray ?? []).sort((a, b) => a.on.time_s - b.on.time_s),
    alignment,
  };
}
