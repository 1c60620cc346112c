import { at, range } from "../../core/arrays.js";
import { sum } from "../../core/statistics.js";
import type { WeightedValue } from "./types.js";

export type NumberPoint = WeightedValue & { value: number };

export const BINS = 40;
/** A draw with more values than this is gathered into bins. */
export const MAX_EXACT_VALUES = 256;
export const NEGLIGIBLE = 1e-16;

/** The share of the weight below each bin's end. The outer sixths of the bins halve in width towards the tails. */
function edgesOf(count: number): number[] {
  const widths = range(count).map((bin) => Math.min(1, 2 ** (Math.min(bin, count - 1 - bin) - Math.round(count / 6))));
  return range(count - 1).map((bin) => sum(widths.slice(0, bin + 1)) / sum(widths));
}

/** A bin at its mean. Where that is no fit value, the two members around it share the weight. */
function pointsOfBin(members: readonly NumberPoint[], isAllowed: (mean: number) => boolean): NumberPoint[] {
  const probability = sum(members.map((point) => point.probability));
  const mean = sum(members.map((point) => point.value * point.probability)) / probability;
  if (isAllowed(mean)) return [{ value: mean, probability }];
  const next = members.findIndex(({ value }, index) => index > 0 && (value > mean || index === members.length - 1));
  const [below, above] = [at(members, next - 1).value, at(members, next).value];
  const share = (mean - below) / (above - below);
  return [
    { value: below, probability: probability * (1 - share) },
    { value: above, probability: probability * share },
  ].filter((point) => point.probability > 0);
}

/** Ascending points in `count` bins, with the same mean. Whole numbers stay whole, and all values pass `isAlike`. */
export function binned(
  points: readonly NumberPoint[],
  count: number,
  isAlike: (value: number) => boolean = () => true,
): NumberPoint[] {
  const total = sum(points.map(({ probability }) => probability));
  const edges = edgesOf(count);
  const bins = range(count).map((): NumberPoint[] => []);
  let [below, bin] = [0, 0];
  for (const point of points) {
    while ((below + point.probability / 2) / total > (edges[bin] ?? Number.POSITIVE_INFINITY)) bin++;
    at(bins, bin).push(point);
    below += point.probability;
  }
  const isWhole = points.every(({ value }) => Number.isInteger(value));
  const isAllowed = (mean: number): boolean => (!isWhole || Number.isInteger(mean)) && isAlike(mean);
  const isSingle = (members: NumberPoint[]): boolean => members[0]?.value === members.at(-1)?.value;
  return bins.flatMap((members) => (isSingle(members) ? members : pointsOfBin(members, isAllowed)));
}

const known = new WeakMap<readonly NumberPoint[], readonly NumberPoint[]>();

/** Ascending points as they are, or in bins where they are many. */
export function fewPoints(points: readonly NumberPoint[]): readonly NumberPoint[] {
  if (points.length <= MAX_EXACT_VALUES) return points;
  const few = known.get(points) ?? binned(points, BINS);
  known.set(points, few);
  return few;
}

/** A tail with less weight than this is gathered, where it reaches below 0. */
const RARE_TAIL = 2e-4;

/** Ascending points whose far tail is gathered at its mean above 0, so that they can be a time, a count or a root's operand. */
export function keptPositive(points: readonly NumberPoint[]): readonly NumberPoint[] {
  let [probability, moment] = [0, 0];
  for (const [index, point] of points.entries()) {
    probability += point.probability;
    moment += point.probability * point.value;
    if (probability > RARE_TAIL) break;
    if (moment > 0) return points.toSpliced(0, index + 1, { value: moment / probability, probability });
  }
  return points;
}

export function areNumbers(points: readonly WeightedValue[]): points is readonly NumberPoint[] {
  return points.every(({ value }) => typeof value === "number");
}

/** Any weights as probabilities, without those that no sum would feel. */
export function normalised<T extends WeightedValue>(weighted: readonly T[]): T[] {
  const total = sum(weighted.map(({ probability }) => probability));
  return weighted
    .map((point) => ({ ...point, probability: point.probability / total }))
    .filter(({ probability }) => probability > NEGLIGIBLE);
}
