import { at } from "../../core/arrays.js";
import { criticalT } from "../../core/distributions.js";
import { clamp, mean, median, quantile, sum, winsorisedMean } from "../../core/statistics.js";
import { configurationsOf, type Design, isSwitch, predictionsOf, varies } from "../design.js";
import type { Spread } from "../fitted.js";
import { leafVariance } from "../leaf-variance.js";
import { fitNoiseShape, scaleAt, varianceUnder } from "./data/noise.js";
import { type Repeats, scatterAround, type Training } from "./data/training.js";
import { type HeldOutPredictions, measuredPart } from "./held-out.js";
import type { Learned } from "./learner.js";

const COVERAGE = 0.95;
/** With fewer cells no order statistic reaches the coverage. */
const MIN_FOR_QUANTILE = 19;
/**
 * A product line's error is a few jumps, one for each interaction that the sum lacks, and few builds often show none of
 * them. With this many, the interval is twice as wide as the held-out errors say.
 */
const FEW_BUILDS = 16;
/**
 * The held-out cells also chose the formula's length, its shapes and the learners' weights, so their errors are biased
 * low. On real tables of 20 to 100 cells, the bias is about this number over the cells.
 */
const SELECTION_CELLS = 4;
const CELLS_FOR_SHARE = 50;
/** 95 % of a Laplace distribution lie within this multiple of its mean size. Errors of models have such tails. */
const LAPLACE_FACTOR = 3;

const isPositive = (repeats: Repeats): boolean => repeats.every((values) => values.every((value) => value > 0));

function deviationOf(repeats: Repeats, predicted: Float64Array, inflation = 1): Pick<Spread, "absolute" | "relative"> {
  const scatter = scatterAround(repeats, predicted);
  const shape = fitNoiseShape(scatter);
  const deviation = Math.sqrt(inflation * varianceUnder(shape, scatter));
  return { absolute: deviation * shape.absolute, relative: deviation * shape.relative };
}

/** Scales an ensemble's summed variances to what least squares has on average: one measurement's, times size / rows. */
function leafShareOf({ node, size }: Learned, training: Training, noise: number[]): number {
  if (node.type !== "ensemble") return 1;
  const stride = Math.ceil(noise.length / CELLS_FOR_SHARE);
  const claimed = configurationsOf(training.design).flatMap((configuration, cell) =>
    cell % stride === 0 && at(noise, cell) > 0 ? [leafVariance(node, configuration) / at(noise, cell) ** 2] : [],
  );
  return sum(claimed) > 0 ? Math.min(size / sum(training.count) / mean(claimed), 1) : 0;
}

/** From the residuals, as least squares gives it. It is right if the model's form is. */
export function spreadOfResiduals(learned: Learned, training: Training): Spread | undefined {
  const rows = sum(training.count);
  const dof = rows - learned.size;
  if (dof < 1) return undefined;
  const predicted = predictionsOf(learned.node, training.design);
  const deviation = deviationOf(training.repeats, predicted, rows / dof);
  const leafShare = leafShareOf(learned, training, [...predicted.map((value) => scaleAt(deviation, value))]);
  return { ...deviation, leafShare, factor: criticalT(dof), positive: isPositive(training.repeats) };
}

/** The multiple of their unit that holds a new error, from the errors of `cells` held-out cells. */
function coveringFactor(distances: readonly number[], cells: number, onlyOptions: boolean): number {
  // A new cell falls below the k-th of n held-out ones with the chance k / (n + 1).
  const position = (COVERAGE * (cells + 1) * distances.length) / cells - 1;
  const conformal = quantile(distances, Math.min(position / Math.max(distances.length - 1, 1), 1));
  const inflation = criticalT(cells) / criticalT(Number.POSITIVE_INFINITY);
  const parametric = LAPLACE_FACTOR * inflation * winsorisedMean(distances, COVERAGE);
  if (onlyOptions) {
    return (1 + (FEW_BUILDS / cells) ** 2) * (cells < MIN_FOR_QUANTILE ? Math.max(conformal, parametric) : conformal);
  }
  // Of few cells that quantile is the largest error, which is mostly chance. The two bounds meet as cells are added.
  const lower = quantile(distances, Math.max(COVERAGE - 1 / cells, 0));
  const factor = clamp(parametric, lower, cells < MIN_FOR_QUANTILE ? Number.POSITIVE_INFINITY : conformal);
  return factor * (1 + SELECTION_CELLS / Math.max(cells, MIN_FOR_QUANTILE));
}

/**
 * From held-out errors, each in units of what its model expected there, as in normalised conformal prediction
 * (Papadopoulos and others, 2008). It holds whatever the model's form.
 */
export function spreadOfHeldOut(heldOut: HeldOutPredictions, design: Design, kept: Repeats, leafShare: number): Spread {
  const { cells, predicted, variance } = measuredPart(heldOut, kept);
  const repeats = cells.map((cell) => at(kept, cell));
  const errorsIn = (unitAt: (index: number) => number): number[] =>
    repeats.flatMap((values, index) => {
      const unit = unitAt(index);
      return values.map((value) => (unit > 0 ? Math.abs(value - at(predicted, index)) / unit : 0));
    });
  const rms = deviationOf(repeats, predicted);
  const errors = errorsIn((index) => scaleAt(rms, at(predicted, index)));
  // The part that all cells share follows the typical error, and leaves the large ones to the models' own variances.
  const typical = Math.max(2 * median(errors), winsorisedMean(errors, COVERAGE) / 2) || 1;
  const deviation = { absolute: typical * rms.absolute, relative: typical * rms.relative };
  const distances = errorsIn((index) =>
    Math.sqrt(scaleAt(deviation, at(predicted, index)) ** 2 + leafShare * at(variance, index)),
  );
  const onlyOptions = design.isBuildSize || design.columns.filter(varies).every(isSwitch);
  return {
    ...deviation,
    leafShare,
    factor: coveringFactor(distances, cells.length, onlyOptions),
    positive: isPositive(kept),
  };
}
