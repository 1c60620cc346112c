// A very long log is placed by a part of it, and its clock is followed from there over a sample of its events.
import { at, firstWhere, groupBy, range, unique } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { silent } from "../../core/observer.js";
import { seededRandom } from "../../core/random.js";
import { clamp, robustDeviation } from "../../core/statistics.js";
import { cropped } from "../trace/within.js";
import { align, residualsOf } from "./align.js";
import { clockByEnds } from "./clock/by-ends.js";
import { extendClock, type KnownClock, middleOf } from "./clock/extend.js";
import { type ClockFit, fitClock } from "./clock/fit.js";
import { logJitter } from "./log-jitter.js";
import { binLengthFor } from "./match/by-bursts.js";
import { lengthOf } from "./match/features.js";
import { longestOf } from "./match/pieces.js";
import { MAX_RATE_ERROR } from "./match/tracker.js";
import { type EnergyCurve, readEnergyCurve } from "./meter/energy-curve.js";
import { damageOutside } from "./meter/survey.js";
import type { SurveyedTrace } from "./placement.js";
import type { TimedStep } from "./replay.js";
import type { Alignment } from "./types.js";

/** A log of this many events is searched as a whole only where its parts do not place it. */
export const LONG_LOG = 20_000;
/** From this many on, a log is refused if none of its parts is found. */
const HUGE_LOG = 100_000;
/** A window of the trace, with about so many events, is looked for among so many of the log. */
const [WINDOW_EVENTS, SEARCHED_EVENTS] = [1000, 40_000];
/** The middles of the log and the trace may lie this share of the shorter apart, beyond what their lengths differ by. */
const MAX_OFFSET_SHARE = 0.08;
const MAX_SEARCHES = 9;
const SAMPLED_EVENTS = 20_000;
/** In each of so many parts of the log, at least this share of the best part's events must be found. */
const [PARTS, MIN_RELATIVE_SHARE] = [50, 0.6];
/** The share of the events that must be found from a matched window, and from a mere guess. */
const [MIN_FOUND, MIN_FOUND_BY_GUESS] = [1 / 3, 0.9];

/** The events by their place in time order. They are made on demand, since a million would fill the memory. */
export interface LongLog {
  length: number;
  at(index: number): TimedStep;
}

export interface LongLogFit {
  fit: ClockFit;
  alignment: Alignment;
  jitter_s: number;
  uncertainty?: string;
}

function stepsFrom(log: LongLog, first: number, count: number): TimedStep[] {
  return range(count).map((index) => log.at(first + index));
}

function sampleOf(log: LongLog): TimedStep[] {
  // An even stride could fall in step with the activities' cycle, and leave some of them out.
  const random = seededRandom(1);
  const places = range(SAMPLED_EVENTS).map((index) =>
    Math.floor(((index + random.uniform()) * log.length) / SAMPLED_EVENTS),
  );
  return unique(places).map((index) => log.at(index));
}

/** Times in the trace and in the log that may be the same moment: if their middles, starts or ends agree, or nearly. */
function placesToSearch({ survey }: SurveyedTrace, log: LongLog): Array<[meter_s: number, board_s: number]> {
  const [first_s, last_s] = [log.at(0).time.start_s, log.at(log.length - 1).time.start_s];
  const [log_s, trace_s] = [last_s - first_s, survey.to_s - survey.from_s];
  const [meter_s, board_s] = [survey.from_s + trace_s / 2, first_s + log_s / 2];
  const step_s = (log_s * (SEARCHED_EVENTS - 2 * WINDOW_EVENTS)) / log.length;
  const toEnds = Math.round(Math.abs(log_s - trace_s) / 2 / step_s);
  const reach = toEnds + Math.round((MAX_OFFSET_SHARE * Math.min(log_s, trace_s)) / step_s);
  const distances = [0, toEnds, ...range(Math.min(reach + 1, MAX_SEARCHES))];
  return unique(distances.flatMap((steps) => [steps, -steps]))
    .slice(0, log.length < HUGE_LOG ? 1 : MAX_SEARCHES)
    .map((steps) => (trace_s > log_s ? [meter_s + steps * step_s, board_s] : [meter_s, board_s + steps * step_s]));
}

async function alignWindow(
  { trace, survey }: SurveyedTrace,
  log: LongLog,
  [meter_s, board_s]: [number, number],
): Promise<Awaited<ReturnType<typeof align>> | WattomataError> {
  const half_s = ((log.at(log.length - 1).time.start_s - log.at(0).time.start_s) * WINDOW_EVENTS) / log.length / 2;
  const span = { from_s: Math.max(meter_s - half_s, survey.from_s), to_s: Math.min(meter_s + half_s, survey.to_s) };
  const inside = survey.damage.filter(({ from_s, to_s }) => from_s > span.from_s && to_s < span.to_s);
  const window = { trace: cropped(trace, span), survey: { ...survey, ...span, damage: damageOutside(span, inside) } };
  const count = Math.min(SEARCHED_EVENTS, log.length);
  const middle = firstWhere(log.length, (index) => log.at(index).time.start_s >= board_s);
  const steps = stepsFrom(log, clamp(middle - (count >> 1), 0, log.length - count), count);
  return align(window, steps, { hostStamped: true }, silent).catch((error) => {
    if (error instanceof WattomataError) return error;
    throw error;
  });
}

/** Undefined where the clock is lost on the way. */
function follow(
  curve: EnergyCurve,
  known: KnownClock,
  sample: readonly TimedStep[],
  jitter_s: number,
  minFound: number,
): LongLogFit | undefined {
  const { points, covered } = extendClock(curve, known, sample, jitter_s);
  // After a jump of a clock, only chance finds a burst.
  const found = new Set(points.map(({ event }) => event));
  const inOrder = covered.map(({ event }) => event).sort((a, b) => a - b);
  const parts = [...groupBy(inOrder.keys(), (index) => Math.floor((index * PARTS) / inOrder.length)).values()];
  const shares = parts.map((part) => part.filter((index) => found.has(at(inOrder, index))).length / part.length);
  if (points.length <= minFound * covered.length || Math.min(...shares) < MIN_RELATIVE_SHARE * Math.max(...shares))
    return undefined;
  const fit = fitClock(points);
  const residuals = residualsOf(fit);
  const [first, last] = [at(fit.used, 0), at(fit.used, fit.used.length - 1)];
  const alignment: Alignment = {
    anchor: "log",
    rateError: (last.board_s - first.board_s) / (last.meter_s - first.meter_s) - 1,
    residual_s: robustDeviation(residuals.map(([, residual_s]) => residual_s)),
    shareUsed: fit.used.length / sample.length,
    lag_s: 0,
    residuals,
  };
  return { fit, alignment, jitter_s };
}

/** Every part of a run at one pace fits everywhere. The clock is followed from its first burst, and must reach its last. */
export function followFromFirstBurst(curve: EnergyCurve, log: LongLog): LongLogFit | undefined {
  const head = stepsFrom(log, 0, WINDOW_EVENTS);
  const tail = stepsFrom(log, log.length - WINDOW_EVENTS, WINDOW_EVENTS);
  const guess = clockByEnds(curve, head, tail);
  if (!guess) return undefined;
  // The whole head shows the true rate, before the sample's long strides could miss by whole periods.
  const sample = [...head, ...sampleOf(log).filter(({ event }) => event > WINDOW_EVENTS)];
  const { clock, last } = guess;
  const followed = follow(
    curve,
    clock,
    sample.filter(({ name }) => name === last.name),
    logJitter(head),
    MIN_FOUND_BY_GUESS,
  );
  if (!followed || Math.abs(followed.alignment.rateError) > MAX_RATE_ERROR) return undefined;
  const miss_s = followed.fit.map.at(middleOf(last)).meter_s - clock.at(middleOf(last)).meter_s;
  return Math.abs(miss_s) < lengthOf(last) / 2 + 2 * curve.bin_s ? followed : undefined;
}

/** Undefined if the log has to be searched as a whole, as where a clock jumps. */
export async function alignLongLog(recording: SurveyedTrace, log: LongLog): Promise<LongLogFit | undefined> {
  const { trace, survey } = recording;
  const readCurve = (): Promise<EnergyCurve> => readEnergyCurve(trace, survey, binLengthFor(sampleOf(log), survey));
  let refusal: WattomataError | undefined;
  for (const place of placesToSearch(recording, log)) {
    const aligned = await alignWindow(recording, log, place);
    if (aligned instanceof WattomataError) {
      const byEnds = refusal ? undefined : followFromFirstBurst(await readCurve(), log);
      if (byEnds) return byEnds;
      refusal ??= aligned;
      continue;
    }
    const { alignment, uncertainty, pieces } = aligned;
    const {
      fit: { map, used },
      shift_s,
      jitter_s = 0,
    } = longestOf(pieces);
    const known: KnownClock = {
      from_s: at(used, 0).board_s,
      to_s: at(used, used.length - 1).board_s,
      at: (board_s) => ({ ...map.at(board_s), meter_s: map.at(board_s).meter_s + shift_s }),
    };
    const followed = follow(await readCurve(), known, sampleOf(log), jitter_s, MIN_FOUND);
    if (followed) return { ...followed, alignment: { ...followed.alignment, lag_s: alignment.lag_s }, uncertainty };
    if (!uncertainty) return undefined;
  }
  if (!refusal || log.length < HUGE_LOG) return undefined;
  const reason = "the log does not match the trace in any one place; a log this long is searched only in parts";
  throw new WattomataError(reason, { place: refusal.place, nextStep: refusal.nextStep });
}
