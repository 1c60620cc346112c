import type { Value } from "../core/values.js";
import { evaluateNode, type Lookup } from "./evaluate.js";
import { type PredictOptions, predictFitted } from "./predict-fitted.js";
import type { AttributeModel, Model, Prediction, SubjectModel } from "./types.js";

export type { PredictOptions };

/** A configuration as the attribute's observations were read. */
export function asFitted({ reading }: Pick<AttributeModel, "reading">, configuration: Lookup): Lookup {
  if (!reading) return configuration;
  return {
    get(name: string): Value | undefined {
      const value = configuration.get(name) ?? (reading.unsetAsZero.includes(name) ? 0 : undefined);
      return value !== undefined && reading.categorical.includes(name) ? String(value) : value;
    },
  };
}

export function predictAttribute(
  attribute: AttributeModel,
  configuration: Lookup,
  options: PredictOptions = {},
): Prediction {
  const seen = asFitted(attribute, configuration);
  return attribute.fitted
    ? predictFitted(attribute.fitted, seen, options)
    : { value: evaluateNode(attribute.node, seen) };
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
