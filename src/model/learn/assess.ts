import { at } from "../../core/arrays.js";
import { varianceRatioTail } from "../../core/distributions.js";
import { sum } from "../../core/statistics.js";
import { evaluateNode } from "../evaluate.js";
import { predictionsOf } from "./data/design.js";
import { type Training, trainingOf } from "./data/training.js";
import { problemOf } from "./formula/problem.js";
import { leafVariance } from "./leaf-variance.js";
import type { Learned } from "./learner.js";
import type { Measurements, Round } from "./outliers/robust.js";
import type { Contest } from "./second/choose.js";
import { innerFolds, runTrial } from "./trial.js";

/** A misfit up to this multiple of the noise leaves nothing to gain, however significant much data makes it. */
const NEAR_NOISE = 1.25;
const SIGNIFICANCE = 0.002;
const FEWEST_REPETITIONS = 8;

/** Whether a short formula leaves only the noise that repetitions show (the lack-of-fit test), or nothing at all. */
export function leavesOnlyNoise({ training, learned }: Round, tolerance: number | undefined): boolean {
  const { design, value, noise } = training;
  const { weights } = problemOf(training, tolerance);
  const squares = predictionsOf(learned.node, design).map(
    (y, cell) => ((y - at(value, cell)) * at(weights, cell)) ** 2,
  );
  const spare = design.size - learned.size;
  const ratio = sum(squares) / Math.max(spare, 1);
  if (noise.variance === 0 && !tolerance) return ratio <= 1;
  if (learned.size > design.size / 2) return false;
  const isTestable = noise.freedom >= FEWEST_REPETITIONS;
  return ratio <= NEAR_NOISE || (isTestable && varianceRatioTail(ratio, spare, noise.freedom) > SIGNIFICANCE);
}

/** Validates a learner. Outlying cells are predicted too, though no fold learns from them. */
export function contestOf(
  { design, all }: Measurements,
  { kept, training: { shape }, predicted }: Round,
  learn: (training: Training) => Learned,
  seed: number,
): Contest {
  const folds = innerFolds(design, seed, (heldOut) => {
    const others = kept.map((values, cell) => (heldOut.has(cell) ? [] : values));
    return trainingOf(design, others, { shape, predicted });
  });
  const formula = runTrial(folds, (training) => {
    const { node } = learn(training);
    return (configuration) => [evaluateNode(node, configuration), leafVariance(node, configuration)];
  });
  return { design, all, kept, folds, formula, seed };
}
