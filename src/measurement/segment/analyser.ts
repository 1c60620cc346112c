import { at, range } from "../../core/arrays.js";
import type { LogicCapture } from "../trace/logic/capture.js";
import { refuseUnlessFound } from "./align.js";
import { logJitter } from "./log-jitter.js";
import { markerFinders } from "./match/by-marker.js";
import { findPieces, longestOf, rateErrorOf } from "./match/pieces.js";
import { place } from "./match/place.js";
import { damageOutside, type Survey, type Toggle } from "./meter/survey.js";
import { isTimed, type ReplayedEvent } from "./replay.js";
import type { Alignment } from "./types.js";

/** A capture does not state its rate. It is taken to be this fast, and a slower one counts as jitter in the log. */
const RESOLUTION_S = 1e-6;

/** The log on a logic analyser's clock, and what the marker says about the board's. */
export interface Retimed {
  steps: ReplayedEvent[];
  alignment: Pick<Alignment, "marker" | "inverted" | "rateError">;
}

export function surveyOfCapture({ start_s, end_s, channels }: LogicCapture, wanted: readonly string[]): Survey {
  const toggles = [...channels]
    .filter(([name]) => wanted.includes(name))
    .map(([name, { initial, edges_s }]): [string, Toggle[]] => [
      name,
      range(edges_s.length).map((edge) => ({
        time_s: at(edges_s, edge) + RESOLUTION_S / 2,
        slack_s: RESOLUTION_S,
        high: (initial + edge) % 2 === 0,
      })),
    ]);
  // A capture that is triggered by the marker starts on its first edge, and an export may end on the last.
  const span = { from_s: start_s - RESOLUTION_S, to_s: end_s + RESOLUTION_S };
  return { ...span, period_s: RESOLUTION_S, damage: damageOutside(span), toggles: new Map(toggles) };
}

/** Moves the log to the analyser's clock, which is steady and has the calls' true edges. */
export async function retimeByAnalyser(
  steps: readonly ReplayedEvent[],
  survey: Survey,
  source: string,
): Promise<Retimed> {
  const timed = steps.filter(isTimed);
  const jitter_s = logJitter(timed);
  const found = await findPieces(timed, survey, (wander) => markerFinders(survey, { jitter_s, wander }));
  refuseUnlessFound(found, timed, source);
  const placed = found.pieces.flatMap((piece) => place(piece, jitter_s, survey.period_s));
  const times = new Map(placed.map(({ step, start_s, end_s }) => [step.event, { start_s, end_s, epoch: 0 }]));
  const longest = longestOf(found.pieces);
  return {
    steps: steps.map((step) => ({ ...step, time: times.get(step.event) })),
    alignment: { marker: longest.marker?.channel, inverted: longest.marker?.inverted, rateError: rateErrorOf(longest) },
  };
}
