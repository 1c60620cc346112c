// Covariance functions for a Gaussian process (Rasmussen and Williams, "Gaussian Processes for Machine Learning", 2006).
import { at } from "../../../core/arrays.js";
import { dotAt, zeros } from "../../../core/numerics/vectors.js";
import { matern } from "../../second-predictor/predict.js";

/** A weak normal prior on a hyperparameter's logarithm, which steadies a fit to a few points. */
export interface Prior {
  centre: number;
  deviation: number;
}

/** A kernel on fixed points. A symmetric matrix is given as its lower triangle, row by row. */
export interface Kernel {
  priors: Prior[];
  matrix(scales: Float64Array): Float64Array;
  /** For each scale, the derivative of `weights · matrix` by its logarithm. `matrix` must be the last one made. */
  gradient(scales: Float64Array, matrix: Float64Array, weights: Float64Array): Float64Array;
}

export type KernelClass = new (points: readonly Float64Array[], axesByInput: readonly number[][]) => Kernel;

export function forPairs(
  points: readonly Float64Array[],
  measure: (a: Float64Array, b: Float64Array) => number,
): Float64Array {
  const values = new Float64Array((points.length * (points.length + 1)) / 2);
  let pair = 0;
  points.forEach((a, i) => {
    for (let j = 0; j <= i; j++) values[pair++] = measure(a, points[j] as Float64Array);
  });
  return values;
}

/** The derivative of the Matérn correlation by the squared distance. */
function maternSlope(squaredDistance: number): number {
  const distance = Math.sqrt(5 * squaredDistance);
  return (-5 / 6) * (1 + distance) * Math.exp(-distance);
}

/** One input's squared distances. A parameter with few values has few, and the kernel is worked out once for each. */
interface InputDistances {
  distinct: Float64Array;
  byPair: Int32Array;
}

function distancesAlong(points: readonly Float64Array[], axes: readonly number[]): InputDistances {
  const keys = points.map((point) => axes.map((axis) => point[axis]).join());
  const levels = [...new Map(keys.map((key, index) => [key, at(points, index)]))];
  const codeOf = new Map(levels.map(([key], code) => [key, code]));
  const codes = Int32Array.from(keys, (key) => codeOf.get(key) as number);
  const distinct = forPairs(
    levels.map(([, point]) => point),
    (a, b) => axes.reduce((squared, axis) => squared + ((a[axis] as number) - (b[axis] as number)) ** 2, 0),
  );
  const byPair = new Int32Array((points.length * (points.length + 1)) / 2);
  for (let i = 0, pair = 0; i < points.length; i++) {
    for (let j = 0; j <= i; j++, pair++) {
      const high = Math.max(codes[i] as number, codes[j] as number);
      byPair[pair] = (high * (high + 1)) / 2 + Math.min(codes[i] as number, codes[j] as number);
    }
  }
  return { distinct, byPair };
}

/** For each index, the sum of `a · b` over the pairs that have it. */
function totalsBy(indexes: Int32Array, count: number, a: Float64Array, b: Float64Array): Float64Array {
  const totals = zeros(count);
  for (let pair = 0; pair < indexes.length; pair++) {
    const index = indexes[pair] as number;
    totals[index] = (totals[index] as number) + (a[pair] as number) * (b[pair] as number);
  }
  return totals;
}

/**
 * The ANOVA kernel (Durrande and others, 2013): the product over the inputs of 1 + effect · Matérn. Multiplied out, it
 * holds a curve for each input and a surface for each two, and expects less of an interaction the more inputs it has.
 * Its scales are each input's inverse squared length, and then each input's effect.
 */
export class AnovaKernel implements Kernel {
  readonly priors: Prior[];
  private readonly distances: InputDistances[];
  private readonly pairs: number;

  constructor(points: readonly Float64Array[], axesByInput: readonly number[][]) {
    this.distances = axesByInput.map((axes) => distancesAlong(points, axes));
    this.priors = [0, -3].flatMap((centre) => axesByInput.map(() => ({ centre, deviation: 2.5 })));
    this.pairs = (points.length * (points.length + 1)) / 2;
  }

  matrix(scales: Float64Array): Float64Array {
    const matrix = zeros(this.pairs).fill(1);
    const count = this.distances.length;
    for (let input = 0; input < count; input++) {
      const { distinct, byPair } = this.distances[input] as InputDistances;
      const factors = zeros(distinct.length);
      for (let index = 0; index < factors.length; index++) {
        const correlation = matern((distinct[index] as number) * (scales[input] as number));
        factors[index] = 1 + (scales[count + input] as number) * correlation;
      }
      for (let pair = 0; pair < matrix.length; pair++) {
        matrix[pair] = (matrix[pair] as number) * (factors[byPair[pair] as number] as number);
      }
    }
    return matrix;
  }

  gradient(scales: Float64Array, matrix: Float64Array, weights: Float64Array): Float64Array {
    const count = this.distances.length;
    const gradient = zeros(2 * count);
    for (let input = 0; input < count; input++) {
      const { distinct, byPair } = this.distances[input] as InputDistances;
      const effect = scales[count + input] as number;
      const totals = totalsBy(byPair, distinct.length, weights, matrix);
      for (let index = 0; index < totals.length; index++) {
        const squared = (distinct[index] as number) * (scales[input] as number);
        const correlation = matern(squared);
        const share = (effect * (totals[index] as number)) / (1 + effect * correlation);
        gradient[input] = (gradient[input] as number) + share * squared * maternSlope(squared);
        gradient[count + input] = (gradient[count + input] as number) + share * correlation;
      }
    }
    return gradient;
  }
}

/**
 * The Matérn kernel of one distance, in which each input has a length of its own (automatic relevance determination).
 * It suits many options that interact. Its scales are the inverse squared lengths.
 */
export class RadialKernel implements Kernel {
  readonly priors: Prior[];
  private readonly inputOf: number[];
  private readonly byAxis: Float64Array[];
  private readonly size: number;
  /** The squared distances of the last `matrix`. */
  private readonly squared: Float64Array;

  constructor(points: readonly Float64Array[], axesByInput: readonly number[][]) {
    this.priors = axesByInput.map(() => ({ centre: -Math.log(axesByInput.length), deviation: 3 }));
    this.inputOf = axesByInput.flatMap((axes, input) => axes.map(() => input));
    this.byAxis = this.inputOf.map((_, axis) => Float64Array.from(points, (point) => at(point, axis)));
    this.size = points.length;
    this.squared = new Float64Array((this.size * (this.size + 1)) / 2);
  }

  matrix(scales: Float64Array): Float64Array {
    const { squared, size, byAxis } = this;
    const width = byAxis.length;
    const [scaled, norms, matrix] = [zeros(size * width), zeros(size), zeros(squared.length)];
    for (let axis = 0; axis < width; axis++) {
      const factor = Math.sqrt(scales[this.inputOf[axis] as number] as number);
      for (let i = 0; i < size; i++) scaled[i * width + axis] = factor * ((byAxis[axis] as Float64Array)[i] as number);
    }
    for (let i = 0, pair = 0; i < size; i++) {
      norms[i] = dotAt(scaled, i * width, scaled, i * width, width);
      for (let j = 0; j <= i; j++, pair++) {
        const product = dotAt(scaled, i * width, scaled, j * width, width);
        squared[pair] = Math.max((norms[i] as number) + (norms[j] as number) - 2 * product, 0);
        matrix[pair] = matern(squared[pair] as number);
      }
    }
    return matrix;
  }

  /** Σ slope · (xᵢ − xⱼ)², multiplied out so that each sum runs along memory. */
  gradient(scales: Float64Array, _matrix: Float64Array, weights: Float64Array): Float64Array {
    const { squared, size, byAxis } = this;
    const [slopes, totals, gradient] = [zeros(squared.length), zeros(size), zeros(scales.length)];
    for (let i = 0, start = 0; i < size; start += ++i) {
      for (let j = 0; j < i; j++) {
        const slope = (weights[start + j] as number) * maternSlope(squared[start + j] as number);
        slopes[start + j] = slope;
        totals[i] = (totals[i] as number) + slope;
        totals[j] = (totals[j] as number) + slope;
      }
    }
    for (let axis = 0; axis < byAxis.length; axis++) {
      const [x, input] = [byAxis[axis] as Float64Array, this.inputOf[axis] as number];
      let total = 0;
      for (let i = 0, start = 0; i < size; start += ++i) {
        total += (x[i] as number) * ((x[i] as number) * (totals[i] as number) - 2 * dotAt(slopes, start, x, 0, i));
      }
      gradient[input] = (gradient[input] as number) + (scales[input] as number) * total;
    }
    return gradient;
  }
}
