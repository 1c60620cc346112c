import { at, numbering } from "../../../core/arrays.js";
import type { TimeSpan } from "../../trace/types.js";
import { type BurstFilter, type EnergyNoise, findBursts, locateBurst, noiseBeside } from "../meter/bursts.js";
import type { EnergyCurve } from "../meter/energy-curve.js";
import type { StartEstimate } from "../meter/pulses.js";
import type { TimedStep } from "../replay.js";
import {
  coverageOf,
  type DetectionSeries,
  FEATURE_CLASSES,
  type Landmark,
  lengthOf,
  type MatchFeatures,
  type SearchScope,
} from "./features.js";
import { filterFor, type LengthFilter, MIN_WINDOW } from "./filter-bank.js";

/** A burst as one filter sees it. Positions count in bins. */
interface Detection {
  time_s: number;
  strength: number;
  noise: EnergyNoise;
  after_W: number;
  /** Where a window of `length` holds it best, kept from the last time that this was asked. */
  length: number;
  lossShare: number;
  centre_s: number;
  variance: number;
  isSharp: boolean;
}

/** What a bank of filters finds in a trace. */
export interface BurstScan {
  curve: EnergyCurve;
  sign: number;
  filters: readonly LengthFilter[];
  /** For each filter, in time order. */
  detections: Detection[][];
}

const BURST_CHANCE = 0.8;
/** Chance matches are counted among this many bursts to each side, of those that have this share of one's strength. */
const DENSITY_NEIGHBOURS = 4;
const COMPARABLE = 0.5;
const MAX_NEIGHBOURS_VISITED = 200;
/** Windows whose lengths differ by less than this share, or a tenth of a bin, hold a burst in the same place. */
const SAME_LENGTH = 0.002;
/** A window of a call's own length moves up to this share of it from where its filter put it. */
const MAX_MOVE = 0.25;
/** A call is within the recording if no more than this share of it sticks out. */
const MAX_OUTSIDE = 0.02;

function locate(
  { curve, sign }: Pick<BurstScan, "curve" | "sign">,
  detection: Detection,
  length_s: number,
  lossShare = 0,
): void {
  const length = Math.max(MIN_WINDOW, length_s / curve.bin_s);
  const isSameLength = Math.abs(length - detection.length) < Math.max(0.1, SAME_LENGTH * length);
  if (isSameLength && lossShare === detection.lossShare) return;
  const { earliest, latest, isSharp } = locateBurst(
    curve,
    sign,
    curve.positionOf(detection.time_s),
    length,
    detection.noise,
    lossShare,
  );
  detection.length = length;
  detection.lossShare = lossShare;
  detection.isSharp = isSharp;
  detection.centre_s = curve.timeAt((earliest + latest) / 2);
  detection.variance = (((latest - earliest) ** 2 + 1) * curve.bin_s ** 2) / 12;
}

function detect(curve: EnergyCurve, filter: LengthFilter & BurstFilter): Detection[] {
  const { length, side, sign } = filter;
  const detections = findBursts(curve, filter).map(({ centre, strength }): Detection => {
    const noise = noiseBeside(curve, filter, centre);
    const after_W = curve.power(centre + length / 2 + side, centre + length / 2 + 2 * side);
    const detection = {
      time_s: curve.timeAt(centre),
      strength,
      noise,
      after_W,
      length: 0,
      lossShare: 0,
      centre_s: 0,
      variance: 0,
      isSharp: false,
    };
    locate({ curve, sign }, detection, filter.typical_s);
    detection.time_s = detection.centre_s;
    return detection;
  });
  return detections.sort((a, b) => a.time_s - b.time_s);
}

export function scanBursts(curve: EnergyCurve, filters: readonly LengthFilter[], sign: number): BurstScan {
  return { curve, sign, filters, detections: filters.map((filter) => detect(curve, { ...filter, sign })) };
}

/** How many bursts a second there are around one that are about as strong. Weaker ones do not make it less rare. */
function densityAt(detections: readonly Detection[], index: number, span: TimeSpan): number {
  const { strength } = at(detections, index);
  let count = 1;
  const reach = (direction: number, end_s: number): number => {
    for (let visited = 1, found = 0; ; visited++) {
      const other = detections[index + direction * visited];
      if (!other) return end_s;
      if (other.strength >= COMPARABLE * strength) found++;
      if (found === DENSITY_NEIGHBOURS || visited === MAX_NEIGHBOURS_VISITED) {
        count += found - 0.5;
        return other.time_s;
      }
      if (!detections[index + direction * (visited + 1)]) count += found;
    }
  };
  const length_s = reach(1, span.to_s) - reach(-1, span.from_s);
  return count / Math.max(length_s, 1e-9);
}

export interface BurstTolerance {
  /** How far a burst may lie from the middle of its call, as a share of the call's length. */
  shapeShare: number;
  /** The share of a burst's energy that its window may miss. It lets a window slide that is longer than its burst. */
  lossShare?: number;
  /** The meter's seconds in one of the board's, as far as that is known. */
  rate: number;
}

/** Each event is one landmark, at its middle, which an error in the clock's rate does not move against its burst. */
export function burstFeatures(
  steps: readonly TimedStep[],
  scan: BurstScan,
  scope: SearchScope,
): (tolerance: BurstTolerance & Pick<SearchScope, "jitter_s" | "wander">) => MatchFeatures {
  const { filters, curve } = scan;
  const lists = scan.detections.map((all) =>
    all.filter(({ time_s }) => time_s >= scope.from_s && time_s <= scope.to_s),
  );
  const detections = lists.flat();
  const [groupOf, labelOf] = [numbering(), numbering()];
  const landmarks = steps.map((step, index): Landmark => {
    const series = filterFor(filters, step);
    const [group, label] = [groupOf(step.name), labelOf(step.label)];
    const board_s = (step.time.start_s + step.time.end_s) / 2;
    return { board_s, step: index, series, group, label, chance: BURST_CHANCE, bestChance: 1 };
  });
  landmarks.sort((a, b) => a.board_s - b.board_s);
  const lengths = Float64Array.from(landmarks, ({ step }) => lengthOf(at(steps, step)));
  const isRecorded = coverageOf(scope);
  const shared = {
    landmarks,
    detections_s: Float64Array.from(detections, ({ time_s }) => time_s),
    density: Float64Array.from(lists.flatMap((list) => list.map((_, index) => densityAt(list, index, scope)))),
    classes: Uint8Array.from(detections, ({ after_W }) => Math.round(2 * Math.log2(after_W)) & (FEATURE_CLASSES - 1)),
    span: scope,
    exclusive: false,
    covers(time_s: number, landmark: number): boolean {
      const half_s = Math.max(0, (0.5 - MAX_OUTSIDE) * (lengths[landmark] as number) - curve.bin_s);
      return isRecorded(time_s - half_s) && isRecorded(time_s + half_s);
    },
  };
  return ({ shapeShare, lossShare, rate, jitter_s, wander }) => {
    let end = 0;
    const series = filters.map(({ length }, index): DetectionSeries => {
      const first = end;
      end += at(lists, index).length;
      return { first, end, reach_s: (MAX_MOVE * length + MIN_WINDOW) * curve.bin_s + 4 * jitter_s };
    });
    const estimate = (landmark: number, index: number, into: StartEstimate): void => {
      const detection = detections[index] as Detection;
      const length_s = lengths[landmark] as number;
      locate(scan, detection, rate * length_s, lossShare);
      into.time_s = detection.centre_s;
      into.variance = detection.variance + (shapeShare * length_s) ** 2 + jitter_s * jitter_s;
      into.fits = true;
    };
    return { ...shared, series, wander, estimate };
  };
}
