import { parseFormula } from "../../core/formula/parse.js";
import type { KnownWarning } from "../../core/observer.js";
import type { Configuration, Value } from "../../core/values.js";
import { describeValues } from "../extrapolation.js";
import type { Model } from "../types.js";
import { valueIn } from "./program.js";
import type { RunModel } from "./types.js";

function isInside(value: Value, values: readonly Value[]): boolean {
  const [min, max] = [values[0], values.at(-1)];
  if (typeof value !== "number" || typeof min !== "number" || typeof max !== "number") return values.includes(value);
  return value >= min && value <= max;
}

/** Where the log does not settle which calls a run with these variables makes, by the parameter or formula at fault. */
export function coverageWarnings(run: RunModel, variables: Configuration): Map<string, KnownWarning> {
  const warnings = new Map<string, KnownWarning>();
  for (const { name, variable, values, isRead } of run.parameters) {
    const value = variables.get(variable);
    if (value === undefined || isInside(value, values)) continue;
    warnings.set(name, {
      code: "extrapolation",
      message: `${name} = ${value} lies outside what was logged for ${run.name} (${describeValues(values)})`,
      nextStep: `${isRead ? "The learned formulas and frequencies are taken to hold there" : "It is taken to change nothing"}. Log such a run to be sure.`,
    });
  }
  for (const { formula, low, high } of run.gaps) {
    const value = valueIn(parseFormula(formula), variables);
    if (typeof value !== "number" || value <= low || value >= high) continue;
    warnings.set(`${formula} > ${low}`, {
      code: "extrapolation",
      message: `the calls of ${run.name} change somewhere between ${formula} = ${low} and ${high}, and ${value} is taken to be like ${high}`,
      nextStep: "Log a run with that value to be sure.",
    });
  }
  return warnings;
}

/** What `fit` found doubtful about a run's workload holds for each prediction from it. */
export function fitWarnings({ warnings }: Model, run: RunModel): KnownWarning[] {
  return (warnings as KnownWarning[]).filter(
    (warning) =>
      (warning.code === "unconfirmed-behaviour" ||
        warning.code === "biased-behaviour" ||
        warning.code === "one-pass") &&
      warning.run === run.name,
  );
}
