import { kind } from "./kind.js";

/** About fitting and evaluating a model. */
export const FIT_WARNINGS = {
  "never-apart": kind("Parameters always changed together, so their effects cannot be separated."),
  "several-levels": kind<{ state: string; levels: Array<{ power_W: number; share: number }> }>(
    "A state's stays fall into distinct levels of power, so its mean holds only for the measured mix of them.",
  ),
  "undetermined-coefficient": kind("The data does not determine a coefficient of your function."),
  "coefficient-at-bound": kind("A coefficient of your function lies at its bound."),
  extrapolation: kind("A value lies outside what was measured."),
  "unset-parameter": kind("A parameter that the formula needs has no value, so the prediction is only a typical one."),
  "no-value": kind("A formula has no finite value in some configuration."),
  "no-model": kind("There is no model for something that was asked for."),
  "invalid-configuration": kind("A configuration breaks the rules of the product line."),
};
