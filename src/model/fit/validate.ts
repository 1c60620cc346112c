import { at } from "../../core/arrays.js";
import { fTestPValue } from "../../core/distributions.js";
import { mean, standardDeviation, sum } from "../../core/statistics.js";
import { type Design, isSwitch, predictionsOf, varies } from "../design.js";
import { evaluateNode } from "../evaluate.js";
import { leafVariance } from "../leaf-variance.js";
import { nodesOf, sizeOf } from "../tree.js";
import { scaleAt } from "./data/noise.js";
import { type Repeats, type Training, trainingOf } from "./data/training.js";
import { bestOf, problemOf } from "./formula/problem.js";
import { hasManyFlags } from "./formula/search.js";
import {
  type HeldOutPredictions,
  heldOutPredictions,
  type InnerFold,
  innerFolds,
  meanError,
  measuredPart,
  type Predict,
} from "./held-out.js";
import type { Learn, Learned } from "./learner.js";
import type { Measurements } from "./outliers/measurements.js";
import type { Round } from "./outliers/robust.js";

/** An RSS up to this multiple of the noise leaves nothing to gain, however significant much data makes it. */
const NEAR_NOISE = 1.25;
const SIGNIFICANCE = 0.002;
const MIN_REPETITIONS = 8;
const PENALTY_FACTORS = [0.7, 1, 1.4, 2, 3, 4.5];
/** For a formula that is too long to read. */
const HIGH_PENALTY_FACTORS = [7, 12, 20];
const MAX_READABLE_COEFFICIENTS = 16;
const MAX_PARAMETERS_TO_READ = 5;
/** Twice the coefficients must take a quarter off the error, of which this much is too little to count. */
const [SIZE_EXPONENT, NEGLIGIBLE_ERROR] = [0.4, 0.005];
/** A shorter formula may raise the error by at most this share, however uncertain that is. */
const MAX_EXCESS = 0.04;
/** Each try at a longer sum takes seconds. */
const MAX_SIZE_TO_SHORTEN = 200;
/** A formula that misses one cell in 20 gets this many right by luck once in 20 times. */
const MIN_DOF_FOR_PROOF = 59;

const isNoiseless = ({ noise }: Training, tolerance: number | undefined): boolean => noise.variance === 0 && !tolerance;

/** Whether a short formula leaves only the noise that repetitions show (the lack-of-fit test), or nothing at all. */
export function leavesOnlyNoise({ training, learned }: Round, tolerance: number | undefined): boolean {
  const { design, value, noise } = training;
  const { weights } = problemOf(training, tolerance);
  const squares = predictionsOf(learned.node, design).map(
    (y, cell) => ((y - at(value, cell)) * at(weights, cell)) ** 2,
  );
  const residualDof = design.size - learned.size;
  const ratio = sum(squares) / Math.max(residualDof, 1);
  if (isNoiseless(training, tolerance)) return ratio <= 1;
  if (learned.size > design.size / 2) return false;
  const isTestable = noise.dof >= MIN_REPETITIONS;
  return ratio <= NEAR_NOISE || (isTestable && fTestPValue(ratio, residualDof, noise.dof) > SIGNIFICANCE);
}

/** Whether a formula is exact on too few cells to rule out an interaction that it lacks, or has in the wrong place. */
export function isExactButUnproven({ training, learned }: Round, tolerance: number | undefined): boolean {
  const residualDof = training.design.size - learned.size;
  const claimsNoError = isNoiseless(training, tolerance) && sum(training.count) > learned.size;
  const isSumOfOptions = learned.node.type === "ensemble" || hasManyFlags(training.design);
  return claimsNoError && isSumOfOptions && residualDof < MIN_DOF_FOR_PROOF;
}

/** Whether a formula of a few parameters is longer than a reader can follow. A list of options' costs may be any length. */
export function isTooLong({ node, size }: Learned, { columns }: Design): boolean {
  const isOfFew = columns.filter(varies).length <= MAX_PARAMETERS_TO_READ && !columns.some(isSwitch);
  const isLong = size > MAX_READABLE_COEFFICIENTS / 2 && sizeOf(node).coefficients > MAX_READABLE_COEFFICIENTS;
  return isOfFew && isLong;
}

/** Each held-out cell's error in units of the noise's shape. The limit keeps one wild prediction from deciding. */
function scaledErrors(validation: HeldOutPredictions, { kept, training: { shape } }: Round): Float64Array {
  const { cells, predicted } = measuredPart(validation, kept);
  return predicted.map((expected, index) => {
    const measured = mean(at(kept, at(cells, index)));
    return Math.min(Math.abs(expected - measured) / (scaleAt(shape, measured) || 1), 1);
  });
}

/** The last of the validations whose error lies within one standard error of the least (Breiman and others, 1984). */
function oneStandardErrorRule(validations: readonly HeldOutPredictions[], round: Round): number {
  const errors = validations.map((validation) => scaledErrors(validation, round));
  const best = errors.reduce((a, b) => (mean(b) < mean(a) ? b : a));
  const index = errors.findLastIndex((own) => {
    const excess = own.map((error, cell) => error - at(best, cell));
    return mean(excess) <= Math.min(standardDeviation(excess) / Math.sqrt(excess.length), MAX_EXCESS * mean(best));
  });
  return Math.max(index, 0);
}

export interface Validated {
  learned: Learned;
  folds: InnerFold[];
  heldOut: HeldOutPredictions;
}

interface Trial {
  /** Without variances. */
  heldOut: HeldOutPredictions;
  /** Most trials lose, and need neither a fit to all cells nor variances. */
  learned(): Learned;
  error(): number;
  validated(): Validated;
}

/** Repeats a search in each fold, and gives its result for any penalty factor. */
function validator(whole: Learned, folds: InnerFold[], learn: Learn, kept: Repeats): (factor: number) => Trial {
  const searches = folds.map(({ training }) => (whole.repeatOn ?? learn)(training));
  return (factor) => {
    const penalised = (learned: Learned): Learned => learned.withPenaltyFactor?.(factor) ?? learned;
    const predictedBy = (models: Learned[], varianceOf: typeof leafVariance = () => 0): HeldOutPredictions =>
      heldOutPredictions(
        folds,
        models.map(penalised).map(
          ({ node }): Predict =>
            (configuration) => [evaluateNode(node, configuration), varianceOf(node, configuration)],
        ),
      );
    const heldOut = predictedBy(searches);
    const wholes = folds.map(() => whole);
    // The folds may find better formulas than the whole has at this penalty. Its own residuals then say more.
    const worse = (): { models: Learned[]; error: number } => {
      const [ofWhole, ofFolds] = [meanError(predictedBy(wholes), kept), meanError(heldOut, kept)];
      return ofWhole > ofFolds ? { models: wholes, error: ofWhole } : { models: searches, error: ofFolds };
    };
    return {
      heldOut,
      learned: () => penalised(whole),
      error: () => worse().error,
      validated: () => ({ folds, learned: penalised(whole), heldOut: predictedBy(worse().models, leafVariance) }),
    };
  };
}

/**
 * Cross-validates a learner, and shortens its formula for as long as the held-out error allows: the search's score
 * expects even noise, and finds false terms in what is not. Outlying cells are predicted too, though no fold learns
 * from them.
 */
export function validate({ design }: Measurements, round: Round, learn: Learn, seed: number): Validated {
  const { kept, training, predicted, learned } = round;
  const folds = innerFolds(design, seed, (heldOut) => {
    const others = kept.map((values, cell) => (heldOut.has(cell) ? [] : values));
    return trainingOf(design, others, { shape: training.shape, predicted });
  });
  const validatedAt = validator(learned, folds, learn, kept);
  const factors = learned.withPenaltyFactor && learned.size <= MAX_SIZE_TO_SHORTEN ? PENALTY_FACTORS : [1];
  const results = factors.map(validatedAt);
  const chosen = oneStandardErrorRule(
    results.map(({ heldOut }) => heldOut),
    round,
  );
  const best = at(results, chosen);
  if (!learned.withPenaltyFactor || !isTooLong(best.learned(), design)) return best.validated();
  // Each step repeats the formula on both of its sides, so steps that only imitate a curve make it very long.
  const hasSteps = nodesOf(best.learned().node).some(({ type }) => type === "scalarSplit");
  const smooth = hasSteps ? learned.withoutSteps?.() : undefined;
  const shorter = [
    ...results.slice(chosen),
    ...HIGH_PENALTY_FACTORS.map(validatedAt),
    ...(smooth ? [...PENALTY_FACTORS, ...HIGH_PENALTY_FACTORS].map(validator(smooth, folds, learn, kept)) : []),
  ];
  const scored = shorter.map((one) => {
    const size = Math.max(sizeOf(one.learned().node).coefficients, MAX_READABLE_COEFFICIENTS / 2);
    return { one, score: (one.error() + NEGLIGIBLE_ERROR) * size ** SIZE_EXPONENT };
  });
  return bestOf(scored).one.validated();
}
