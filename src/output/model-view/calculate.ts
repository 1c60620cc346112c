import { unique } from "../../core/arrays.js";
import { type Configuration, parseValue, type Value } from "../../core/values.js";
import { formulaValue, leafFor } from "../../model/evaluate.js";
import { extrapolationsOf } from "../../model/extrapolation.js";
import { asFitted, type PredictOptions, predictAttribute } from "../../model/predict.js";
import type { Prediction } from "../../model/types.js";
import { unmetParameters } from "../../model/unmet.js";
import { inputsOf, type ModelView, type ParameterView } from "./view.js";

export interface Calculation {
  /** Missing if what was typed cannot be read. */
  prediction?: Prediction;
  cautions: string[];
}

function cautionsFor({ attribute }: ModelView, configuration: Configuration): string[] {
  const seen = asFitted(attribute, configuration);
  const unmet = unique(unmetParameters(attribute.node, seen));
  const leaf = unmet.length === 0 ? leafFor(attribute.node, seen) : undefined;
  const isUndefined = leaf?.type === "analytic" && formulaValue(leaf, seen) === undefined;
  return [
    ...unmet
      .filter((name) => !attribute.sometimesUnset?.includes(name))
      .map((name) => `Without ${name}, this is only a typical value.`),
    ...(isUndefined ? ["The formula has no finite value here, so this is only a typical value."] : []),
    ...extrapolationsOf(attribute, configuration).map(
      ({ parameter, measured }) =>
        `${parameter} lies outside what was measured (${measured}), so this is an extrapolation.`,
    ),
  ];
}

/** A word that the model knows stays a word, even if it looks like a number. */
function readValue({ levels }: ParameterView, text: string): Value {
  return levels.includes(text) ? text : parseValue(text);
}

/** Predicts for what a user typed, as `eval` does for a table's cells. */
export function calculate(
  view: ModelView,
  typed: ReadonlyMap<string, string>,
  options: PredictOptions = {},
): Calculation {
  const given = inputsOf(view).flatMap((input) => {
    const text = typed.get(input.name)?.trim();
    return text ? [{ ...input, value: readValue(input, text) }] : [];
  });
  const unreadable = given.filter(
    ({ value, levels }) => typeof value === "string" && levels.every((level) => typeof level !== "string"),
  );
  if (unreadable.length > 0)
    return { cautions: unreadable.map(({ name }) => `${name} needs a plain number, such as 2.5.`) };
  const configuration = new Map(given.map(({ name, value }) => [name, value]));
  return {
    prediction: predictAttribute(view.attribute, configuration, options),
    cautions: cautionsFor(view, configuration),
  };
}
