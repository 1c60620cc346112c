import { at } from "../../core/arrays.js";
import { fTestPValue } from "../../core/distributions.js";
import { mean, standardDeviation, sum } from "../../core/statistics.js";
import { predictionsOf } from "../design.js";
import { evaluateNode } from "../evaluate.js";
import { leafVariance } from "../leaf-variance.js";
import { scaleAt } from "./data/noise.js";
import { type Training, trainingOf } from "./data/training.js";
import { problemOf } from "./formula/problem.js";
import type { Learned } from "./learner.js";
import type { Measurements } from "./outliers/measurements.js";
import type { Round } from "./outliers/robust.js";
import type { Contest } from "./second/choose.js";
import { innerFolds, measuredPart, type Predict, trialOf, type Validation } from "./trial.js";

/** A RSS up to this multiple of the noise leaves nothing to gain, however significant much data makes it. */
const NEAR_NOISE = 1.25;
const SIGNIFICANCE = 0.002;
const MIN_REPETITIONS = 8;
const CAUTIONS = [0.7, 1, 1.4, 2, 3, 4.5];
/** A shorter formula may raise the error by at most this share, however uncertain that is. */
const MAX_EXCESS = 0.04;
/** Each try at a longer sum takes seconds. */
const LONGEST_TO_SHORTEN = 200;
/** A formula that misses one cell in 20 gets this many right by luck once in 20 times. */
const SPARE_FOR_PROOF = 59;

const isNoiseless = ({ noise }: Training, tolerance: number | undefined): boolean => noise.variance === 0 && !tolerance;

/** Whether a short formula leaves only the noise that repetitions show (the lack-of-fit test), or nothing at all. */
export function leavesOnlyNoise({ training, learned }: Round, tolerance: number | undefined): boolean {
  const { design, value, noise } = training;
  const { weights } = problemOf(training, tolerance);
  const squares = predictionsOf(learned.node, design).map(
    (y, cell) => ((y - at(value, cell)) * at(weights, cell)) ** 2,
  );
  const spare = design.size - learned.size;
  const ratio = sum(squares) / Math.max(spare, 1);
  if (isNoiseless(training, tolerance)) return ratio <= 1;
  if (learned.size > design.size / 2) return false;
  const isTestable = noise.freedom >= MIN_REPETITIONS;
  return ratio <= NEAR_NOISE || (isTestable && fTestPValue(ratio, spare, noise.freedom) > SIGNIFICANCE);
}

/** Whether a formula is exact on too few cells to rule out an interaction that it lacks, or has in the wrong place. */
export function isExactButUnproven({ training, learned }: Round, tolerance: number | undefined): boolean {
  const spare = training.design.size - learned.size;
  const claimsNoError = isNoiseless(training, tolerance) && sum(training.count) > learned.size;
  return claimsNoError && learned.node.type === "ensemble" && spare < SPARE_FOR_PROOF;
}

/** Each held-out cell's error in units of the noise's shape. */
function scaledErrors(trial: Validation, { kept, training: { shape } }: Round): Float64Array {
  const { cells, predicted } = measuredPart(trial, kept);
  return predicted.map((expected, index) => {
    const measured = mean(at(kept, at(cells, index)));
    return Math.abs(expected - measured) / (scaleAt(shape, measured) || 1);
  });
}

/** The last trial whose error lies within one standard error of the least (Breiman and others, 1984). */
function simplestOfTheBest(trials: readonly Validation[], round: Round): number {
  const errors = trials.map((trial) => scaledErrors(trial, round));
  const least = errors.reduce((a, b) => (mean(b) < mean(a) ? b : a));
  const index = errors.findLastIndex((own) => {
    const excess = own.map((error, cell) => error - at(least, cell));
    return mean(excess) <= Math.min(standardDeviation(excess) / Math.sqrt(excess.length), MAX_EXCESS * mean(least));
  });
  return Math.max(index, 0);
}

/**
 * Validates a learner, and shortens its formula for as long as the held-out error allows: the search's score expects
 * even noise, and finds false terms in what is not. Outlying cells are predicted too, though no fold learns from them.
 */
export function validate(
  { design, all }: Measurements,
  round: Round,
  learn: (training: Training) => Learned,
  seed: number,
): { contest: Contest; learned: Learned } {
  const { kept, training, predicted } = round;
  const folds = innerFolds(design, seed, (heldOut) => {
    const others = kept.map((values, cell) => (heldOut.has(cell) ? [] : values));
    return trainingOf(design, others, { shape: training.shape, predicted });
  });
  const searches = folds.map((fold) => learn(fold.training));
  const cautions = round.learned.withPenaltyFactor && round.learned.size <= LONGEST_TO_SHORTEN ? CAUTIONS : [1];
  const withPenaltyFactor = (learned: Learned, caution: number): Learned =>
    learned.withPenaltyFactor?.(caution) ?? learned;
  const predictorOf = ({ node }: Learned): Predict => {
    return (configuration) => [evaluateNode(node, configuration), leafVariance(node, configuration)];
  };
  const trials = cautions.map((caution) =>
    trialOf(
      folds,
      searches.map((one) => predictorOf(withPenaltyFactor(one, caution))),
    ),
  );
  const chosen = simplestOfTheBest(trials, round);
  const contest = { design, all, kept, folds, formula: at(trials, chosen), seed };
  return { contest, learned: withPenaltyFactor(round.learned, at(cautions, chosen)) };
}
