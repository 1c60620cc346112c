import { at } from "../../core/arrays.js";
import { type Cholesky, factorise, solve } from "../../core/numerics/cholesky.js";
import { dot } from "../../core/numerics/vectors.js";
import { sum } from "../../core/statistics.js";
import type { Lookup } from "../evaluate.js";
import type { BoostedTrees, FlatTree, GaussianProcess, Predictor, PredictorInput } from "./schema.js";

export function isInside(inputs: readonly PredictorInput[], configuration: Lookup): boolean {
  return inputs.every(({ parameter, optional, categories, range }) => {
    const value = configuration.get(parameter);
    if (value === undefined) return optional;
    return range ? typeof value === "number" && value >= range.low && value <= range.high : categories.includes(value);
  });
}

export function featuresOf(
  { parameter, optional, categories, range }: PredictorInput,
  configuration: Lookup,
): number[] {
  const value = configuration.get(parameter);
  if (!range) return categories.map((category) => Number(category === value));
  const { low, high, shift } = range;
  const warp = (x: number): number => (shift === undefined ? x : Math.log(Math.max(x + shift, (low + shift) / 10)));
  const position = typeof value === "number" && high > low ? (warp(value) - warp(low)) / (warp(high) - warp(low)) : 0;
  return optional ? [position, Number(value === undefined)] : [position];
}

/** The Matérn correlation with ν = 5/2, from the squared distance in length scales. */
export function matern(squaredDistance: number): number {
  if (squaredDistance === 0) return 1;
  const distance = Math.sqrt(5 * squaredDistance);
  return (1 + distance + (distance * distance) / 3) * Math.exp(-distance);
}

/** Keeps the covariance invertible when the data has no noise. */
export const JITTER = 1e-8;

/** The kernel between two points, times `factor`. */
function kernelAt(
  { kernel, squaredSharpness, effects }: GaussianProcess,
  widths: readonly number[],
  a: readonly number[],
  b: readonly number[],
  factor: number,
): number {
  const isRadial = kernel === "radial";
  let total = isRadial ? 0 : factor;
  for (let input = 0, axis = 0; input < widths.length; input++) {
    let squared = 0;
    for (const end = axis + (widths[input] as number); axis < end; axis++) {
      const difference = (a[axis] as number) - (b[axis] as number);
      squared += difference * difference;
    }
    squared *= squaredSharpness[input] as number;
    if (isRadial) total += squared;
    else total *= 1 + (effects[input] as number) * matern(squared);
  }
  return isRadial ? factor * matern(total) : total;
}

const widthsOf = (inputs: readonly PredictorInput[]): number[] =>
  inputs.map(({ range, optional, categories }) => (range ? 1 + Number(optional) : categories.length));

function processValue(process: GaussianProcess, features: readonly number[]): number {
  const { regions, inputs } = process;
  const local = regions ? regions.processes[leafValue(regions.tree, features)] : process;
  if (!local) return Number.NaN;
  const { offset, slopes, points, weights } = local;
  const widths = widthsOf(inputs);
  let total = sum(features.map((feature, axis) => feature * at(slopes, axis)));
  points.forEach((point, index) => {
    total += kernelAt(process, widths, features, point, weights[index] as number);
  });
  return offset + total;
}

const FACTORISED = new WeakMap<object, Cholesky>();

/** The variance of a new observation's distance from the process's mean (Rasmussen and Williams, 2006, equation 2.26). */
function processVariance(process: GaussianProcess, features: readonly number[]): number {
  const { variances, points, inputs } = process;
  if (!variances) return 0;
  const widths = widthsOf(inputs);
  const covariance = (a: readonly number[], b: readonly number[]): number =>
    kernelAt(process, widths, a, b, variances.signal) +
    variances.trend * a.reduce((total, x, axis) => total + (x - 0.5) * ((b[axis] as number) - 0.5), 0);
  const own = (point: readonly number[]): number => covariance(point, point) * (1 + JITTER) + variances.noise;
  const entries = (): number[] =>
    points.flatMap((a, i) => points.map((b, j) => (j < i ? covariance(a, b) : j === i ? own(a) : 0)));
  const cholesky = FACTORISED.get(points) ?? factorise(new Float64Array(entries()), points.length);
  FACTORISED.set(points, cholesky);
  const between = Float64Array.from(points, (point) => covariance(features, point));
  return Math.max(own(features) - dot(between, solve(cholesky, between)), 0);
}

const RIGHT_SIDES = new WeakMap<readonly FlatTree[], number[][]>();

/** For each split, where its right side begins. */
function rightSidesOf({ features }: FlatTree): number[] {
  const open: number[] = [];
  const rights = features.map(() => features.length);
  features.forEach((feature, node) => {
    if (feature >= 0) open.push(node);
    else if (open.length > 0) rights[open.pop() as number] = node + 1;
  });
  return rights;
}

function leafValue(tree: FlatTree, features: readonly number[], rights = rightSidesOf(tree)): number {
  const { features: compared, values } = tree;
  let node = 0;
  while ((compared[node] ?? -1) >= 0) {
    const goesLeft = (features[compared[node] as number] as number) <= (values[node] as number);
    node = goesLeft ? node + 1 : (rights[node] as number);
  }
  return values[node] ?? Number.NaN;
}

function treesValue({ offset, trees }: BoostedTrees, features: readonly number[]): number {
  const rightSides = RIGHT_SIDES.get(trees) ?? trees.map(rightSidesOf);
  RIGHT_SIDES.set(trees, rightSides);
  return offset + trees.reduce((total, tree, index) => total + leafValue(tree, features, rightSides[index]), 0);
}

const allFeatures = ({ inputs }: Predictor, configuration: Lookup): number[] =>
  inputs.flatMap((input) => featuresOf(input, configuration));

export function predictorValue(predictor: Predictor, configuration: Lookup): number {
  const features = allFeatures(predictor, configuration);
  const value = predictor.kind === "gp" ? processValue(predictor, features) : treesValue(predictor, features);
  return predictor.logarithmic ? Math.exp(value) : value;
}

/** What the predictor says of its own error around `value`, as a variance. It is 0 where it says nothing. */
export function predictorVariance(predictor: Predictor, configuration: Lookup, value: number): number {
  if (predictor.kind !== "gp" || !predictor.variances) return 0;
  return processVariance(predictor, allFeatures(predictor, configuration)) * (predictor.logarithmic ? value ** 2 : 1);
}
