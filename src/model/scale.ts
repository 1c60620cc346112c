import { at } from "../core/arrays.js";
import { binary, number } from "../core/formula/build.js";
import type { Formula } from "../core/formula/types.js";
import { partsOf } from "../core/formula/walk.js";
import type { AnalyticNode, LeafError, ModelNode } from "./nodes.js";
import { termsOf } from "./terms.js";
import { rewriteTree } from "./tree.js";

/** `changeOf` gives how far each coefficient moves with the factor's own error, by one standard deviation. */
function scaledError(
  error: LeafError | undefined,
  factorOf: (index: number) => number,
  changeOf: (index: number) => number,
): LeafError | undefined {
  const covariance = error?.covariance.map((row, i) =>
    row.map((cell, j) => cell * factorOf(i) * factorOf(j) + changeOf(i) * changeOf(j)),
  );
  return error && covariance && { ...error, covariance };
}

/** For each term, a coefficient that multiplies it and stands nowhere else; undefined if a term has none. */
function leadingCoefficients(formula: Formula): number[] | undefined {
  const indexesIn = (parts: Formula[]): number[] =>
    parts.flatMap((part) => (part.kind === "coefficient" ? [part.index] : []));
  const uses = indexesIn(partsOf(formula));
  const leading = termsOf(formula).map(({ above }) =>
    indexesIn(above).find((index) => uses.indexOf(index) === uses.lastIndexOf(index)),
  );
  return leading.every((index) => index !== undefined) ? leading : undefined;
}

function scaledFormula(node: AnalyticNode, factor: number, deviation: number): AnalyticNode {
  const leading = leadingCoefficients(node.formula);
  if (!leading) return { ...node, formula: binary(node.formula, "*", number(factor)) };
  const factorOf = (index: number): number => (leading.includes(index) ? factor : 1);
  const coefficients = node.coefficients.map((coefficient, index) => coefficient * factorOf(index));
  const changeOf = (index: number): number => (leading.includes(index) ? deviation * at(node.coefficients, index) : 0);
  return { ...node, coefficients, error: scaledError(node.error, factorOf, changeOf) };
}

/** A tree whose predictions are `factor` times as large. `deviation` is the factor's own standard error. */
export function scaleNode(root: ModelNode, factor: number, deviation = 0): ModelNode {
  return rewriteTree(root, (node) => {
    const value = node.value * factor;
    if (node.type === "analytic") return { ...scaledFormula(node, factor, deviation), value };
    if (node.type === "static")
      return {
        ...node,
        value,
        error: scaledError(
          node.error,
          () => factor,
          () => deviation * node.value,
        ),
      };
    return node.type === "ensemble" ? { ...node, value, intercept: node.intercept * factor } : { ...node, value };
  });
}
