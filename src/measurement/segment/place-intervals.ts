import { at, firstWhere, range } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { type Observer, silent } from "../../core/observer.js";
import { quantile } from "../../core/statistics.js";
import type { Trace } from "../trace/types.js";
import { align } from "./align.js";
import { alignLongLog, LONG_LOG } from "./long-log.js";
import { longestOf } from "./match/pieces.js";
import { warnOfUncertainMatch } from "./match-quality.js";
import { surveyTrace } from "./meter/survey.js";
import { isRough, type PlacedPiece } from "./refine-placement.js";
import { plainCall, type TimedStep } from "./replay.js";
import { sampled } from "./statistics.js";
import type { Alignment } from "./types.js";

/** A time on a log's clock in which something ran. Intervals may nest and overlap, and come in any order. */
export interface LoggedInterval {
  name: string;
  start_s: number;
  end_s: number;
}

/** A time on the trace's clock, with its standard deviation. */
export interface TraceTime {
  time_s: number;
  uncertainty_s: number;
}

export interface IntervalPlacement extends Alignment {
  /** For any time on the log's clock, also outside the intervals. The meter sees a change `lag_s` later. */
  toTrace(log_s: number): TraceTime;
}

function clockOf({
  fit: { map, used, scatter },
  shift_s,
}: Pick<PlacedPiece, "fit" | "shift_s">): IntervalPlacement["toTrace"] {
  // Bursts that are shorter than their intervals leave all of them free to slide together, which no mean takes away.
  const common = quantile(
    sampled(used).map(({ variance }) => variance),
    0.25,
  );
  return (log_s) => {
    const { meter_s, variance } = map.at(log_s);
    return { time_s: meter_s + shift_s, uncertainty_s: Math.sqrt(variance + Math.max(common, scatter)) };
  };
}

/** Maps a log's clock onto a trace's by the current alone. It throws if the log is another run's, or fits in several places. */
export async function placeIntervals(
  trace: Trace,
  intervals: readonly LoggedInterval[],
  observer: Observer = silent,
): Promise<IntervalPlacement> {
  return placeNamed(trace, intervals, ({ name }) => name, observer);
}

/** The same for intervals of any type, which spares a copy of what may be millions. */
export async function placeNamed<Interval extends Omit<LoggedInterval, "name">>(
  trace: Trace,
  intervals: readonly Interval[],
  nameOf: (interval: Interval) => string,
  observer: Observer,
): Promise<IntervalPlacement> {
  if (intervals.length === 0) {
    throw new WattomataError("the log holds no interval to place", { nextStep: "Check that it is the right log." });
  }
  const sorted = intervals.toSorted((a, b) => a.start_s - b.start_s);
  const stepAt = (index: number): TimedStep => {
    const interval = at(sorted, index);
    return plainCall(index + 1, nameOf(interval), { start_s: interval.start_s, end_s: interval.end_s, epoch: 0 });
  };
  const expected_s = at(sorted, sorted.length - 1).end_s - at(sorted, 0).start_s;
  const survey = await surveyTrace(trace, { channels: [], maxToggles: 0, expected_s }, observer);
  // A rough log is matched by the intervals' middles, which scatter less than their ends.
  const atEnds = (alignment: Alignment, piece: { jitter_s?: number }): Alignment =>
    isRough(piece, survey.period_s) ? { ...alignment, residual_s: Math.SQRT2 * alignment.residual_s } : alignment;

  const long =
    sorted.length > LONG_LOG ? await alignLongLog({ trace, survey }, { length: sorted.length, at: stepAt }) : undefined;
  if (long?.uncertainty) warnOfUncertainMatch(long.uncertainty, observer);
  if (long) return { ...atEnds(long.alignment, long), toTrace: clockOf({ fit: long.fit, shift_s: 0 }) };

  const steps = range(sorted.length).map(stepAt);
  const { pieces, alignment, uncertainty } = await align({ trace, survey }, steps, { hostStamped: true }, observer);
  if (uncertainty) warnOfUncertainMatch(uncertainty, observer);
  const clocks = pieces.map(clockOf);
  const toTrace = (log_s: number): TraceTime => {
    const later = firstWhere(pieces.length, (index) => at(at(pieces, index).steps, 0).time.start_s > log_s);
    return at(clocks, Math.max(0, later - 1))(log_s);
  };
  return { ...atEnds(alignment, longestOf(pieces)), toTrace };
}
