import type { Configuration } from "../core/values.js";
import { evaluateNode } from "./evaluate.js";
import type { AttributeModel, Model, Prediction, SubjectModel } from "./types.js";

export interface PredictOptions {
  /** Use the formula tree even where a second predictor is stored. */
  formulaOnly?: boolean;
}

export function predictAttribute(
  attribute: AttributeModel,
  configuration: Configuration,
  _options: PredictOptions = {},
): Prediction {
  return { value: evaluateNode(attribute.node, configuration) };
}

/** A state and a call may have the same name, so give `kind` where it is known. */
export function findAttribute(
  model: Model,
  subject: string,
  attribute: string,
  kind?: SubjectModel["kind"],
): AttributeModel | undefined {
  return model.subjects
    .filter((candidate) => candidate.name === subject && (kind === undefined || candidate.kind === kind))
    .flatMap(({ attributes }) => attributes)
    .find(({ name }) => name === attribute);
}
