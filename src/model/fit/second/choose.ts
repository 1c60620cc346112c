// Model averaging: the formula, Gaussian processes and boosted trees, each weighted by its error on held-out cells.
import { at } from "../../../core/arrays.js";
import { addScaled } from "../../../core/numerics/vectors.js";
import { sum, winsorisedMean } from "../../../core/statistics.js";
import type { Design } from "../../design.js";
import type { SecondPredictor } from "../../fitted.js";
import { type Repeats, restored } from "../data/training.js";
import { hasManyFlags } from "../formula/search.js";
import { errorsOf, type HeldOutPredictions, type InnerFold, meanError, measuredPart } from "../held-out.js";
import { spreadOfHeldOut } from "../spread.js";
import { fitBoostedTrees } from "./boosted.js";
import { type Encoded, encodedSubset } from "./encode.js";
import { type Member, pilotMember, processMember, validatedMember, withExplainedOutliers } from "./members.js";
import { encodeScreened } from "./screen.js";

/** A formula with its cross-validation, for other learners to be compared with. */
export interface ValidatedFormula {
  design: Design;
  all: Repeats;
  /** What it was fitted to. */
  kept: Repeats;
  /** Its value at each cell. */
  predicted: Float64Array;
  folds: InnerFold[];
  heldOut: HeldOutPredictions;
  /** The share of its leaves' variances that counts. */
  leafShare: number;
  seed: number;
}

export interface SecondFit {
  second: SecondPredictor;
  /** The measurements that it was fitted to. */
  kept: Repeats;
}

/** A formula this close needs no second predictor. */
const GOOD_ENOUGH = 0.003;
/** A second predictor leaves at most this share of the formula's error. */
const MAX_ERROR_RATIO = 0.98;
/** A sum of options is picked from so many that its held-out error is biased low, and the mean wins a near tie. */
const MAX_ERROR_RATIO_OF_OPTIONS = 1.1;
const MIN_CELLS_FOR_TREES = 50;
const MIN_CELLS_FOR_PILOT = 1500;
/** The weight with which a quick learner is tried beside the formula, and the share of the error that it may leave. */
const [PILOT_WEIGHT, MAX_PILOT_RATIO] = [0.25, 0.98];
/** Weights go by the inverse error to this power: a learner that is a fifth worse gets half the weight. */
const WEIGHT_EXPONENT = 4;
const MIN_WEIGHT = 0.1;

/** One extreme prediction at a held-out corner must not decide. */
function robustError(heldOut: HeldOutPredictions, kept: Repeats): number {
  return winsorisedMean(errorsOf(measuredPart(heldOut, kept), kept), 0.9);
}

/** Inverse-error weights (after Bates and Granger, 1969). On few cells they are steadier than fitted ones. */
function weightsOf(errors: readonly number[]): number[] {
  const normalised = (weights: number[]): number[] => weights.map((weight) => weight / sum(weights));
  const minError = Math.min(...errors);
  const raw = normalised(errors.map((error) => (error === minError ? 1 : (minError / error) ** WEIGHT_EXPONENT)));
  return normalised(raw.map((weight) => (weight < MIN_WEIGHT ? 0 : weight)));
}

/** Whether a learner knows something that the formula does not. None does where the formula leaves only noise. */
function improves(formula: HeldOutPredictions, other: HeldOutPredictions, kept: Repeats): boolean {
  const predicted = formula.predicted.map(
    (value, index) => value + PILOT_WEIGHT * (at(other.predicted, index) - value),
  );
  return robustError({ ...formula, predicted }, kept) < MAX_PILOT_RATIO * robustError(formula, kept);
}

function membersOf(
  data: Encoded,
  { folds, heldOut, seed }: ValidatedFormula,
  kept: Repeats,
  isForced: boolean,
): Member[] {
  const size = data.points.length;
  const trees =
    size >= MIN_CELLS_FOR_TREES && !isForced
      ? [validatedMember(data, folds, (part) => fitBoostedTrees(part, seed))]
      : [];
  if (size >= MIN_CELLS_FOR_PILOT && !isForced) {
    const quick = [pilotMember(data, folds), ...trees].map((member) => member.heldOut);
    if (!quick.some((other) => improves(heldOut, other, kept))) return [];
  }
  return [processMember(data, folds, "anova"), processMember(data, folds, "radial"), ...trees];
}

function secondFit(formula: ValidatedFormula, isForced: boolean): SecondFit | undefined {
  const { design, all, heldOut, leafShare, seed } = formula;
  const whole = encodeScreened(design, restored(formula.kept, all), formula.kept, seed);
  const kept = withExplainedOutliers(whole, all, formula.kept, formula.predicted);
  const members = membersOf(
    encodedSubset(whole, (cell) => at(kept, cell).length > 0),
    formula,
    kept,
    isForced,
  );
  const formulaError = isForced ? Number.POSITIVE_INFINITY : robustError(heldOut, kept);
  const [formulaWeight = 0, ...weights] = weightsOf([
    formulaError,
    ...members.map((one) => robustError(one.heldOut, kept)),
  ]);
  const average = {
    cells: heldOut.cells,
    predicted: heldOut.predicted.map((value) => formulaWeight * value),
    variance: heldOut.variance.map((variance) => formulaWeight * leafShare * variance),
  };
  members.forEach((member, index) => {
    addScaled(average.predicted, at(weights, index), member.heldOut.predicted);
    addScaled(average.variance, at(weights, index), member.heldOut.variance);
  });
  const errors = { error: meanError(average, kept), formulaError: meanError(heldOut, kept) };
  const ratio = hasManyFlags(design) && !design.isBuildSize ? MAX_ERROR_RATIO_OF_OPTIONS : MAX_ERROR_RATIO;
  const isBetter =
    robustError(average, kept) < ratio * formulaError && errors.error < Math.max(ratio, 1) * errors.formulaError;
  if (!isBetter && !isForced) return undefined;
  const [first, ...others] = members
    .flatMap((member, index) => (at(weights, index) > 0 ? [{ ...member.fit(), weight: at(weights, index) }] : []))
    .sort((a, b) => b.weight - a.weight);
  const spread = spreadOfHeldOut(average, design, kept, 1);
  return first && { kept, second: { ...first, others, formulaWeight, spread, ...errors } };
}

/** Gaussian processes alone, whether or not they are better than the formula. */
export function forcedProcess(formula: ValidatedFormula): SecondFit | undefined {
  return secondFit(formula, true);
}

/** The weighted mean of all learners, if it is clearly better than the formula. */
export function betterAverage(formula: ValidatedFormula): SecondFit | undefined {
  return robustError(formula.heldOut, formula.kept) > GOOD_ENOUGH ? secondFit(formula, false) : undefined;
}
