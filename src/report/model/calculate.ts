import { extent } from "../../core/statistics.js";
import { parseValue, type Value } from "../../core/values.js";
import { type PredictOptions, predictAttribute } from "../../model/predict.js";
import type { Prediction } from "../../model/types.js";
import { showValue } from "../quantity.js";
import type { ModelView, ParameterView } from "./view.js";

export interface Calculation {
  /** Missing if what was typed cannot be read. */
  prediction?: Prediction;
  cautions: string[];
}

/** The parameters that a prediction may read. A second predictor can read any. */
export function inputsOf({ parameters, attribute }: ModelView): ParameterView[] {
  return parameters.filter(({ matters }) => matters || attribute.fitted?.second);
}

function cautionFor(
  { attribute, observations }: ModelView,
  { name, levels, discrete }: ParameterView,
  value: Value | undefined,
): string[] {
  if (levels.includes(value)) return [];
  if (value === undefined) return [`${name} is unset, so the model falls back on a typical value.`];
  const known = attribute.domain.get(name) ?? levels;
  if (known.length === 0 || known.includes(value)) return [];
  if (discrete || typeof value === "string")
    return [`${name} = ${showValue(value)} is not a value that the model knows.`];
  const [low, high] = extent(known.filter((level) => typeof level === "number"));
  const range = `the ${observations ? "measured" : "known"} range, ${showValue(low)} to ${showValue(high)}`;
  return value < low || value > high ? [`${name} lies outside ${range}.`] : [];
}

/** Predicts for what a reader typed, as `eval` does for a table's cells. */
export function calculate(
  view: ModelView,
  typed: ReadonlyMap<string, string>,
  options: PredictOptions = {},
): Calculation {
  const configuration = new Map(
    [...typed].flatMap(([name, text]) => (text.trim() ? [[name, parseValue(text)] as const] : [])),
  );
  const inputs = inputsOf(view);
  const unreadable = inputs.filter(
    ({ name, levels }) =>
      typeof configuration.get(name) === "string" && levels.every((level) => typeof level !== "string"),
  );
  if (unreadable.length > 0)
    return { cautions: unreadable.map(({ name }) => `${name} needs a plain number, such as 2.5.`) };
  return {
    prediction: predictAttribute(view.attribute, configuration, options),
    cautions: inputs.flatMap((input) => cautionFor(view, input, configuration.get(input.name))),
  };
}
