import { rowLookup } from "../../dataset/row-lookup.js";
import type { Row } from "../../dataset/types.js";
import { type PredictOptions, predictAttribute } from "../../model/predict.js";
import type { AttributeModel, Prediction } from "../../model/types.js";

/** Each row's prediction. A configuration that is repeated is predicted once. */
export function predictRows(
  attribute: AttributeModel,
  parameters: readonly string[],
  rows: readonly Row[],
  options: PredictOptions = {},
): Prediction[] {
  const lookupOf = rowLookup(parameters);
  const known = new Map<string, Prediction>();
  return rows.map((row) => {
    const key = JSON.stringify(row);
    const prediction = known.get(key) ?? predictAttribute(attribute, lookupOf(row), options);
    known.set(key, prediction);
    return prediction;
  });
}
