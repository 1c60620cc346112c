import { at } from "../../../core/arrays.js";
import { WattomataError } from "../../../core/errors.js";
import { namesIn } from "../../../core/formula/walk.js";
import { covarianceAt } from "../../../core/numerics/covariance.js";
import type { KnownWarning } from "../../../core/observer.js";
import { median, sum } from "../../../core/statistics.js";
import { cellsOf } from "../../cells.js";
import type { Samples } from "../../dataset/types.js";
import type { Fitted, Outlier } from "../../fitted.js";
import type { AnalyticNode, LeafError } from "../../nodes.js";
import { areUneven, samplesWhere, withoutWeights } from "../../weights.js";
import { fittedOfNode } from "../fit.js";
import { DEFAULT_SEED, type LearnerOptions } from "../options.js";
import { withExpectedValue } from "../outliers/expected-value.js";
import { type FunctionCandidate, FunctionFitter, type Group } from "./fitter.js";
import type { UserFunction } from "./specification.js";

/** With fewer observations a coefficient, a fit can make any of them look like an outlier. */
const ROWS_TO_JUDGE_OUTLIERS = 6;

function groupsOf(samples: Samples, { formula }: UserFunction): Group[] {
  const { rowsOf, lookups } = cellsOf(samples);
  const names = namesIn(formula);
  return rowsOf
    .map((rows, cell) => ({
      lookup: at(lookups, cell),
      rows,
      centre: median(rows.map((row) => at(samples.values, row))),
      scale: 1,
    }))
    .filter(({ lookup }) => names.every((name) => typeof lookup.get(name) === "number"));
}

function outliersOf(
  fitter: FunctionFitter,
  all: readonly Group[],
  best: FunctionCandidate,
  values: readonly number[],
): Outlier[] {
  const kept = new Set(best.groups.flatMap(({ rows }) => rows));
  return all
    .flatMap(({ lookup, rows }) =>
      rows
        .filter((row) => !kept.has(row))
        .map((row) => ({ row, value: at(values, row), expected: fitter.valueAt(best.point, lookup) })),
    )
    .sort((a, b) => a.row - b.row);
}

function errorOf(unitCovariance: number[][], residuals: readonly number[]): LeafError | undefined {
  const degreesOfFreedom = residuals.length - unitCovariance.length;
  const variance = sum(residuals.map((residual) => residual ** 2)) / degreesOfFreedom;
  return degreesOfFreedom > 0
    ? { covariance: unitCovariance.map((row) => row.map((cell) => cell * variance)), degreesOfFreedom }
    : undefined;
}

function warningsOf(
  { unknowns }: UserFunction,
  point: readonly number[],
  undetermined: readonly number[],
): KnownWarning[] {
  const stopped = unknowns.filter(({ low, high }, index) => low < high && [low, high].includes(at(point, index)));
  const warnings: KnownWarning[] = [];
  if (undetermined.length > 0) {
    warnings.push({
      code: "undetermined-coefficient",
      message: `the data does not determine ${undetermined.map((index) => at(unknowns, index).name).join(", ")}`,
      nextStep: "Their values and errors mean nothing alone. Remove one, fix it with --bound, or measure more.",
    });
  }
  if (stopped.length > 0) {
    warnings.push({
      code: "coefficient-at-bound",
      message: `a bound stops ${stopped.map(({ name }) => name).join(", ")}`,
      nextStep: "The data asks for a value beyond it. Check the bound and the formula.",
    });
  }
  return warnings;
}

/** Fits the user's formula by weighted least squares within its bounds, from many starts and without outliers. */
export function fitFunction(
  observed: Samples,
  given: UserFunction,
  options: LearnerOptions = {},
): { fitted: Fitted; warnings: KnownWarning[] } {
  const { seed = DEFAULT_SEED } = options;
  const samples = withoutWeights(observed);
  // Among stays of very different lengths, the long ones would look like outliers.
  const keepOutliers = options.keepOutliers || areUneven(observed.weights);
  const { unknowns, formula } = given;
  const fitter = new FunctionFitter(given, samples.values, seed);
  const all = groupsOf(samples, given);
  const mayDrop = !keepOutliers && sum(all.map(({ rows }) => rows.length)) >= ROWS_TO_JUDGE_OUTLIERS * unknowns.length;
  if (all.length === 0) {
    throw new WattomataError(`no observation has numbers for all of ${namesIn(formula).join(", ")}`, {
      nextStep: "A function cannot read a parameter that is unset or --categorical.",
    });
  }
  const best = fitter.fit(all, mayDrop);
  const residuals = fitter.residualsOf(best).flat();
  if (!residuals.every(Number.isFinite)) {
    throw new WattomataError("the function has no finite value at some of the measured configurations", {
      nextStep: "Look for a division by zero or a logarithm of zero, or guide the search with --start and --bound.",
    });
  }
  const { covariance, undetermined } = covarianceAt(fitter.problemOf(best.groups), best.point);
  const node: AnalyticNode = {
    type: "analytic",
    value: median(samples.values),
    formula,
    coefficients: best.point,
    error: errorOf(covariance, residuals),
  };
  const outliers = outliersOf(fitter, all, best, observed.values);
  const outlying = new Set(outliers.map(({ row }) => row));
  const inliers = samplesWhere(samples, (row) => !outlying.has(row));
  const typical = { ...fittedOfNode(node, inliers, unknowns.length), outliers };
  return {
    fitted: withExpectedValue(typical, observed, { countsOutliers: options.outliers === "count", keepsForm: true }),
    warnings: warningsOf(given, best.point, undetermined),
  };
}
