import { at } from "../../../core/arrays.js";
import { mean, standardDeviation, sum } from "../../../core/statistics.js";
import type { Predictor } from "../../second-predictor/schema.js";
import type { Training } from "../data/training.js";
import { encode } from "./encode.js";
import { effectOf, type Hyperparameters, Likelihood, SIGNAL, sharpnessOf, TREND } from "./likelihood.js";

/** The work grows with the cube of the points. */
const MAX_POINTS = 600;
const MAX_POINTS_TO_TUNE = 200;
const MAX_INPUTS = 24;
const STEPS = 30;
const SETTLED_STEP = 0.05;

/** Climbs by the gradient's signs alone, with a step for each hyperparameter (Rprop; Riedmiller and Braun, 1993). */
function climbed(likelihood: Likelihood): Hyperparameters {
  const position = likelihood.start;
  const steps = position.map(() => 0.5);
  const directions = position.map(() => 0);
  for (let round = 0; round < STEPS && steps.some((step) => step > SETTLED_STEP); round++) {
    likelihood.gradient(position).forEach((slope, index) => {
      const agreement = Math.sign(slope) * at(directions, index);
      steps[index] = Math.min(at(steps, index) * (agreement > 0 ? 1.3 : agreement < 0 ? 0.5 : 1), 1.5);
      directions[index] = agreement < 0 ? 0 : Math.sign(slope);
      position[index] = at(position, index) + at(directions, index) * at(steps, index);
    });
  }
  return position;
}

/** A Gaussian process on the logarithms of the value and of the parameters, wherever they are positive. */
export function learnGp(whole: Training, seed: number): Predictor {
  const { inputs, axesByInput, points, logarithmic, target } = encode(whole, MAX_INPUTS, MAX_POINTS, seed);
  const [centre, unit] = [mean(target), standardDeviation(target) || 1];
  const standard = target.map((value) => (value - centre) / unit);
  const centred = points.map((point) => Float64Array.from(point, (feature) => feature - 0.5));
  const likelihoodOf = (count: number): Likelihood =>
    new Likelihood(centred.slice(0, count), axesByInput, standard.slice(0, count));
  const hyperparameters = climbed(likelihoodOf(MAX_POINTS_TO_TUNE));
  const weights = likelihoodOf(points.length).weights(hyperparameters);
  const scale = (index: number): number => Math.exp(at(hyperparameters, index));
  const slopes = axesByInput
    .flat()
    .map((axis) => unit * scale(TREND) * sum(centred.map((point, index) => at(point, axis) * at(weights, index))));
  return {
    kind: "gp",
    inputs,
    logarithmic,
    offset: centre - sum(slopes) / 2,
    squaredSharpness: inputs.map((_, input) => scale(sharpnessOf(input))),
    effects: inputs.map((_, input) => scale(effectOf(input))),
    slopes,
    points,
    weights: [...weights.map((weight) => unit * scale(SIGNAL) * weight)],
  };
}
