import { at } from "../../../core/arrays.js";
import { cached, oncePerObject } from "../../../core/cached.js";
import { seededRandom } from "../../../core/random.js";
import { mean, sum } from "../../../core/statistics.js";
import type { Value } from "../../../core/values.js";
import type { Cells } from "../../cells.js";
import { varies } from "../../design.js";
import type { Lookup } from "../../evaluate.js";
import type { Fitted } from "../../fitted.js";
import { fittedValue } from "../../predict-fitted.js";
import { parametersIn } from "../../tree.js";
import type { Importance } from "../../types.js";

/** Predictions for all parameters together, and the bounds on each one's part of them. */
const BUDGET = 6000;
const MIN_DRAWS = 60;
const MAX_DRAWS = 1000;
/** With more parameters than this, only those in the formula tree are tried. */
const MAX_TRIED = 30;
const NEGLIGIBLE = 1e-4;

/**
 * How much the prediction moves when one parameter takes its value from another measured configuration: the total
 * effect of Sobol' (1993) by the estimator of Jansen (1999), scaled so that the shares add up to 1.
 */
export function importanceOf(fitted: Fitted, { design, lookups }: Cells): Importance[] {
  const varying = design.columns.filter(varies).map(({ name }) => name);
  const inTree = new Set(parametersIn(fitted.node));
  const tried = fitted.second && varying.length <= MAX_TRIED ? varying : varying.filter((name) => inTree.has(name));
  if (tried.length === 0) return [];
  const random = seededRandom(1);
  const length = Math.min(Math.max(Math.round(BUDGET / tried.length), MIN_DRAWS), MAX_DRAWS);
  const draws = Array.from({ length }, () => ({ own: random.pick(lookups), other: random.pick(lookups) }));
  // In a small table, most draws repeat.
  const predictedAt = oncePerObject((own: Lookup) => fittedValue(fitted, own));
  const effects = tried.map((parameter) => {
    const changedAt = oncePerObject((_: Lookup) => new Map<Value | undefined, number>());
    return mean(
      draws.map(({ own, other }) => {
        const value = other.get(parameter);
        if (own.get(parameter) === value) return 0;
        const changed: Lookup = { get: (name) => (name === parameter ? value : own.get(name)) };
        return (cached(changedAt(own), value, () => fittedValue(fitted, changed)) - predictedAt(own)) ** 2;
      }),
    );
  });
  const total = sum(effects);
  return tried
    .map((parameter, index) => ({ parameter, share: total > 0 ? at(effects, index) / total : 1 / tried.length }))
    .filter(({ parameter, share }) => inTree.has(parameter) || share > NEGLIGIBLE)
    .sort((a, b) => b.share - a.share);
}
