import { at } from "../core/arrays.js";
import { sum } from "../core/statistics.js";
import { formulaValue, type Leaf, type Lookup, leafFor } from "./evaluate.js";
import type { ModelNode } from "./nodes.js";

const STEP = 1e-5;

/** How the leaf's prediction moves with each coefficient, by a step that is small beside that coefficient. */
export function gradientOf(leaf: Leaf, covariance: number[][], configuration: Lookup): number[] {
  if (leaf.type === "static") return [1];
  const centre = formulaValue(leaf, configuration);
  return leaf.coefficients.map((coefficient, index) => {
    const step = STEP * (Math.abs(coefficient) + Math.sqrt(at(at(covariance, index), index)));
    const moved = formulaValue(
      { ...leaf, coefficients: leaf.coefficients.with(index, coefficient + step) },
      configuration,
    );
    return centre === undefined || moved === undefined || !(step > 0) ? 0 : (moved - centre) / step;
  });
}

/** The variance that the coefficients' errors give a prediction (the delta method), summed over an ensemble. */
export function leafVariance(node: ModelNode, configuration: Lookup): number {
  if (node.type === "ensemble") return sum(node.models.map((model) => leafVariance(model, configuration)));
  const leaf = leafFor(node, configuration);
  if (!leaf?.error) return 0;
  const gradient = gradientOf(leaf, leaf.error.covariance, configuration);
  const rows = leaf.error.covariance.map((row, i) => at(gradient, i) * sum(row.map((c, j) => c * at(gradient, j))));
  return Math.max(sum(rows), 0);
}
