import { at, range } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { type Observer, silent } from "../../core/observer.js";
import { formatQuantity } from "../../core/units.js";
import type { LogicCapture } from "../trace/logic/capture.js";
import { type Aligned, align, refuseUnlessFound } from "./align.js";
import { logJitter } from "./log-jitter.js";
import { markerFinders } from "./match/by-marker.js";
import { findPieces, longestOf, rateErrorOf } from "./match/pieces.js";
import { place } from "./match/place.js";
import { damageOutside, type Survey, type Toggle } from "./meter/survey.js";
import { alignToPulses } from "./on-meter-clock.js";
import type { SurveyedTrace } from "./placement.js";
import { isTimed, type ReplayedEvent, type TimedStep } from "./replay.js";
import type { Alignment } from "./types.js";
import { warn } from "./warnings.js";

/** A capture does not state its rate. It is taken to be this fast, and a slower one counts as jitter in the log. */
const RESOLUTION_S = 1e-6;
/** A given offset agrees with the current to within this many samples and this share of the call. */
const [AGREEING_SAMPLES, AGREEING_SHARE] = [3, 0.1];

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

/** A wrong offset, or two clocks that drift apart, would give wrong energies and no other sign. */
async function checkOffset(recording: SurveyedTrace, steps: readonly TimedStep[], observer: Observer): Promise<void> {
  const found = await align(recording, steps, {}, silent).catch((error) => {
    if (!(error instanceof WattomataError)) throw error;
  });
  const events = found?.stretches.flat() ?? [];
  const misplaced = events.filter(({ step, start_s, end_s, deviation_s }) => {
    const limit_s = AGREEING_SAMPLES * (recording.survey.period_s + deviation_s) + AGREEING_SHARE * (end_s - start_s);
    return Math.abs(start_s - step.time.start_s) > limit_s;
  });
  const last = misplaced.at(-1);
  if (!last || misplaced.length < AGREEING_SHARE * events.length) return;
  const by_s = last.start_s - last.step.time.start_s;
  const where = `${formatQuantity(Math.abs(by_s), "s")} ${by_s > 0 ? "later" : "earlier"}`;
  const message = `the current shows event ${last.step.event} ${where} than the analyser's offset puts it`;
  warn(
    observer,
    "offset-differs",
    message,
    "Correct --analyser-offset, or leave it out if the two clocks drift apart.",
  );
}

/** Aligns events that are on the analyser's clock: by the offset where it is known, and else by the power. */
export async function alignFromAnalyser(
  recording: SurveyedTrace,
  steps: readonly ReplayedEvent[],
  first: Partial<Alignment>,
  offset_s: number | undefined,
  observer: Observer,
): Promise<Aligned> {
  const timed = steps.filter(isTimed);
  let aligned: Aligned;
  if (offset_s === undefined) aligned = await align(recording, timed, {}, observer);
  else {
    const moved = timed.map(({ time, ...step }) => ({
      ...step,
      time: { ...time, start_s: time.start_s + offset_s, end_s: time.end_s + offset_s },
    }));
    await checkOffset(recording, moved, observer);
    aligned = await alignToPulses(recording, moved, { channel: first.marker ?? "", inverted: first.inverted ?? false });
  }
  const rateError = (1 + (first.rateError ?? 0)) * (1 + aligned.alignment.rateError) - 1;
  return { ...aligned, alignment: { ...aligned.alignment, ...first, anchor: "marker", rateError } };
}
