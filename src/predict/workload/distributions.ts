import { at, range } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { sum } from "../../core/statistics.js";
import type { DistributionName, Point } from "./types.js";

type NumberPoint = Point & { value: number };

interface Distribution {
  takes: string[];
  /** It gives whole numbers. */
  counts?: true;
  /** What its operands must fulfil, in words and as a test. */
  needs: [text: string, holds: (a: number, b: number) => boolean];
  points(a: number, b: number): NumberPoint[];
}

const BINS = 32;
/** A draw with more values than this is gathered into bins. */
const MOST_EXACT_VALUES = 256;
const MOST_COUNT = 1e6;
const NEGLIGIBLE = 1e-16;
const GRID_POINTS = 800;

/** The probability below each edge between bins. A logistic curve makes the bins fine in the tails. */
const EDGES = range(BINS - 1).map((index) => 1 / (1 + Math.exp(9 - (18 * index) / (BINS - 2))));

/** A smooth density in t, whose value rises with t. On an even grid, its sums are exact to the last few digits. */
function continuous(
  [from, to]: [number, number],
  density: (t: number) => number,
  value: (t: number) => number,
): NumberPoint[] {
  const grid = range(GRID_POINTS).map((index) => from + ((to - from) * index) / (GRID_POINTS - 1));
  return fewPoints(grid.map((t) => ({ value: value(t), probability: density(t) })));
}

const bell = (t: number): number => Math.exp(-(t ** 2) / 2);

// These two are only shifted and stretched, so their bins are worked out once.
const NORMAL = continuous([-8, 8], bell, (t) => t);
const EXPONENTIAL = continuous([-36, 4], (t) => Math.exp(t - Math.exp(t)), Math.exp);

function moved(points: readonly NumberPoint[], offset: number, scale: number): NumberPoint[] {
  return points.map(({ value, probability }) => ({ value: offset + scale * value, probability }));
}

function lognormal(mean: number, deviation: number): NumberPoint[] {
  const sigma = Math.sqrt(Math.log1p((deviation / mean) ** 2));
  return continuous([-8, 8], bell, (t) => mean * Math.exp(sigma * t - sigma ** 2 / 2));
}

/** Counts from `first` on, with weights that each follow from the one before by `ratio`. */
function counted(first: number, last: number, ratio: (count: number) => number): NumberPoint[] {
  let probability = 1;
  const points = range(last - first + 1).map((index) => {
    if (index > 0) probability *= ratio(first + index);
    return { value: first + index, probability };
  });
  return fewPoints(points);
}

function poisson(mean: number): NumberPoint[] {
  const reach = 8 * Math.sqrt(mean) + 12;
  return counted(Math.max(0, Math.floor(mean - reach)), Math.ceil(mean + reach), (count) => mean / count);
}

export const DISTRIBUTIONS: Readonly<Record<DistributionName, Distribution>> = {
  uniform: {
    takes: ["from", "to"],
    needs: ["from ≤ to", (from, to) => from <= to],
    points: (from, to) =>
      range(BINS).map((bin) => ({ value: from + ((to - from) * (bin + 0.5)) / BINS, probability: 1 / BINS })),
  },
  normal: {
    takes: ["mean", "deviation"],
    needs: ["a deviation of at least 0", (_, deviation) => deviation >= 0],
    points: (mean, deviation) => moved(NORMAL, mean, deviation),
  },
  lognormal: {
    takes: ["mean", "deviation"],
    needs: [
      "a mean above 0 and a deviation of 0 to 100 means",
      (mean, deviation) => mean > 0 && deviation >= 0 && deviation <= 100 * mean,
    ],
    points: lognormal,
  },
  exponential: {
    takes: ["mean"],
    needs: ["a mean of at least 0", (mean) => mean >= 0],
    points: (mean) => moved(EXPONENTIAL, 0, mean),
  },
  integer: {
    takes: ["from", "to"],
    counts: true,
    needs: [
      "whole numbers in ascending order, at most a million apart",
      (from, to) => Number.isInteger(from) && Number.isInteger(to) && from <= to && to - from <= MOST_COUNT,
    ],
    points: (from, to) => counted(from, to, () => 1),
  },
  poisson: {
    takes: ["mean"],
    counts: true,
    needs: ["a mean from 0 to a million", (mean) => mean >= 0 && mean <= MOST_COUNT],
    points: poisson,
  },
  geometric: {
    takes: ["chance of success"],
    counts: true,
    needs: ["a chance from 0.01 % to 100 %", (chance) => chance >= 1e-4 && chance <= 1],
    points: (chance) => counted(1, 1 + Math.ceil(Math.log(NEGLIGIBLE) / Math.log1p(-chance)), () => 1 - chance),
  },
};

export function isDistribution(name: string): name is DistributionName {
  return Object.hasOwn(DISTRIBUTIONS, name);
}

export function pointsOfDistribution(name: DistributionName, [a = 0, b = 0]: readonly number[]): Point[] {
  const { needs, points, takes } = DISTRIBUTIONS[name];
  if (needs[1](a, b)) return points(a, b);
  throw new WattomataError(`${name} needs ${needs[0]}`, { nextStep: `Write ${name}(${takes.join(", ")}).` });
}

/** Whole numbers stay whole: a bin's weight is shared between the two around its mean. */
function binOf(points: readonly NumberPoint[], whole: boolean): NumberPoint[] {
  const probability = sum(points.map((point) => point.probability));
  const value = sum(points.map((point) => point.value * point.probability)) / probability;
  if (!whole) return [{ value, probability }];
  const below = Math.floor(value);
  return [
    { value: below, probability: probability * (below + 1 - value) },
    { value: below + 1, probability: probability * (value - below) },
  ].filter((point) => point.probability > 0);
}

/** Ascending values with any weights, as few points whose probabilities add up to 1 and whose mean is the same. */
export function fewPoints(weighted: readonly NumberPoint[]): NumberPoint[] {
  const total = sum(weighted.map(({ probability }) => probability));
  const points = weighted
    .map(({ value, probability }) => ({ value, probability: probability / total }))
    .filter(({ probability }) => probability > NEGLIGIBLE);
  if (points.length <= MOST_EXACT_VALUES) return points;
  const bins = range(BINS).map((): NumberPoint[] => []);
  let [below, bin] = [0, 0];
  for (const point of points) {
    while (below + point.probability / 2 > (EDGES[bin] ?? Infinity)) bin++;
    at(bins, bin).push(point);
    below += point.probability;
  }
  const whole = points.every(({ value }) => Number.isInteger(value));
  return bins.filter((members) => members.length > 0).flatMap((members) => binOf(members, whole));
}
