// Gaussian process regression, with hyperparameters of the greatest posterior density.
import { at } from "../../../core/arrays.js";
import { mean, standardDeviation, sum } from "../../../core/statistics.js";
import type { GaussianProcess } from "../../second-predictor/schema.js";
import type { Encoded } from "./encode.js";
import { AnovaKernel, RadialKernel } from "./kernels.js";
import { FIRST_OF_KERNEL, type Hyperparameters, Likelihood, NOISE, SIGNAL, TREND } from "./likelihood.js";

export type KernelName = NonNullable<GaussianProcess["kernel"]>;

/** The work grows with the cube of the points. So most steps of the tuning see few of them, and the last ones more. */
const KERNELS = {
  anova: { kernelClass: AnovaKernel, maxPoints: 1000, stages: [{ points: 200, steps: 30, step: 0.5 }] },
  radial: {
    kernelClass: RadialKernel,
    maxPoints: 3000,
    stages: [
      { points: 250, steps: 40, step: 0.5 },
      { points: 500, steps: 14, step: 0.4 },
      { points: 1000, steps: 6, step: 0.25 },
    ],
  },
};
const MIN_STEP = 0.05;
const MAX_STEP = 1.5;

/** Climbs by the gradient's signs alone, with a step for each hyperparameter (Rprop; Riedmiller and Braun, 1993). */
function maximised(likelihood: Likelihood, start: Hyperparameters, rounds: number, firstStep: number): Hyperparameters {
  const position = start.slice();
  const steps = position.map(() => firstStep);
  const directions = position.map(() => 0);
  for (let round = 0; round < rounds && steps.some((step) => step > MIN_STEP); round++) {
    likelihood.gradient(position).forEach((slope, index) => {
      const agreement = Math.sign(slope) * at(directions, index);
      steps[index] = Math.min(at(steps, index) * (agreement > 0 ? 1.3 : agreement < 0 ? 0.5 : 1), MAX_STEP);
      directions[index] = agreement < 0 ? 0 : Math.sign(slope);
      position[index] = at(position, index) + at(directions, index) * at(steps, index);
    });
  }
  return position;
}

function standardised(
  { points, target, axesByInput }: Encoded,
  kernel: KernelName,
  count: number,
): { likelihood: Likelihood; centre: number; unit: number } {
  const [centre, unit] = [mean(target), standardDeviation(target) || 1];
  const centred = points.slice(0, count).map((point) => Float64Array.from(point, (feature) => feature - 0.5));
  const values = target.slice(0, count).map((value) => (value - centre) / unit);
  return { likelihood: new Likelihood(KERNELS[kernel].kernelClass, centred, axesByInput, values), centre, unit };
}

export function tuneProcess(data: Encoded, kernel: KernelName): Hyperparameters {
  let [position, seen]: [Hyperparameters | undefined, number] = [undefined, 0];
  for (const { points, steps, step } of KERNELS[kernel].stages) {
    if (position && seen >= data.points.length) break;
    const { likelihood } = standardised(data, kernel, points);
    [position, seen] = [maximised(likelihood, position ?? likelihood.start, steps, step), points];
  }
  return position as Hyperparameters;
}

/** Each point's value, as all the other points predict it. */
export function leaveOneOut(data: Encoded, kernel: KernelName, hyperparameters: Hyperparameters): Float64Array {
  const { likelihood, unit } = standardised(data, kernel, data.points.length);
  const predicted = likelihood
    .leaveOneOutResiduals(hyperparameters)
    .map((residual, point) => at(data.target, point) - unit * residual);
  return data.logarithmic ? predicted.map(Math.exp) : predicted;
}

export function fitProcess(
  data: Encoded,
  kernel: KernelName,
  hyperparameters: Hyperparameters,
  withVariance = false,
): GaussianProcess {
  const { inputs, axesByInput, logarithmic } = data;
  const points = data.points.slice(0, KERNELS[kernel].maxPoints);
  const { likelihood, centre, unit } = standardised(data, kernel, points.length);
  const weights = likelihood.weights(hyperparameters);
  const scales = [...hyperparameters.map(Math.exp)];
  const [signal, trend, noise] = [at(scales, SIGNAL), at(scales, TREND), at(scales, NOISE)];
  const slopes = axesByInput
    .flat()
    .map((axis) => unit * trend * sum(points.map((point, index) => (at(point, axis) - 0.5) * at(weights, index))));
  const variances = { signal: unit ** 2 * signal, trend: unit ** 2 * trend, noise: unit ** 2 * noise };
  return {
    kind: "gp",
    kernel,
    inputs,
    logarithmic,
    offset: centre - sum(slopes) / 2,
    squaredSharpness: scales.slice(FIRST_OF_KERNEL, FIRST_OF_KERNEL + inputs.length),
    effects: scales.slice(FIRST_OF_KERNEL + inputs.length),
    slopes,
    points,
    weights: [...weights.map((weight) => unit * signal * weight)],
    ...(withVariance && { variances }),
  };
}
