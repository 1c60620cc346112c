import { cached } from "../../core/cached.js";
import { rowLookup } from "../../model/dataset/row-lookup.js";
import type { Row } from "../../model/dataset/types.js";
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
  return rows.map((row) =>
    cached(known, JSON.stringify(row), () => predictAttribute(attribute, lookupOf(row), options)),
  );
}
