import { at, firstWhere, numbering } from "../../../core/arrays.js";
import type { TimeSpan } from "../../trace/types.js";
import type { PowerStep } from "../meter/changes.js";
import { estimateStart, likelyTime, type Pulse, type StartEstimate } from "../meter/pulses.js";
import { hasGapAt, type Survey } from "../meter/survey.js";
import type { TimedStep } from "../replay.js";

/** A moment of the log that may show in the trace. */
export interface Landmark {
  board_s: number;
  /** Its row, as an index into the steps that are being matched. */
  step: number;
  /** The series of detections that it may show in. */
  series: number;
  /** Landmarks of one group are seen about equally often, and those of one label look alike. */
  group: number;
  label: number;
  /** How likely it is seen, before its group's record is known, and at the very best. */
  chance: number;
  bestChance: number;
}

/** The detections of one filter, from `first` up to but without `end`. They are in time order. */
export interface DetectionSeries {
  first: number;
  end: number;
  /** A detection's estimate of a landmark lies no farther than this from the detection. */
  reach_s: number;
}

/** What the log expects, in time order, and what the trace shows. */
export interface MatchFeatures {
  landmarks: Landmark[];
  detections_s: Float64Array;
  /** How many detections a second there are around each, which says how easily it is matched by chance. */
  density: Float64Array;
  /** What each detection looks like, as a small number below `FEATURE_CLASSES`. */
  classes: Uint8Array;
  series: DetectionSeries[];
  /** Where the detections were looked for. */
  span: TimeSpan;
  wander: Tolerance["wander"];
  /** Whether nothing but the log's events should be seen. */
  exclusive: boolean;
  estimate(landmark: number, detection: number, into: StartEstimate): void;
  /** Whether the trace could show the landmark at this time. */
  covers(time_s: number, landmark: number): boolean;
}

/** How unsteady the log's times may be. */
export interface Tolerance {
  /** How far each may be off by itself. */
  jitter_s: number;
  /** The variance that the clock's rate gains in a second. */
  wander: number;
  /** Set if a host may have stamped the times as the lines came in, later by a varying time. */
  hostStamped?: boolean;
}

/** Where to search, and how closely. */
export interface SearchScope extends TimeSpan, Tolerance {
  survey: Survey;
}

export const FEATURE_CLASSES = 32;
const DENSITY_NEIGHBOURS = 4;
/** Until the rate is known, a call's length on the meter's clock is known to this share. */
const LENGTH_TOLERANCE = 0.04;
const MARKER_RELIABILITY = 0.95;
const CHANGE_CHANCE = 0.6;
/** Changes this few bins apart are the rise and the fall of one short call. */
const PAIR_BINS = 3.5;
/** With fewer changes than this share of the events, and load pulses, the calls are taken not to show. */
const SILENT_SHARE = 0.05;

function densityOf(times: Float64Array, { from_s, to_s }: TimeSpan): Float64Array {
  return times.map((_, index) => {
    const [first, last] = [index - DENSITY_NEIGHBOURS, index + DENSITY_NEIGHBOURS];
    const count = Math.min(last, times.length) - Math.max(first, -1);
    return count / Math.max(1e-9, (times[last] ?? to_s) - (times[first] ?? from_s));
  });
}

/** Whether the scope has a sample at a time. */
export function coverageOf({ survey, from_s, to_s }: SearchScope): (time_s: number) => boolean {
  const isWhole = survey.damage.every(({ cause }) => cause !== "gap");
  return (time_s) => time_s >= from_s && time_s <= to_s && (isWhole || !hasGapAt(survey, time_s, time_s));
}

function oneSeries(
  times: Float64Array,
  reach_s: number,
  scope: SearchScope,
): Pick<MatchFeatures, "detections_s" | "density" | "series" | "span" | "wander" | "covers"> {
  return {
    detections_s: times,
    density: densityOf(times, scope),
    series: [{ first: 0, end: times.length, reach_s }],
    span: scope,
    wander: scope.wander,
    covers: coverageOf(scope),
  };
}

/** The number of detections up to a time, in all series. */
export function detectionsUpTo({ detections_s, series }: MatchFeatures, time_s: number): number {
  const upTo = ({ first, end }: DetectionSeries): number =>
    firstWhere(end - first, (index) => (detections_s[first + index] as number) > time_s);
  return series.reduce((total, one) => total + upTo(one), 0);
}

export function lengthOf({ time }: TimedStep): number {
  return time.end_s - time.start_s;
}

/** The pulses that can be calls: inside the scope, and with no gap in the trace at either edge. */
export function usablePulses(pulses: readonly Pulse[], { survey, from_s, to_s }: SearchScope): Pulse[] {
  return pulses.filter(({ on, off }) => {
    const hasGap = [on, off].some((toggle) => hasGapAt(survey, likelyTime(toggle), likelyTime(toggle)));
    return on.time_s >= from_s && on.time_s <= to_s && !hasGap;
  });
}

export function markerFeatures(
  steps: readonly TimedStep[],
  pulses: readonly Pulse[],
  scope: SearchScope,
): MatchFeatures {
  const { survey, jitter_s } = scope;
  const groupOf = numbering();
  const landmarks = steps.flatMap((step, index): Landmark[] => {
    if (step.kind !== "call") return [];
    // A pulse is seen only if a sample starts inside it.
    const bestChance = Math.min(1, (lengthOf(step) + jitter_s) / survey.period_s);
    const chance = bestChance * (step.interrupt ? 0.5 : MARKER_RELIABILITY);
    return [
      { board_s: step.time.start_s, step: index, series: 0, group: groupOf(step.name), label: 0, chance, bestChance },
    ];
  });
  const lengths = Float64Array.from(landmarks, ({ step }) => lengthOf(at(steps, step)));
  const times = Float64Array.from(pulses, ({ on }) => on.time_s);
  return {
    ...oneSeries(times, 2 * survey.period_s + 4 * jitter_s, scope),
    landmarks,
    classes: new Uint8Array(pulses.length),
    exclusive: true,
    estimate(landmark: number, detection: number, into: StartEstimate): void {
      const length_s = lengths[landmark] as number;
      estimateStart(pulses[detection] as Pulse, length_s, LENGTH_TOLERANCE * length_s + 3 * jitter_s, into);
      into.variance += jitter_s * jitter_s;
    },
  };
}

/** The direction of a change, and the level that holds until the next, to half an octave. */
function featureClassOf({ rises }: PowerStep, next: PowerStep | undefined): number {
  const half = FEATURE_CLASSES / 2;
  return (Math.round(2 * Math.log2(next?.before_W ?? 0)) & (half - 1)) + (rises ? half : 0);
}

export function stepFeatures(
  steps: readonly TimedStep[],
  all: PowerStep[],
  bin_s: number,
  scope: SearchScope,
): MatchFeatures {
  const changes = all.filter(({ time_s }) => time_s >= scope.from_s && time_s <= scope.to_s);
  const [groupOf, labelOf] = [numbering(), numbering()];
  const onlyPulses = changes.length < SILENT_SHARE * steps.length && steps.some(({ kind }) => kind === "pulse");
  const landmarks = steps.flatMap((step, index): Landmark[] => {
    if (onlyPulses && step.kind !== "pulse") return [];
    const middle_s = (step.time.start_s + step.time.end_s) / 2;
    const landmark = (side: string, board_s: number): Landmark => {
      const [group, label] = [groupOf(`${side} ${step.name}`), labelOf(`${side} ${step.label}`)];
      return { board_s, step: index, series: 0, group, label, chance: CHANGE_CHANCE, bestChance: 1 };
    };
    if (lengthOf(step) < 2 * bin_s) return [landmark("middle", middle_s)];
    return [landmark("start", step.time.start_s), landmark("end", step.time.end_s)];
  });
  landmarks.sort((a, b) => a.board_s - b.board_s);
  const isShort = Uint8Array.from(landmarks, ({ step }) => Number(lengthOf(at(steps, step)) < 2 * bin_s));
  const times = Float64Array.from(changes, ({ time_s }) => time_s);
  return {
    ...oneSeries(times, 3 * bin_s + 4 * scope.jitter_s, scope),
    landmarks,
    classes: Uint8Array.from(changes, (change, index) =>
      featureClassOf(
        change,
        changes.slice(index + 1, index + 4).find(({ time_s }) => time_s - change.time_s > PAIR_BINS * bin_s),
      ),
    ),
    exclusive: false,
    estimate(landmark: number, detection: number, into: StartEstimate): void {
      const { time_s, resolution_s } = changes[detection] as PowerStep;
      // A call within one bin shows as a rise in the bin before it and a fall in the bin after it, with it in between.
      const next = changes[detection + 1];
      const isPair = isShort[landmark] === 1 && next !== undefined && next.time_s - time_s < PAIR_BINS * resolution_s;
      const isSecond =
        isShort[landmark] === 1 && time_s - (times[detection - 1] ?? -Infinity) < PAIR_BINS * resolution_s;
      into.time_s = isPair ? (time_s + next.time_s) / 2 : time_s;
      into.variance = (0.4 * resolution_s) ** 2 + scope.jitter_s ** 2;
      into.fits = isPair || !isSecond;
    },
  };
}
