import { at } from "../core/arrays.js";
import { evaluateFormula } from "../core/formula/evaluate.js";
import { mean, sum } from "../core/statistics.js";
import type { Configuration, Value } from "../core/values.js";
import type { AnalyticNode, ModelNode, ScalarSplitNode, SplitNode, StaticNode } from "./nodes.js";

/** A configuration, or anything else that gives a parameter's value by its name. */
export type Lookup = Pick<Configuration, "get">;

export type Leaf = StaticNode | AnalyticNode;

/** The key of a split's child for an unset parameter. It is what Python's JSON makes of `None`. */
export const UNSET_KEY = "null";

/** The key of a split's child for a parameter's value. */
export function childKey(value: Value | undefined): string {
  return value === undefined ? UNSET_KEY : String(value);
}

export function childFor(node: SplitNode | ScalarSplitNode, configuration: Lookup): ModelNode | undefined {
  const value = configuration.get(node.parameter);
  if (node.type === "split") return node.children.get(childKey(value));
  if (typeof value !== "number") return undefined;
  return (node.condition === "<" ? value < node.threshold : value <= node.threshold) ? node.left : node.right;
}

/** The formula's value, or undefined where it needs an unset parameter or has no finite value. */
export function formulaValue({ formula, coefficients }: AnalyticNode, configuration: Lookup): number | undefined {
  const result = evaluateFormula(formula, { name: (name) => configuration.get(name), coefficients });
  return typeof result === "number" && Number.isFinite(result) ? result : undefined;
}

type Weighted = [child: ModelNode, weight: number];

/** The children on both sides of a number that lies between whole-numbered keys. */
export function neighboursOf({ children }: SplitNode, value: Value): Weighted[] | undefined {
  const keys = [...children.keys()].filter((key) => key !== UNSET_KEY).map(Number);
  if (typeof value !== "number" || !keys.every(Number.isInteger)) return undefined;
  const sorted = keys.toSorted((a, b) => a - b);
  const next = sorted.findIndex((key) => key > value);
  if (next <= 0) return undefined;
  const [below, above] = [at(sorted, next - 1), at(sorted, next)];
  const [left, right] = [children.get(childKey(below)), children.get(childKey(above))];
  const share = (value - below) / (above - below);
  return (
    left &&
    right && [
      [left, 1 - share],
      [right, share],
    ]
  );
}

/** The children that stand in for a value that a split has no child for: its neighbours, or else all alike. */
export function standIns(node: SplitNode, value: Value): Weighted[] {
  return neighboursOf(node, value) ?? [...node.children.values()].map((child) => [child, 1 / node.children.size]);
}

/** What a node predicts. A node that needs an unset parameter, or whose formula has no finite value, gives `value`. */
export function evaluateNode(node: ModelNode, configuration: Lookup): number {
  if (node.type === "static") return node.value;
  if (node.type === "analytic") return formulaValue(node, configuration) ?? node.value;
  if (node.type === "ensemble") {
    const parts = node.models.map((model) => evaluateNode(model, configuration));
    return node.intercept + (node.aggregate === "mean" && parts.length > 0 ? mean(parts) : sum(parts));
  }
  const child = childFor(node, configuration);
  if (child) return evaluateNode(child, configuration);
  const value = configuration.get(node.parameter);
  if (node.type === "scalarSplit" || value === undefined || node.children.size === 0) return node.value;
  return sum(standIns(node, value).map(([standIn, weight]) => weight * evaluateNode(standIn, configuration)));
}

/** The one leaf that predicts a configuration. There is none in an ensemble, or where a split has no child for it. */
export function leafFor(node: ModelNode, configuration: Lookup): Leaf | undefined {
  if (node.type === "static" || node.type === "analytic") return node;
  const child = node.type === "ensemble" ? undefined : childFor(node, configuration);
  return child && leafFor(child, configuration);
}
