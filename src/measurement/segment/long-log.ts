import { at, firstWhere, groupBy, range, thinned } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { silent } from "../../core/observer.js";
import { clamp, robustDeviation } from "../../core/statistics.js";
import { cropped } from "../trace/within.js";
import { align, MAX_RESIDUALS } from "./align.js";
import { extendClock } from "./clock/extend.js";
import { type ClockFit, fitClock } from "./clock/fit.js";
import { binLengthFor } from "./match/by-bursts.js";
import { longestOf } from "./match/pieces.js";
import { readEnergyCurve } from "./meter/energy-curve.js";
import { damageOutside } from "./meter/survey.js";
import type { SurveyedTrace } from "./placement.js";
import type { TimedStep } from "./replay.js";
import type { Alignment } from "./types.js";

/** A log of this many events is too long to be searched as a whole, if a part of it will do. */
export const LONG_LOG = 20_000;
/** A window in the middle of the trace, with about so many events, is looked for among so many in the middle of the log. */
const [WINDOW_EVENTS, SEARCHED_EVENTS] = [1000, 40_000];
/** The clock is then followed over this many events. */
const SAMPLED_EVENTS = 20_000;
/** In each of so many parts of the log, at least this share of the best part's events must be found. */
const [PARTS, MIN_RELATIVE_SHARE] = [50, 0.6];

/** The events by their place in time order. They are made on demand, since a million would fill the memory. */
export interface LongLog {
  length: number;
  at(index: number): TimedStep;
}

async function alignMiddle(
  { trace, survey }: SurveyedTrace,
  log: LongLog,
): Promise<Awaited<ReturnType<typeof align>> | undefined> {
  const [first_s, last_s] = [log.at(0).time.start_s, log.at(log.length - 1).time.start_s];
  const half_s = Math.min(((last_s - first_s) * WINDOW_EVENTS) / log.length, survey.to_s - survey.from_s) / 2;
  const middle_s = (survey.from_s + survey.to_s) / 2;
  const span = { from_s: middle_s - half_s, to_s: middle_s + half_s };
  const inside = survey.damage.filter(({ from_s, to_s }) => from_s > span.from_s && to_s < span.to_s);
  const window = { trace: cropped(trace, span), survey: { ...survey, ...span, damage: damageOutside(span, inside) } };
  const count = Math.min(SEARCHED_EVENTS, log.length);
  const middle = firstWhere(log.length, (index) => log.at(index).time.start_s >= (first_s + last_s) / 2);
  const first = clamp(middle - (count >> 1), 0, log.length - count);
  const steps = range(count).map((index) => log.at(first + index));
  return align(window, steps, { hostStamped: true }, silent).catch((error) => {
    if (error instanceof WattomataError) return undefined;
    throw error;
  });
}

/** Aligns the middle of the trace, and follows the clock from there. Undefined where that does not hold throughout. */
export async function alignLongLog(
  recording: SurveyedTrace,
  log: LongLog,
): Promise<{ fit: ClockFit; alignment: Alignment; jitter_s: number } | undefined> {
  const aligned = await alignMiddle(recording, log);
  if (!aligned || aligned.uncertainty) return undefined;
  const { fit: middle, shift_s, jitter_s = 0 } = longestOf(aligned.pieces);
  const known = {
    from_s: at(middle.used, 0).board_s,
    to_s: at(middle.used, middle.used.length - 1).board_s,
    at: (board_s: number) => {
      const { meter_s, variance } = middle.map.at(board_s);
      return { meter_s: meter_s + shift_s, variance };
    },
  };
  const count = Math.min(SAMPLED_EVENTS, log.length);
  const sample = range(count).map((index) => log.at(Math.floor((index * log.length) / count)));
  const curve = await readEnergyCurve(recording.trace, recording.survey, binLengthFor(sample, recording.survey));
  const { points, covered } = extendClock(curve, known, sample, jitter_s);

  // After a jump of a clock, only chance finds a burst.
  const found = new Set(points.map(({ event }) => event));
  const inOrder = covered.map(({ event }) => event).sort((a, b) => a - b);
  const parts = [...groupBy(inOrder.keys(), (index) => Math.floor((index * PARTS) / inOrder.length)).values()];
  const shares = parts.map((part) => part.filter((index) => found.has(at(inOrder, index))).length / part.length);
  if (points.length < covered.length / 3 || Math.min(...shares) < MIN_RELATIVE_SHARE * Math.max(...shares))
    return undefined;

  const fit = fitClock(points);
  const residuals = thinned(fit.used, MAX_RESIDUALS).map(({ board_s, meter_s }): [number, number] => [
    meter_s,
    meter_s - fit.map.at(board_s).meter_s,
  ]);
  const [first, last] = [at(fit.used, 0), at(fit.used, fit.used.length - 1)];
  const alignment = {
    ...aligned.alignment,
    rateError: (last.board_s - first.board_s) / (last.meter_s - first.meter_s) - 1,
    residual_s: robustDeviation(residuals.map(([, residual_s]) => residual_s)),
    shareUsed: fit.used.length / sample.length,
    residuals,
  };
  return { fit, alignment, jitter_s };
}
