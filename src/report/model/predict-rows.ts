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
  const columns = new Map(parameters.map((name, column) => [name, column]));
  const known = new Map<string, Prediction>();
  return rows.map((row) => {
    const key = JSON.stringify(row);
    const prediction =
      known.get(key) ?? predictAttribute(attribute, { get: (name) => row[columns.get(name) ?? -1] }, options);
    known.set(key, prediction);
    return prediction;
  });
}
