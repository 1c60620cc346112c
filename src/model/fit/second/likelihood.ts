import { at } from "../../../core/arrays.js";
import { type Cholesky, factorise, invert, solve } from "../../../core/numerics/cholesky.js";
import { addScaled, dot, zeros } from "../../../core/numerics/vectors.js";
import { JITTER } from "../../second-predictor/predict.js";
import { forPairs, type Kernel, type KernelClass, type Prior } from "./kernels.js";

/** The logarithms of three variances, and then those of the kernel's scales. */
export type Hyperparameters = Float64Array;
export const [SIGNAL, TREND, NOISE, FIRST_OF_KERNEL] = [0, 1, 2, 3];

const VARIANCE_PRIORS = [
  { centre: 0.5, deviation: 3 },
  { centre: 0, deviation: 2.5 },
  { centre: -8, deviation: 3.5 },
];

/** The log likelihood's derivative by each entry of the covariance's lower triangle, and the sum along its diagonal. */
function covarianceSlopes(weights: Float64Array, inverse: Float64Array): { byPair: Float64Array; diagonal: number } {
  const size = weights.length;
  const byPair = zeros((size * (size + 1)) / 2);
  let diagonal = 0;
  for (let i = 0, pair = 0; i < size; i++) {
    for (let j = 0; j <= i; j++, pair++) {
      const slope = (weights[i] as number) * (weights[j] as number) - (inverse[i * size + j] as number);
      byPair[pair] = i === j ? slope / 2 : slope;
    }
    diagonal += byPair[pair - 1] as number;
  }
  return { byPair, diagonal };
}

/** The marginal likelihood of a Gaussian process that is the sum of a kernel, a linear trend and noise. */
export class Likelihood {
  private readonly kernel: Kernel;
  private readonly priors: Prior[];
  private readonly products: Float64Array;

  constructor(
    kernelClass: KernelClass,
    points: readonly Float64Array[],
    axesByInput: readonly number[][],
    private readonly target: Float64Array,
  ) {
    this.kernel = new kernelClass(points, axesByInput);
    this.priors = [...VARIANCE_PRIORS, ...this.kernel.priors];
    this.products = forPairs(points, dot);
  }

  get start(): Hyperparameters {
    return new Float64Array(this.priors.map(({ centre }) => centre));
  }

  weights(hyperparameters: Hyperparameters): Float64Array {
    const scales = hyperparameters.map(Math.exp);
    return solve(this.covariance(scales, this.kernel.matrix(scales.subarray(FIRST_OF_KERNEL))), this.target);
  }

  /** Each point's value less what all the others predict for it (Rasmussen and Williams, 2006, equation 5.12). */
  leaveOneOutResiduals(hyperparameters: Hyperparameters): Float64Array {
    const scales = hyperparameters.map(Math.exp);
    const cholesky = this.covariance(scales, this.kernel.matrix(scales.subarray(FIRST_OF_KERNEL)));
    const inverse = invert(cholesky);
    return solve(cholesky, this.target).map((weight, i) => weight / at(inverse, i * cholesky.size + i));
  }

  /** The gradient of the log posterior (Rasmussen and Williams, 2006, equation 5.9). */
  gradient(hyperparameters: Hyperparameters): Float64Array {
    const scales = hyperparameters.map(Math.exp);
    const own = scales.subarray(FIRST_OF_KERNEL);
    const matrix = this.kernel.matrix(own);
    const cholesky = this.covariance(scales, matrix);
    const { byPair, diagonal } = covarianceSlopes(solve(cholesky, this.target), invert(cholesky));
    const slopes = new Float64Array(scales.length);
    slopes[SIGNAL] = at(scales, SIGNAL) * dot(byPair, matrix);
    slopes[TREND] = at(scales, TREND) * dot(byPair, this.products);
    slopes[NOISE] = at(scales, NOISE) * diagonal;
    addScaled(slopes.subarray(FIRST_OF_KERNEL), at(scales, SIGNAL), this.kernel.gradient(own, matrix, byPair));
    return hyperparameters.map((value, index) => {
      const { centre, deviation } = at(this.priors, index);
      return at(slopes, index) - (value - centre) / deviation ** 2;
    });
  }

  private covariance(scales: Float64Array, kernel: Float64Array): Cholesky {
    const size = this.target.length;
    const [signal, trend, noise] = [at(scales, SIGNAL), at(scales, TREND), at(scales, NOISE)];
    const matrix = zeros(size * size);
    for (let i = 0, pair = 0; i < size; i++) {
      for (let j = 0; j <= i; j++, pair++) {
        matrix[i * size + j] = signal * (kernel[pair] as number) + trend * (this.products[pair] as number);
      }
      matrix[i * size + i] = (matrix[i * size + i] as number) * (1 + JITTER) + noise;
    }
    return factorise(matrix, size);
  }
}
