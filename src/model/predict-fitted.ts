import { evaluateNode, type Lookup } from "./evaluate.js";
import type { Fitted, Prediction, Spread } from "./fitted.js";
import { leafVariance } from "./leaf-variance.js";
import { isInside, predictorValue } from "./second-predictor/predict.js";

export interface PredictOptions {
  /** Ignore the second predictor. */
  formulaOnly?: boolean;
}

function withInterval(
  value: number,
  { absolute, relative, factor, positive }: Spread,
  ownVariance: number,
): Prediction {
  const half = factor * Math.sqrt(absolute ** 2 + (relative * value) ** 2 + ownVariance);
  return { value, low: positive && value > 0 ? Math.max(value - half, 0) : value - half, high: value + half };
}

/** By the second predictor inside the measured range, if there is one, and else by the formula. */
export function predictFitted(
  { node, spread, second }: Fitted,
  configuration: Lookup,
  { formulaOnly = false }: PredictOptions = {},
): Prediction {
  if (second && !formulaOnly && isInside(second.inputs, configuration)) {
    return withInterval((second.scale ?? 1) * predictorValue(second, configuration), second.spread, 0);
  }
  const value = evaluateNode(node, configuration);
  if (!spread) return { value };
  return withInterval(value, spread, spread.leafShare > 0 ? spread.leafShare * leafVariance(node, configuration) : 0);
}
