import { at, range } from "../../../core/arrays.js";
import { type Cholesky, factorise, invert, solve } from "../../../core/numerics/cholesky.js";
import { dot } from "../../../core/numerics/vectors.js";
import { matern } from "../../second-predictor/predict.js";

/** The logarithms of three variances, and then for each input those of its squared sharpness and of its effect. */
export type Hyperparameters = Float64Array;
export const [SIGNAL, TREND, NOISE] = [0, 1, 2];
export const sharpnessOf = (input: number): number => 3 + 2 * input;
export const effectOf = (input: number): number => 4 + 2 * input;

/** Keeps the covariance invertible when the data has no noise. */
const JITTER = 1e-8;

/** Weak normal priors, which steady a fit to a few points. */
const VARIANCE_PRIORS = [
  { centre: 0.5, deviation: 3 },
  { centre: 0, deviation: 2.5 },
  { centre: -8, deviation: 3.5 },
];
const INPUT_PRIORS = [
  { centre: 0, deviation: 2.5 },
  { centre: -3, deviation: 2.5 },
];

/** One input's squared distances. A parameter with few values has few, and the kernel is worked out once for each. */
interface Distances {
  distinct: Float64Array;
  byPair: Int32Array;
}

function forPairs(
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

function distancesAlong(points: readonly Float64Array[], axes: number[]): Distances {
  const indexOf = new Map<number, number>();
  const indexes = forPairs(points, (a, b) => {
    let squared = 0;
    for (const axis of axes) squared += ((a[axis] as number) - (b[axis] as number)) ** 2;
    if (!indexOf.has(squared)) indexOf.set(squared, indexOf.size);
    return indexOf.get(squared) as number;
  });
  return { distinct: new Float64Array(indexOf.keys()), byPair: new Int32Array(indexes) };
}

/**
 * A linear trend, noise, and the product over the inputs of 1 + effect · Matérn. Multiplied out, that holds a curve
 * for each input and a surface for each two, and the more inputs interact the smaller it expects their part to be.
 */
export class Likelihood {
  private readonly priors: typeof VARIANCE_PRIORS;
  private readonly distances: Distances[];
  private readonly products: Float64Array;

  constructor(
    points: readonly Float64Array[],
    axesByInput: readonly number[][],
    private readonly target: Float64Array,
  ) {
    this.priors = [...VARIANCE_PRIORS, ...axesByInput.flatMap(() => INPUT_PRIORS)];
    this.distances = axesByInput.map((axes) => distancesAlong(points, axes));
    this.products = forPairs(points, dot);
  }

  get start(): Hyperparameters {
    return new Float64Array(this.priors.map(({ centre }) => centre));
  }

  weights(hyperparameters: Hyperparameters): Float64Array {
    const scales = hyperparameters.map(Math.exp);
    return solve(this.covariance(scales, this.signalByPair(scales)), this.target);
  }

  /** The gradient of the log posterior (Rasmussen and Williams, 2006, equation 5.9). */
  gradient(hyperparameters: Hyperparameters): Float64Array {
    const size = this.target.length;
    const scales = hyperparameters.map(Math.exp);
    const signal = this.signalByPair(scales);
    const cholesky = this.covariance(scales, signal);
    const weights = solve(cholesky, this.target);
    const inverse = invert(cholesky);
    const shares = new Float64Array(signal.length);
    let diagonal = 0;
    for (let i = 0, pair = 0; i < size; i++) {
      for (let j = 0; j <= i; j++, pair++) {
        const surprise = (weights[i] as number) * (weights[j] as number) - (inverse[i * size + j] as number);
        shares[pair] = i === j ? surprise / 2 : surprise;
      }
      diagonal += shares[pair - 1] as number;
    }
    const slopes = [
      dot(shares, signal),
      at(scales, TREND) * dot(shares, this.products),
      at(scales, NOISE) * diagonal,
      ...range(this.distances.length).flatMap((input) => this.inputSlopes(input, scales, shares, signal)),
    ];
    return hyperparameters.map((value, index) => {
      const { centre, deviation } = at(this.priors, index);
      return at(slopes, index) - (value - centre) / deviation ** 2;
    });
  }

  private signalByPair(scales: Float64Array): Float64Array {
    const signal = new Float64Array(this.products.length).fill(at(scales, SIGNAL));
    this.distances.forEach(({ distinct, byPair }, input) => {
      const [sharpness, effect] = [at(scales, sharpnessOf(input)), at(scales, effectOf(input))];
      const factors = distinct.map((squared) => 1 + effect * matern(squared * sharpness));
      for (let pair = 0; pair < signal.length; pair++) {
        signal[pair] = (signal[pair] as number) * (factors[byPair[pair] as number] as number);
      }
    });
    return signal;
  }

  private covariance(scales: Float64Array, signal: Float64Array): Cholesky {
    const size = this.target.length;
    const [trend, noise] = [at(scales, TREND), at(scales, NOISE)];
    const matrix = new Float64Array(size * size);
    for (let i = 0, pair = 0; i < size; i++) {
      for (let j = 0; j <= i; j++, pair++) {
        matrix[i * size + j] = (signal[pair] as number) + trend * (this.products[pair] as number);
      }
      matrix[i * size + i] = (matrix[i * size + i] as number) * (1 + JITTER) + noise;
    }
    return factorise(matrix, size);
  }

  private inputSlopes(input: number, scales: Float64Array, shares: Float64Array, signal: Float64Array): number[] {
    const { distinct, byPair } = at(this.distances, input);
    const [sharpness, effect] = [at(scales, sharpnessOf(input)), at(scales, effectOf(input))];
    const totals = new Float64Array(distinct.length);
    for (let pair = 0; pair < signal.length; pair++) {
      const index = byPair[pair] as number;
      totals[index] = (totals[index] as number) + (shares[pair] as number) * (signal[pair] as number);
    }
    let [bySharpness, byEffect] = [0, 0];
    distinct.forEach((squared, index) => {
      const distance = Math.sqrt(5 * squared * sharpness);
      const decay = Math.exp(-distance);
      const correlation = (1 + distance + (distance * distance) / 3) * decay;
      const share = (effect * (totals[index] as number)) / (1 + effect * correlation);
      bySharpness -= (share * distance * distance * (1 + distance) * decay) / 6;
      byEffect += share * correlation;
    });
    return [bySharpness, byEffect];
  }
}
