// Gaussian process regression, with hyperparameters of the greatest posterior density.
import { at, range } from "../../../core/arrays.js";
import { mean, standardDeviation, sum } from "../../../core/statistics.js";
import type { GaussianProcess, LocalProcess } from "../../second-predictor/schema.js";
import { type Encoded, encodedSample } from "./encode.js";
import { AnovaKernel, RadialKernel } from "./kernels.js";
import { FIRST_OF_KERNEL, type Hyperparameters, Likelihood, NOISE, SIGNAL, TREND } from "./likelihood.js";
import { regionsOf } from "./regions.js";

export type KernelName = NonNullable<GaussianProcess["kernel"]>;

/** The work grows with the cube of the points. So most steps of the tuning see few of them, and the last ones more. */
const KERNELS = {
  anova: { kernelClass: AnovaKernel, maxInputs: 40, maxPoints: 1000, stages: [{ points: 200, steps: 30, step: 0.5 }] },
  radial: {
    kernelClass: RadialKernel,
    maxInputs: Number.POSITIVE_INFINITY,
    maxPoints: 3000,
    stages: [
      { points: 250, steps: 40, step: 0.5 },
      { points: 500, steps: 14, step: 0.4 },
      { points: 1000, steps: 6, step: 0.25 },
    ],
  },
};
/** With more points, the variance of each prediction would take too long. */
export const MAX_POINTS_FOR_VARIANCE = 150;
const POINTS_TO_TUNE_QUICKLY = 250;
const POINTS_TO_LEAVE_ONE_OUT = 800;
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

const inputCount = ({ inputs, kernelInputs }: Encoded, kernel: KernelName): number =>
  Math.min(inputs.length, kernelInputs, KERNELS[kernel].maxInputs);

const unitOf = ({ target }: Encoded): number => standardDeviation(target) || 1;

/** Of the points with these indexes, around their own mean. */
function likelihoodOf(
  data: Encoded,
  kernel: KernelName,
  members: readonly number[],
): { likelihood: Likelihood; centre: number } {
  const target = Float64Array.from(members, (member) => at(data.target, member));
  const [centre, unit] = [mean(target), unitOf(data)];
  const centred = members.map((member) => Float64Array.from(at(data.points, member), (feature) => feature - 0.5));
  const axesByInput = data.axesByInput.slice(0, inputCount(data, kernel));
  const values = target.map((value) => (value - centre) / unit);
  return { likelihood: new Likelihood(KERNELS[kernel].kernelClass, centred, axesByInput, values), centre };
}

export function tuneProcess(data: Encoded, kernel: KernelName): Hyperparameters {
  let [position, seen]: [Hyperparameters | undefined, number] = [undefined, 0];
  for (const { points, steps, step } of KERNELS[kernel].stages) {
    if (position && seen >= data.points.length) break;
    const { likelihood } = likelihoodOf(data, kernel, range(Math.min(points, data.points.length)));
    [position, seen] = [maximised(likelihood, position ?? likelihood.start, steps, step), points];
  }
  return position as Hyperparameters;
}

/** For the radial kernel, on a sample. */
export function tuneQuickly(data: Encoded): Hyperparameters {
  return tuneProcess(encodedSample(data, POINTS_TO_TUNE_QUICKLY), "radial");
}

type KernelScales = Pick<GaussianProcess, "squaredSharpness" | "effects">;

/** They are 0 for the inputs that the kernel does not read. */
function kernelScalesOf(data: Encoded, kernel: KernelName, hyperparameters: Hyperparameters): KernelScales {
  const count = inputCount(data, kernel);
  const from = (first: number): number[] =>
    data.inputs.map((_, input) => (input < count ? Math.exp(at(hyperparameters, first + input)) : 0));
  return { squaredSharpness: from(FIRST_OF_KERNEL), effects: kernel === "anova" ? from(FIRST_OF_KERNEL + count) : [] };
}

/** By feature. An input with a small effect counts as if its length scale were long. */
function inverseLengthsOf({ axesByInput }: Encoded, { squaredSharpness, effects }: KernelScales): number[] {
  return axesByInput.flatMap((axes, input) =>
    axes.map(() => Math.sqrt(at(squaredSharpness, input) * Math.min(effects[input] ?? 1, 1))),
  );
}

/** Each point's target less what the other points of its region predict, by the radial kernel. */
export function leaveOneOutResiduals(data: Encoded, hyperparameters: Hyperparameters): Float64Array {
  const inverseLengths = inverseLengthsOf(data, kernelScalesOf(data, "radial", hyperparameters));
  const [centre, unit] = [mean(data.target), unitOf(data)];
  const residuals = data.target.map((value) => value - centre);
  for (const members of regionsOf(data.points, inverseLengths, POINTS_TO_LEAVE_ONE_OUT).members) {
    const own = likelihoodOf(data, "radial", members).likelihood.leaveOneOutResiduals(hyperparameters);
    for (const [index, member] of members.entries()) residuals[member] = unit * at(own, index);
  }
  return residuals;
}

export function fitProcess(
  data: Encoded,
  kernel: KernelName,
  hyperparameters: Hyperparameters,
  withVariance = false,
): GaussianProcess {
  const { inputs, axesByInput, logarithmic } = data;
  const unit = unitOf(data);
  const varianceAt = (index: number): number => unit ** 2 * Math.exp(at(hyperparameters, index));
  const variances = { signal: varianceAt(SIGNAL), trend: varianceAt(TREND), noise: varianceAt(NOISE) };
  const fitRegion = (members: readonly number[]): LocalProcess => {
    const { likelihood, centre } = likelihoodOf(data, kernel, members);
    const weights = [...likelihood.weights(hyperparameters)].map((weight) => weight / unit);
    const points = members.map((member) => at(data.points, member));
    const slopes = axesByInput
      .flat()
      .map((axis) => variances.trend * sum(points.map((point, index) => (at(point, axis) - 0.5) * at(weights, index))));
    return { offset: centre - sum(slopes) / 2, slopes, points, weights: weights.map((one) => variances.signal * one) };
  };
  const scales = kernelScalesOf(data, kernel, hyperparameters);
  const { tree, members } = regionsOf(data.points, inverseLengthsOf(data, scales), KERNELS[kernel].maxPoints);
  const processes = members.map(fitRegion);
  const common = { kind: "gp", kernel, inputs, logarithmic, ...scales } as const;
  return processes.length > 1
    ? { ...common, offset: 0, slopes: [], points: [], weights: [], regions: { tree, processes } }
    : { ...common, ...at(processes, 0), ...(withVariance && { variances }) };
}
