// A battery sees the mean. The formula's terms are found without the outliers, and its coefficients are then scaled
// until it gives the measured total (a ratio estimator), so that whatever reads the formula gets the expected value.
import { at, range } from "../../../core/arrays.js";
import { quantile, sum } from "../../../core/statistics.js";
import { type Cells, cellsOf } from "../../cells.js";
import type { Samples } from "../../dataset/types.js";
import type { Fitted, Spread } from "../../fitted.js";
import type { ModelNode } from "../../nodes.js";
import { fittedValue, predictFitted } from "../../predict-fitted.js";
import { scaleNode } from "../../scale.js";
import { areUneven, weightAt } from "../../weights.js";
import { isInFirstPart, nodeOfSplit, type OutlierCounts, rateSplit } from "./regions.js";

/** Weighted sums over observations. */
interface Totals {
  weight: number;
  predicted: number;
  /** What was measured beyond the prediction. */
  excess: number;
  /** The outliers' part in the variance of the excess, as they come at random (a compound Poisson sum). */
  variance: number;
}

const MAX_SPLIT_DEPTH = 2;
/** An outlier's rate is tested only if its error is at least this share of the largest ones'. */
const MIN_RELATIVE_SIZE = 0.1;
const COVERAGE = 0.95;
const MIN_COVERAGE = 0.9;
const ROUNDING = 1e-12;

function totalsOver(byCell: readonly Totals[], cells: readonly number[]): Totals {
  const total = (key: keyof Totals): number => sum(cells.map((cell) => at(byCell, cell)[key]));
  return {
    weight: total("weight"),
    predicted: total("predicted"),
    excess: total("excess"),
    variance: total("variance"),
  };
}

const isScalable = ({ predicted, excess }: Totals): boolean => predicted > 0 && predicted + excess > 0;

/** Around 0 a ratio says nothing, and the excess is added. */
function adjusted(node: ModelNode, totals: Totals): ModelNode {
  const { weight, predicted, excess, variance } = totals;
  if (Math.abs(excess) <= ROUNDING * Math.abs(predicted)) return node;
  if (node.type === "static") {
    const error = node.error && {
      ...node.error,
      covariance: [[sum(node.error.covariance.flat()) + variance / weight ** 2]],
    };
    return { ...node, value: node.value + excess / weight, error };
  }
  if (isScalable(totals)) return scaleNode(node, 1 + excess / predicted, Math.sqrt(variance) / predicted);
  const intercept = excess / weight;
  return { type: "ensemble", value: node.value + intercept, aggregate: "sum", intercept, models: [node] };
}

function outlierCounts({ outliers }: Fitted, { design, rowsOf }: Cells): OutlierCounts {
  const sizes = outliers.map(({ value, expected }) => Math.abs(value - expected) / (Math.abs(expected) || 1));
  const minSize = MIN_RELATIVE_SIZE * quantile(sizes, 0.9);
  const large = new Set(outliers.filter((_, index) => at(sizes, index) >= minSize).map(({ row }) => row));
  return {
    design,
    observations: rowsOf.map(({ length }) => length),
    outliers: rowsOf.map((rows) => rows.reduce((count, row) => count + Number(large.has(row)), 0)),
  };
}

/** The mean may lie far from every single observation, and the interval around it must still hold them. */
function withWiderInterval(
  fitted: Fitted,
  samples: Samples,
  { rowsOf, lookups }: Cells,
  counts: (row: number) => boolean,
): Fitted {
  const predictions = lookups.map((lookup) => predictFitted(fitted, lookup));
  const isRelative = predictions.every(({ value }) => value > 0);
  const distances: number[] = [];
  let inside = 0;
  predictions.forEach(({ value, high = value }, cell) => {
    for (const row of at(rowsOf, cell).filter(counts)) {
      const distance = Math.abs((samples.values[row] as number) - value);
      inside += Number(distance <= high - value);
      distances.push(isRelative ? distance / value : distance);
    }
  });
  if (inside >= MIN_COVERAGE * distances.length) return fitted;
  const half = quantile(distances, COVERAGE);
  const widened = (spread: Spread): Spread => {
    const deviation = half / (spread.factor || 1);
    return {
      ...spread,
      factor: spread.factor || 1,
      absolute: isRelative ? 0 : deviation,
      relative: isRelative ? deviation : 0,
    };
  };
  const { spread, second } = fitted;
  return {
    ...fitted,
    spread: spread && widened(spread),
    ...(second && { second: { ...second, spread: widened(second.spread) } }),
  };
}

export interface MeanOptions {
  countsOutliers: boolean;
  /** Whether the formula must keep its form, as the user's own does. */
  keepsForm?: boolean;
}

/** Says what share of the total the outliers hold. */
export function withOutlierTotal(fitted: Fitted, samples: Samples, counted: boolean): Fitted {
  if (fitted.outliers.length === 0) return fitted;
  const sizeAt = (row: number): number => weightAt(samples, row) * Math.abs(samples.values[row] as number);
  const share = sum(fitted.outliers.map(({ row }) => sizeAt(row))) / sum(samples.values.map((_, row) => sizeAt(row)));
  return { ...fitted, outlierTotal: { share, counted } };
}

/** Turns a fit of the typical value into one of the mean. */
export function withExpectedValue(
  typical: Fitted,
  samples: Samples,
  { countsOutliers, keepsForm }: MeanOptions,
): Fitted {
  const fitted = withOutlierTotal(typical, samples, countsOutliers);
  if (!countsOutliers && !samples.weights) return fitted;
  const cells = cellsOf(samples);
  const outliers = new Set(fitted.outliers.map(({ row }) => row));
  const counts = (row: number): boolean => countsOutliers || !outliers.has(row);
  // Least squares has balanced the other residuals already, unless it weighed them otherwise than the mean does.
  const adjustsAll = fitted.node.type === "static" || areUneven(samples.weights);
  if (!adjustsAll && !(countsOutliers && outliers.size > 0)) return fitted;
  const byCell = cells.rowsOf.map((rows, cell) => {
    const value = fittedValue(fitted, at(cells.lookups, cell));
    const totals = { weight: 0, predicted: 0, excess: 0, variance: 0 };
    for (const row of rows.filter(counts)) {
      const weight = weightAt(samples, row);
      const excess = weight * ((samples.values[row] as number) - value);
      totals.weight += weight;
      totals.predicted += weight * value;
      if (outliers.has(row)) totals.variance += excess ** 2;
      if (outliers.has(row) || adjustsAll) totals.excess += excess;
    }
    return totals;
  });
  const all = range(byCell.length);
  const rates = countsOutliers && !keepsForm ? outlierCounts(fitted, cells) : undefined;
  const nodeFor = (part: readonly number[], depth: number): ModelNode => {
    const split = rates && depth < MAX_SPLIT_DEPTH ? rateSplit(rates, part) : undefined;
    if (!split) return adjusted(fitted.node, totalsOver(byCell, part));
    const side = (isFirst: boolean): ModelNode =>
      nodeFor(
        part.filter((cell) => isInFirstPart(split, cell) === isFirst),
        depth + 1,
      );
    return nodeOfSplit(split, side(true), side(false));
  };
  const { second, ...formula } = { ...fitted, node: nodeFor(all, 0) };
  const whole = totalsOver(byCell, all);
  // A second predictor can only be scaled as a whole.
  const keepsSecond = second && isScalable(whole) && !(rates && rateSplit(rates, all));
  const mean = keepsSecond ? { ...formula, second: { ...second, scale: 1 + whole.excess / whole.predicted } } : formula;
  return withWiderInterval(mean, samples, cells, counts);
}
