import { evaluateNode, type Lookup } from "../evaluate.js";
import type { Fitted, Prediction } from "./fitted.js";
import { leafVariance } from "./leaf-variance.js";

export interface PredictOptions {
  /** Ignore the second predictor. */
  formulaOnly?: boolean;
}

export function predictFitted(
  { node, spread }: Fitted,
  configuration: Lookup,
  _options: PredictOptions = {},
): Prediction {
  const value = evaluateNode(node, configuration);
  if (!spread) return { value };
  const { absolute, relative, leafShare, factor } = spread;
  const ownVariance = leafShare > 0 ? leafShare * leafVariance(node, configuration) : 0;
  const half = factor * Math.sqrt(absolute ** 2 + (relative * value) ** 2 + ownVariance);
  return { value, low: value - half, high: value + half };
}
