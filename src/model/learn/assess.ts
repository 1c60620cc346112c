import { at, range } from "../../core/arrays.js";
import { varianceRatioTail } from "../../core/distributions.js";
import { sum } from "../../core/statistics.js";
import { evaluateNode } from "../evaluate.js";
import { type Design, predictionsOf } from "./data/design.js";
import { type Repeats, type Training, trainingOf } from "./data/training.js";
import { problemOf } from "./formula/problem.js";
import { leafVariance } from "./leaf-variance.js";
import type { Learned } from "./learner.js";
import type { Round } from "./outliers/robust.js";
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

/**
 * Validates a learner on all cells, the outlying ones too, so that a rival is judged on what the formula left out.
 * The learner itself goes without those, as it did in the fit.
 */
export function contestOf(
  design: Design,
  all: Repeats,
  { kept, training: { shape }, predicted }: Round,
  learn: (training: Training) => Learned,
  seed: number,
): Contest {
  const training = trainingOf(
    design,
    kept.map((values, cell) => (values.length > 0 ? values : at(all, cell))),
    { shape, predicted },
  );
  const folds = innerFolds(training, seed);
  const formula = runTrial(training, folds, (part, cells) => {
    const sound = range(cells.length).map((index) => at(kept, at(cells, index)));
    const hint = { shape, predicted: cells.map((cell) => at(predicted, cell)) };
    const { node } = learn(trainingOf(part.design, sound, hint));
    return (configuration) => [evaluateNode(node, configuration), leafVariance(node, configuration)];
  });
  return { training, folds, formula, seed };
}
