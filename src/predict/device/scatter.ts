import { at, groupBy } from "../../core/arrays.js";
import { mean, sum } from "../../core/statistics.js";
import type { Configuration, Value } from "../../core/values.js";
import type { Samples } from "../../dataset/types.js";
import { type PredictOptions, predictAttribute } from "../../model/predict.js";
import type { AttributeModel, Prediction } from "../../model/types.js";

/**
 * How a model's observations lie around it. Deviations are in half-widths of the prediction interval, so that they
 * carry over to any configuration.
 */
export interface Scatter {
  /** Between repetitions of one configuration. It averages out in a workload. */
  noise: number;
  /** Between a configuration's mean and the model. It does not. */
  misfit: number;
  /** The usual number of observations of a configuration. */
  repetitions: number;
  /** The share by which the observations add up to more than their predictions, where chance does not explain it. */
  excess: number;
}

export interface Observations {
  configuration: Configuration;
  values: number[];
}

const MOST_CONFIGURATIONS = 300;

export function observationsByConfiguration({ parameters, rows, values }: Samples): Observations[] {
  const groups = groupBy(rows.keys(), (index) => JSON.stringify(rows[index]));
  return Array.from(groups.values(), (indices) => ({
    configuration: new Map(
      at(rows, at(indices, 0)).flatMap(
        (value, column): Array<[string, Value]> => (value === undefined ? [] : [[at(parameters, column), value]]),
      ),
    ),
    values: indices.map((index) => at(values, index)),
  }));
}

export function halfWidth({ value, high = value }: Prediction): number {
  return high - value;
}

/** A one-way analysis of variance of the residuals, by configuration. */
function analyse(residuals: number[][]): Omit<Scatter, "excess"> {
  const count = sum(residuals.map((group) => group.length));
  const repetitions = count / residuals.length;
  const squares = residuals.map((group) => {
    const centre = mean(group);
    return { within: sum(group.map((residual) => (residual - centre) ** 2)), between: group.length * centre ** 2 };
  });
  const within = sum(squares.map((group) => group.within)) / Math.max(1, count - residuals.length);
  const between = mean(squares.map((group) => group.between));
  return { noise: Math.sqrt(within), misfit: Math.sqrt(Math.max(0, between - within) / repetitions), repetitions };
}

/** Undefined for a model that has no observations, or no intervals. */
export function scatterOf(attribute: AttributeModel, options: PredictOptions): Scatter | undefined {
  const all = attribute.samples ? observationsByConfiguration(attribute.samples) : [];
  const stride = Math.ceil(all.length / MOST_CONFIGURATIONS);
  const groups = all
    .filter((_, index) => index % stride === 0)
    .map(({ configuration, values }) => ({ values, predicted: predictAttribute(attribute, configuration, options) }))
    .filter(({ predicted }) => halfWidth(predicted) > 0);
  if (groups.length === 0) return undefined;
  const residuals = groups.map(({ values, predicted }) => values.map((value) => value - predicted.value));
  const scaled = groups.map(({ predicted }, index) => at(residuals, index).map((r) => r / halfWidth(predicted)));
  const surplus = sum(residuals.flat());
  const isChance = Math.abs(surplus) < 2 * Math.sqrt(sum(residuals.flat().map((residual) => residual ** 2)));
  const predictedSum = sum(groups.map(({ values, predicted }) => values.length * predicted.value));
  return { ...analyse(scaled), excess: isChance ? 0 : surplus / predictedSum };
}
