import { kind } from "./kind.js";

/** About fitting and evaluating a model. */
export const FIT_WARNINGS = {
  "never-apart": kind("Parameters always changed together, so their effects cannot be separated."),
  "undetermined-coefficient": kind("The data does not determine a coefficient of your function."),
  "coefficient-at-bound": kind("A coefficient of your function lies at its bound."),
  extrapolation: kind("A value lies outside what was measured."),
  "unset-parameter": kind("A parameter that is needed has no value."),
  "no-value": kind("A model has no value in some configuration."),
  "no-model": kind("There is no model for something that was asked for."),
  "invalid-configuration": kind("A configuration breaks the rules of the product line."),
};
