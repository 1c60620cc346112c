import { at, groupBy, thinned } from "../../../core/arrays.js";
import { median, robustDeviation, weightedMedian } from "../../../core/statistics.js";
import { sampled } from "../statistics.js";
import { ClockMap, type TimePair } from "./map.js";

/** An anchor as it was measured. Those of one group may share a bias, such as a load that starts late in its call. */
export interface SyncPoint extends TimePair {
  group: string;
  /** The number of the event that it comes from. */
  event: number;
}

export interface ClockFit {
  map: ClockMap;
  /** The points that the map rests on, without their group's bias. */
  used: SyncPoint[];
  /** The variance that even the steadiest group has beyond its own estimates, and which the log must answer for. */
  scatter: number;
}

const ROUNDS = 8;
const OUTLIER = 5;
/** Fewer points than this do not show their group's bias or scatter. */
const MIN_IN_GROUP = 8;
/** No clock is read more closely than this. */
const MIN_VARIANCE = 1e-7 ** 2;

interface Member {
  measured: SyncPoint;
  /** With the bias taken off and the scatter added. */
  current: SyncPoint;
  residual_s: number;
  mapVariance: number;
}

interface Group {
  members: Member[];
  bias_s: number;
  /** The variance that the points have beyond their own estimates. */
  scatter: number;
}

function describeGroup(members: Member[]): Group {
  const sample = sampled(members);
  const residuals = sample.map(({ residual_s }) => residual_s);
  const explained = median(sample.map(({ measured, mapVariance }) => measured.variance + mapVariance));
  const bias_s = median(residuals);
  const deviation = robustDeviation(residuals);
  // A median that is within its own error would only add noise.
  const isBiased = Math.abs(bias_s) * Math.sqrt(sample.length) > 2 * deviation;
  return { members, bias_s: isBiased ? bias_s : 0, scatter: Math.max(0, deviation ** 2 - explained) };
}

/** Returns the least scatter of a group. */
function correctGroups(members: Member[]): number {
  const all = [...groupBy(members, ({ measured }) => measured.group).values()];
  const large = all.filter(({ length }) => length >= MIN_IN_GROUP).map(describeGroup);
  const precision = ({ members, scatter }: Group): number =>
    Math.sqrt(members.length / (scatter + median(thinned(members, 99).map(({ measured }) => measured.variance))));
  const zero_s = weightedMedian(large.map((group) => ({ value: group.bias_s, weight: precision(group) }))) ?? 0;
  const rest = all.filter(({ length }) => length < MIN_IN_GROUP).flat();
  const groups = rest.length > 0 ? [...large, { ...describeGroup(rest), bias_s: zero_s }] : large;
  for (const { members, bias_s, scatter } of groups) {
    for (const { measured, current } of members) {
      current.meter_s = measured.meter_s - (bias_s - zero_s);
      current.variance = measured.variance + scatter + MIN_VARIANCE;
    }
  }
  return Math.min(...(large.length > 0 ? large : groups).map(({ scatter }) => scatter));
}

/** Whether a point is still where it was, and about as sure. `before` holds each one's time and variance. */
function hasStayed({ meter_s, variance }: TimePair, before: Float64Array, index: number): boolean {
  const [moved_s, grown] = [meter_s - at(before, 2 * index), variance - at(before, 2 * index + 1)];
  return moved_s ** 2 < 1e-3 * variance && Math.abs(grown) < 0.2 * variance;
}

/** The map through the points, less each group's bias against the typical group, and less outliers. */
export function fitClock(points: readonly SyncPoint[]): ClockFit {
  const members = points
    .toSorted((a, b) => a.board_s - b.board_s)
    .map((measured): Member => {
      const current = { ...measured, variance: measured.variance + MIN_VARIANCE };
      return { measured, current, residual_s: 0, mapVariance: 0 };
    });
  const before = new Float64Array(2 * members.length);
  let [kept, scatter] = [members, 0];
  for (let round = 0; ; round++) {
    const used = kept.map(({ current }) => current);
    const map = new ClockMap(used);
    if (round === ROUNDS || members.length < MIN_IN_GROUP) return { map, used, scatter };
    let place = 0;
    for (const member of members) {
      const { meter_s, variance } = kept[place] === member ? map.without(place++) : map.at(member.measured.board_s);
      member.residual_s = member.measured.meter_s - meter_s;
      member.mapVariance = variance;
    }
    members.forEach(({ current }, index) => {
      before[2 * index] = current.meter_s;
      before[2 * index + 1] = current.variance;
    });
    scatter = correctGroups(members);
    kept = members.filter(({ measured, current, residual_s, mapVariance }) => {
      const miss_s = residual_s + current.meter_s - measured.meter_s;
      return miss_s ** 2 < OUTLIER ** 2 * (current.variance + mapVariance);
    });
    if (kept.length === used.length && members.every(({ current }, index) => hasStayed(current, before, index)))
      return { map, used, scatter };
    if (kept.length === 0) kept = [at(members, 0)];
  }
}
