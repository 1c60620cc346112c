// The columns of `eval` for runs: each attribute that adds up over a run's calls.
import { atPlace } from "../../core/errors.js";
import { formatPercent } from "../../core/units.js";
import type { Configuration } from "../../core/values.js";
import { coverageWarnings, fitWarnings } from "../behaviour/coverage.js";
import { additiveAttributes, subjectsCalledBy } from "../behaviour/sums.js";
import type { RunModel } from "../behaviour/types.js";
import { findAttribute } from "../predict.js";
import type { Model, Prediction, SubjectModel } from "../types.js";
import type { Query } from "./queries.js";
import type { EvalWarnings } from "./warnings.js";

const NOTABLE_EXCESS = 0.02;

/** One attribute of a state, a call, a name or a run. */
export interface EvalTarget {
  subject: Pick<SubjectModel, "name" | "kind">;
  attribute: string;
  predict(query: Query, warnings: EvalWarnings): Prediction | undefined;
}

export interface RunSum extends Prediction {
  /** The distinct calls that the run may make, each with the share by which its observations exceed its model. */
  calls: Array<{ name: string; configuration: Configuration; excess: number }>;
}

/** Gives the function that sums an attribute over a run's calls, from the values of the run's variables. */
export type RunPredictor = (run: RunModel, attribute: string) => (variables: Configuration) => RunSum;

/** None where the row lacks a parameter that decides the calls. */
function variablesOf(
  run: RunModel,
  { configuration, place }: Query,
  warnings: EvalWarnings,
): Configuration | undefined {
  const variables = new Map(
    run.parameters.flatMap(({ name, variable, whenUnset }) => {
      const value = configuration.get(name) ?? (warnings.isGiven(name) ? whenUnset : undefined);
      return value === undefined ? [] : [[variable, value] as const];
    }),
  );
  const lacking = run.parameters.filter(({ variable, isRead }) => isRead && !variables.has(variable));
  for (const { name } of lacking) {
    warnings.addUnset(
      name,
      place,
      `the run ${run.name} needs ${name}, which has no value, so its prediction is empty`,
      `${run.name} lacks ${name}`,
    );
  }
  for (const [key, warning] of coverageWarnings(run, variables))
    warnings.add(`${run.name} ${key}`, place, () => warning);
  return lacking.length === 0 ? variables : undefined;
}

export function runTargets(model: Model, run: RunModel, predictRun: RunPredictor): EvalTarget[] {
  const called = subjectsCalledBy(run, model.subjects);
  const ofFit = fitWarnings(model, run);
  return additiveAttributes(called).map((attribute) => {
    const sumFor = predictRun(run, attribute);
    const predict: EvalTarget["predict"] = (query, warnings) => {
      const { place } = query;
      for (const warning of ofFit) warnings.addOnce(warning);
      const variables = variablesOf(run, query, warnings);
      const sum = variables && atPlace(place, () => sumFor(variables));
      for (const { name, configuration, excess } of sum?.calls ?? []) {
        const own = findAttribute(model, name, attribute);
        if (Math.abs(excess) > NOTABLE_EXCESS) {
          warnings.add(`skewed ${attribute} of ${name}`, place, () => ({
            code: "skewed-observations",
            message: `${attribute} of ${name} was ${formatPercent(Math.abs(excess), 1)} ${excess > 0 ? "above" : "below"} its model on average`,
            nextStep: "The fit left out outliers. If they are real, such as retries, fit with --outliers count.",
          }));
        }
        if (own) warnings.check(own, `${attribute} of ${name}`, configuration, place, true);
        else {
          warnings.add(`no ${attribute} of ${name}`, place, () => ({
            code: "no-model",
            message: `${name} has no ${attribute}, so it adds nothing to that of ${run.name}`,
            nextStep: "If it should, log that attribute under the same name for every call.",
          }));
        }
      }
      return sum;
    };
    return { subject: { name: run.name }, attribute, predict };
  });
}
