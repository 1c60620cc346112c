import { at } from "../../../core/arrays.js";
import { median } from "../../../core/statistics.js";
import type { TimeSpan } from "../../trace/types.js";
import type { SyncPoint } from "../clock/fit.js";
import type { Pulse, StartEstimate } from "../meter/pulses.js";
import type { TimedStep } from "../replay.js";
import type { MatchResult } from "./accept.js";
import type { MatchFeatures } from "./features.js";

export interface Marker {
  channel: string;
  inverted: boolean;
  /** The pulse of each event that has one, by the event's number. */
  pulses: Map<number, Pulse>;
  /** The pulses that belong to no call. */
  stray: Pulse[];
}

/** A stretch of the log that was found in the trace. */
export interface MatchedStretch extends Pick<MatchResult, "score" | "ambiguous" | "unique"> {
  /** How many of its events the trace could show. */
  covered: number;
  steps: TimedStep[];
  points: SyncPoint[];
  /** What its times were allowed to scatter by, if it was matched by bursts. */
  jitter_s?: number;
  /** Missing if it was found by the changes of the power. */
  marker?: Marker;
}

export type Finder = (steps: readonly TimedStep[], span: TimeSpan) => Promise<MatchedStretch | undefined>;

/** With fewer events than this, a wide tolerance would fit another run's log too. */
export const MIN_FOR_COARSE_MATCH = 30;

/** In nats: each hit of a close match is about twenty times likelier than by chance. */
const CLOSE_GAIN = 3;

export function isClose({ score, points }: MatchedStretch): boolean {
  return score > CLOSE_GAIN * points.length;
}

export function spacingOf(steps: readonly TimedStep[]): number {
  const spacings = steps.slice(1).map(({ time }, index) => time.start_s - at(steps, index).time.start_s);
  return spacings.length > 0 ? median(spacings) : Number.POSITIVE_INFINITY;
}

/** Harness events before the first landmark and after the last go with it. */
export function stretchOf(
  steps: readonly TimedStep[],
  { landmarks }: MatchFeatures,
  result: MatchResult,
  points: SyncPoint[],
): MatchedStretch {
  const { first, last, score, ambiguous, unique } = result;
  const from = first === 0 ? 0 : at(landmarks, first).step;
  const to = last === landmarks.length - 1 ? steps.length : at(landmarks, last).step + 1;
  const covered = ((to - from) * result.covered) / (last - first + 1);
  return { steps: steps.slice(from, to), points, score, ambiguous, unique, covered };
}

export function syncPointsOf(
  steps: readonly TimedStep[],
  features: MatchFeatures,
  pairs: Readonly<MatchResult["pairs"]>,
): SyncPoint[] {
  const estimate: StartEstimate = { time_s: 0, variance: 0, fits: true };
  return pairs.map(({ landmark, detection }) => {
    const { board_s, step, group } = at(features.landmarks, landmark);
    features.estimate(landmark, detection, estimate);
    const { time_s, variance } = estimate;
    return { board_s, meter_s: time_s, variance, group: String(group), event: at(steps, step).event };
  });
}
