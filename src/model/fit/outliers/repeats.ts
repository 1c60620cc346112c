import { at } from "../../../core/arrays.js";
import { criticalT } from "../../../core/distributions.js";
import { seededRandom } from "../../../core/random.js";
import { extent, median, quantile } from "../../../core/statistics.js";
import { fitNoiseShape, type NoiseShape, scaleAt } from "../data/noise.js";
import type { Repeats } from "../data/training.js";

/** The chance that a valid measurement is taken for an outlier. With much data it is 5 deviations. */
const FALSE_ALARM_RATE = 6e-7;
/** No repetition this close is an outlier, as a share of the value, however precise the rest is. */
const CLOSE = 0.01;
/** The deviation comes from this quantile, which a seventh of outliers do not move and a timer's ticks do. */
const QUANTILE = 0.75;
const NORMAL_AT_QUANTILE = 1.15;
/** As a share of the value. */
const MAX_TICK = 0.1;
const MIN_TICKS = 3;
const TICK_SHARE = 0.05;
/** So many of a cell's measurements tell its scatter. */
const MAX_SAMPLE = 20_000;

/** All items, or `max` drawn at random: every n-th could fall in step with a cycle of the device. */
export function randomSample<T>(items: readonly T[], max: number): readonly T[] {
  if (items.length <= max) return items;
  const random = seededRandom(1);
  return Array.from({ length: max }, () => random.pick(items));
}

/** Which of `values` are in `kept`, which holds some of them in the same order. */
export function keptFlags(values: readonly number[], kept: readonly number[]): boolean[] {
  let next = 0;
  return values.map((value) => value === kept[next] && ++next > 0);
}

/** How far from its expected value a valid measurement may lie, judged by the errors in units of the noise's shape. */
export function outlierLimit(errors: ArrayLike<number>, dof: number): number {
  if (dof < 4) return Number.POSITIVE_INFINITY;
  const deviation = quantile(Float64Array.from(errors).map(Math.abs), QUANTILE) / NORMAL_AT_QUANTILE;
  return deviation * criticalT(dof, 1 - FALSE_ALARM_RATE);
}

/** A deviation that is small and common is a timer's or a converter's next step, however precise the rest is. */
export function limitWithTicks(limit: number, errors: readonly number[]): number {
  const ticks = errors.map(Math.abs).filter((size) => size > limit && size <= MAX_TICK);
  return ticks.length >= Math.max(MIN_TICKS, TICK_SHARE * errors.length) ? 2 * median(ticks) : limit;
}

/** The median uses up the nearest value. The others lie about as far from it as from the true one, unless there are two. */
function distancesFrom(centre: number, values: readonly number[]): number[] {
  if (values.length < 2) return [];
  const distances = values.map((value) => Math.abs(value - centre) * (values.length === 2 ? Math.SQRT2 : 1));
  return distances.toSpliced(distances.indexOf(extent(distances)[0]), 1);
}

/** The measurements near their cell's centre, by a limit that `sample` sets. */
function within(repeats: Repeats, sample: Repeats, centres: number[], shape: NoiseShape): Repeats {
  const errors = sample.flatMap((values, cell) => {
    const centre = at(centres, cell);
    return distancesFrom(centre, values).map((distance) => distance / scaleAt(shape, centre));
  });
  const limit = limitWithTicks(Math.max(outlierLimit(errors, errors.length), CLOSE), errors);
  return repeats.map((values, cell) => {
    const centre = at(centres, cell);
    const allowed = limit * scaleAt(shape, centre);
    const close = values.filter((value) => Math.abs(value - centre) <= allowed);
    return close.length === values.length ? values : close;
  });
}

/** The median absolute deviation of each cell, as the squares that normal noise would give. */
function robustSquares(values: readonly number[], centre: number): number {
  if (values.length < 3) return values.reduce((total, value) => total + (value - centre) ** 2, 0);
  return (values.length - 1) * (1.5 * median(values.map((value) => Math.abs(value - centre)))) ** 2;
}

/** Each cell's measurements without those far from its median. None is left of a cell that is split evenly. */
export function screenRepeats(repeats: Repeats): Repeats {
  if (repeats.every(({ length }) => length === 1)) return repeats;
  const centres = repeats.map((values) => (values.length === 1 ? at(values, 0) : median(values)));
  const shapeOf = (some: Repeats): NoiseShape =>
    fitNoiseShape({
      levels: centres,
      squares: some.map((values, cell) => robustSquares(values, at(centres, cell))),
      dof: some.map(({ length }) => Math.max(length - 1, 0)),
    });
  // The usual shape comes first, or the outliers would choose it.
  const sample = repeats.map((values) => randomSample(values, MAX_SAMPLE));
  const roughly = within(sample, sample, centres, shapeOf(repeats.map(() => [])));
  return within(repeats, sample, centres, shapeOf(roughly));
}
