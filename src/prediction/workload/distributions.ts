import { at, range } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { NEGLIGIBLE, type NumberPoint, normalised } from "./bins.js";
import type { DistributionName } from "./types.js";

/** Ascending points, each of which stands for the value `offset + scale * value`. */
export interface DistributionShape {
  points: readonly NumberPoint[];
  offset?: number;
  scale?: number;
}

interface Distribution {
  takes: string[];
  /** It gives whole numbers. */
  counts?: true;
  /** What its operands must fulfil, in words and as a test. */
  needs: [text: string, holds: (a: number, b: number) => boolean];
  shape(a: number, b: number): DistributionShape;
}

const MAX_COUNT = 1e6;
const GRID_POINTS = 4000;

/** A smooth density in t, whose value rises with t. On an even grid, its sums are exact to the last few digits. */
function continuous(
  [from, to]: [number, number],
  density: (t: number) => number,
  value: (t: number) => number,
): NumberPoint[] {
  const grid = range(GRID_POINTS).map((index) => from + ((to - from) * index) / (GRID_POINTS - 1));
  return normalised(grid.map((t) => ({ value: value(t), probability: density(t) })));
}

/** From 0 to 1 in cells whose edges are round, and finer at both ends, so that a round limit gets its exact share. */
function evenCells(): NumberPoint[] {
  const lower = [...range(500).map((cell) => cell / 1e6), ...range(999).map((cell) => (cell + 1) / 2000)];
  const edges = [...lower, 0.5, ...lower.map((edge) => 1 - edge).reverse()];
  return edges
    .slice(1)
    .map((end, cell) => ({ value: (at(edges, cell) + end) / 2, probability: end - at(edges, cell) }));
}

function once(make: () => NumberPoint[]): () => NumberPoint[] {
  let points: NumberPoint[] | undefined;
  return () => (points ??= make());
}

const gaussian = (t: number): number => Math.exp(-(t ** 2) / 2);

// These are only shifted and stretched, so their points and bins are worked out once.
const uniform = once(evenCells);
const normal = once(() => continuous([-8, 8], gaussian, (t) => t));
const exponential = once(() => continuous([-36, 36], (t) => Math.exp(-softPlus(t)) / (1 + Math.exp(-t)), softPlus));

/** It rises like eᵗ near 0 and like t beyond, which keeps a grid fine in both tails of an exponential distribution. */
function softPlus(t: number): number {
  return Math.log1p(Math.exp(t));
}

function lognormal(mean: number, deviation: number): DistributionShape {
  const sigma = Math.sqrt(Math.log1p((deviation / mean) ** 2));
  return { points: continuous([-8, 8], gaussian, (t) => mean * Math.exp(sigma * t - sigma ** 2 / 2)) };
}

/** Counts from `first` on, with weights that each follow from the one before by `ratio`. */
function counted(first: number, last: number, ratio: (count: number) => number): DistributionShape {
  let probability = 1;
  const points = range(last - first + 1).map((index) => {
    if (index > 0) probability *= ratio(first + index);
    return { value: first + index, probability };
  });
  return { points: normalised(points) };
}

function poisson(mean: number): DistributionShape {
  const reach = 8 * Math.sqrt(mean) + 12;
  return counted(Math.max(0, Math.floor(mean - reach)), Math.ceil(mean + reach), (count) => mean / count);
}

export const DISTRIBUTIONS: Readonly<Record<DistributionName, Distribution>> = {
  uniform: {
    takes: ["from", "to"],
    needs: ["from ≤ to", (from, to) => from <= to],
    shape: (from, to) => ({ points: uniform(), offset: from, scale: to - from }),
  },
  normal: {
    takes: ["mean", "deviation"],
    needs: ["a deviation of at least 0", (_, deviation) => deviation >= 0],
    shape: (mean, deviation) => ({ points: normal(), offset: mean, scale: deviation }),
  },
  lognormal: {
    takes: ["mean", "deviation"],
    needs: [
      "a mean above 0 and a deviation of 0 to 100 means",
      (mean, deviation) => mean > 0 && deviation >= 0 && deviation <= 100 * mean,
    ],
    shape: lognormal,
  },
  exponential: {
    takes: ["mean"],
    needs: ["a mean of at least 0", (mean) => mean >= 0],
    shape: (mean) => ({ points: exponential(), scale: mean }),
  },
  integer: {
    takes: ["from", "to"],
    counts: true,
    needs: [
      "whole numbers in ascending order, at most a million apart",
      (from, to) => Number.isInteger(from) && Number.isInteger(to) && from <= to && to - from <= MAX_COUNT,
    ],
    shape: (from, to) => counted(from, to, () => 1),
  },
  poisson: {
    takes: ["mean"],
    counts: true,
    needs: ["a mean from 0 to a million", (mean) => mean >= 0 && mean <= MAX_COUNT],
    shape: poisson,
  },
  geometric: {
    takes: ["chance of success"],
    counts: true,
    needs: ["a chance from 0.01 % to 100 %", (chance) => chance >= 1e-4 && chance <= 1],
    shape: (chance) => counted(1, 1 + Math.ceil(Math.log(NEGLIGIBLE) / Math.log1p(-chance)), () => 1 - chance),
  },
};

export function isDistribution(name: string): name is DistributionName {
  return Object.hasOwn(DISTRIBUTIONS, name);
}

export function shapeOf(name: DistributionName, [a = 0, b = 0]: readonly number[]): DistributionShape {
  const { needs, shape, takes } = DISTRIBUTIONS[name];
  if (needs[1](a, b)) return shape(a, b);
  throw new WattomataError(`${name} needs ${needs[0]}`, { nextStep: `Write ${name}(${takes.join(", ")}).` });
}
