import { evaluateNode, type Lookup } from "./evaluate.js";
import type { Fitted, Prediction, Spread } from "./fitted.js";
import { leafVariance } from "./leaf-variance.js";
import { isInside, predictorValue, predictorVariance } from "./second-predictor/predict.js";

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
  const formulaVariance = (): number => (spread?.leafShare ? spread.leafShare * leafVariance(node, configuration) : 0);
  if (!second || formulaOnly || !isInside(second.inputs, configuration)) {
    const value = evaluateNode(node, configuration);
    return spread ? withInterval(value, spread, formulaVariance()) : { value };
  }
  const { others = [], formulaWeight = 0, scale = 1 } = second;
  let value = formulaWeight > 0 ? formulaWeight * evaluateNode(node, configuration) : 0;
  let variance = formulaWeight > 0 ? formulaWeight * formulaVariance() : 0;
  for (const member of [second, ...others]) {
    const own = predictorValue(member, configuration);
    value += (member.weight ?? 1) * scale * own;
    if (spread) variance += (member.weight ?? 1) * scale ** 2 * predictorVariance(member, configuration, own);
  }
  return withInterval(value, second.spread, second.spread.leafShare * variance);
}

/** The value alone, which is much quicker than with its interval. */
export function fittedValue(fitted: Fitted, configuration: Lookup): number {
  return predictFitted({ ...fitted, spread: undefined }, configuration).value;
}
