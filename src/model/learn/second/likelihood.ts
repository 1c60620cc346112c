import { at, range } from "../../../core/arrays.js";
import { type Cholesky, dot, dotAt, factorise, invert, solve } from "../numerics/cholesky.js";
import { matern } from "./predict.js";

/** The logarithms of three variances, and then of each input's squared sharpness. */
export type Hyperparameters = Float64Array;
export const [SIGNAL, TREND, NOISE, FIRST_INPUT] = [0, 1, 2, 3];

/** The variance of the constant, in units of the target's. */
export const OFFSET_VARIANCE = 4;
/** Keeps the covariance invertible when the data has no noise. */
const JITTER = 1e-8;

/** Where the hyperparameters are expected, and how firmly: weak normal priors, which steady a fit to a few points. */
const PRIORS = [
  { centre: -1, deviation: 2.5 },
  { centre: 0, deviation: 2.5 },
  { centre: -7, deviation: 3.5 },
];
const INPUT_PRIOR = { centre: -1.5, deviation: 2.5 };

/** A Gaussian process on centred features: a constant, a linear trend, a Matérn term and noise. */
export class Likelihood {
  private readonly size: number;
  /** For each pair of points, the squared distance along each input. */
  private readonly distances: Float64Array;
  private readonly products: Float64Array;

  constructor(
    points: readonly number[][],
    owners: readonly number[],
    private readonly inputCount: number,
    private readonly target: Float64Array,
  ) {
    this.size = points.length;
    const pairs = (this.size * (this.size + 1)) / 2;
    this.distances = new Float64Array(pairs * inputCount);
    this.products = new Float64Array(pairs);
    for (let i = 0, pair = 0; i < this.size; i++) {
      for (let j = 0; j <= i; j++, pair++) this.measure(at(points, i), at(points, j), owners, pair);
    }
  }

  get start(): Hyperparameters {
    return new Float64Array(range(FIRST_INPUT + this.inputCount).map((index) => (PRIORS[index] ?? INPUT_PRIOR).centre));
  }

  private measure(a: number[], b: number[], owners: readonly number[], pair: number): void {
    for (let axis = 0; axis < a.length; axis++) {
      const [x, y] = [a[axis] as number, b[axis] as number];
      const slot = pair * this.inputCount + (owners[axis] as number);
      this.distances[slot] = (this.distances[slot] as number) + (x - y) ** 2;
      this.products[pair] = (this.products[pair] as number) + x * y;
    }
  }

  covariance(hyperparameters: Hyperparameters): Cholesky {
    const { size, inputCount, distances, products } = this;
    const scales = hyperparameters.map(Math.exp);
    const [signal, trend, noise] = [at(scales, SIGNAL), at(scales, TREND), at(scales, NOISE)];
    const matrix = new Float64Array(size * size);
    for (let i = 0, pair = 0; i < size; i++) {
      for (let j = 0; j <= i; j++, pair++) {
        const smooth = signal * matern(dotAt(distances, pair * inputCount, scales, FIRST_INPUT, inputCount));
        matrix[i * size + j] =
          OFFSET_VARIANCE + trend * (products[pair] as number) + smooth + (i === j ? noise + JITTER : 0);
      }
    }
    return factorise(matrix, size);
  }

  /** The gradient of the log posterior (Rasmussen and Williams, 2006, equation 5.9). */
  gradient(hyperparameters: Hyperparameters): Float64Array {
    const { size, inputCount, distances, products } = this;
    const scales = hyperparameters.map(Math.exp);
    const cholesky = this.covariance(hyperparameters);
    const weights = solve(cholesky, this.target);
    const inverse = invert(cholesky);
    const sums = new Float64Array(scales.length);
    let [signal, trend, noise] = [0, 0, dot(weights, weights) / 2];
    for (let i = 0, pair = 0; i < size; i++) {
      noise -= (inverse[i * size + i] as number) / 2;
      for (let j = 0; j <= i; j++, pair++) {
        const share =
          ((weights[i] as number) * (weights[j] as number) - (inverse[i * size + j] as number)) / (i === j ? 2 : 1);
        const distance = Math.sqrt(5 * dotAt(distances, pair * inputCount, scales, FIRST_INPUT, inputCount));
        const decay = share * Math.exp(-distance);
        signal += decay * (1 + distance + (distance * distance) / 3);
        trend += share * (products[pair] as number);
        const slope = (-5 / 6) * (scales[SIGNAL] as number) * decay * (1 + distance);
        for (let input = 0; input < inputCount; input++) {
          sums[FIRST_INPUT + input] =
            (sums[FIRST_INPUT + input] as number) + slope * (distances[pair * inputCount + input] as number);
        }
      }
    }
    sums.set([signal, trend, noise]);
    return sums.map((total, index) => {
      const { centre, deviation } = PRIORS[index] ?? INPUT_PRIOR;
      return total * at(scales, index) - (at(hyperparameters, index) - centre) / deviation ** 2;
    });
  }
}
