import { at, range } from "../../../core/arrays.js";
import { mean, sum } from "../../../core/statistics.js";
import { cellsOf } from "../../../model/cells.js";
import { type PredictOptions, predictAttribute } from "../../../model/predict.js";
import { sizeOf } from "../../../model/tree.js";
import type { AttributeModel, Prediction } from "../../../model/types.js";
import { withoutWeights } from "../../../model/weights.js";

/**
 * How a model's observations lie around it. Deviations are in half-widths of the prediction interval, so that they
 * carry over to any configuration.
 */
export interface ResidualDistribution {
  /** Between repetitions of one configuration. It averages out in a workload. */
  noise: number;
  /** Between a configuration's mean and the model. It does not. */
  lackOfFit: number;
  /** The usual number of observations of a configuration. */
  repetitions: number;
  /** The share by which the observations add up to more than their predictions, where chance does not explain it. */
  excess: number;
}

export const DEVIATIONS_IN_HALF_WIDTH = 1.96;
const MAX_CONFIGURATIONS = 300;
const MAX_FITTED = 0.5;

export function halfWidth({ value, high = value }: Prediction): number {
  return high - value;
}

/** Of a model from dfatool, which states how far its observations lay from it. */
export function standardErrorOf({ reportedError }: AttributeModel): number | undefined {
  return reportedError && reportedError.count > 1 ? reportedError.rmsd / Math.sqrt(reportedError.count) : undefined;
}

/** A one-way analysis of variance of the residuals, by configuration. `fitted` is the share of their freedom that the fit took. */
function analyse(residuals: number[][], fitted: number): Omit<ResidualDistribution, "excess"> {
  const count = sum(residuals.map((group) => group.length));
  const repetitions = count / residuals.length;
  const squares = residuals.map((group) => {
    const centre = mean(group);
    return { within: sum(group.map((residual) => (residual - centre) ** 2)), between: group.length * centre ** 2 };
  });
  const within = sum(squares.map((group) => group.within)) / Math.max(1, count - residuals.length);
  const between = mean(squares.map((group) => group.between)) / (1 - fitted);
  return { noise: Math.sqrt(within), lackOfFit: Math.sqrt(Math.max(0, between - within) / repetitions), repetitions };
}

/** Undefined for a model that has no observations, or no intervals. */
export function scatterOf(attribute: AttributeModel, options: PredictOptions): ResidualDistribution | undefined {
  if (!attribute.samples) return undefined;
  const samples = withoutWeights(attribute.samples);
  const { rowsOf, lookups } = cellsOf(samples);
  const stride = Math.ceil(rowsOf.length / MAX_CONFIGURATIONS);
  const groups = range(rowsOf.length)
    .filter((cell) => cell % stride === 0)
    .map((cell) => ({
      values: at(rowsOf, cell).map((row) => at(samples.values, row)),
      predicted: predictAttribute(attribute, at(lookups, cell), options),
    }))
    .filter(({ predicted }) => halfWidth(predicted) > 0);
  if (groups.length === 0) return undefined;
  const residuals = groups.map(({ values, predicted }) => values.map((value) => value - predicted.value));
  const scaled = groups.map(({ predicted }, index) => at(residuals, index).map((r) => r / halfWidth(predicted)));
  const surplus = sum(residuals.flat());
  const isChance = Math.abs(surplus) < 2 * Math.sqrt(sum(residuals.flat().map((residual) => residual ** 2)));
  const predictedSum = sum(groups.map(({ values, predicted }) => values.length * predicted.value));
  return {
    ...analyse(scaled, Math.min(MAX_FITTED, sizeOf(attribute.node).coefficients / rowsOf.length)),
    excess: isChance ? 0 : surplus / predictedSum,
  };
}
