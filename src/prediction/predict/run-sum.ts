import { cached } from "../../core/cached.js";
import type { Configuration } from "../../core/values.js";
import * as write from "../../core/workload-text.js";
import type { RunModel } from "../../model/behaviour/types.js";
import { ENERGY } from "../../model/dataset/types.js";
import type { RunPredictor, RunSum } from "../../model/eval/run-targets.js";
import type { PredictOptions } from "../../model/predict.js";
import type { Model } from "../../model/types.js";
import { parseWorkload } from "../workload/parse.js";
import { totalOf } from "./engine/outcome.js";
import { estimatesIn } from "./engine/usage.js";
import { modelErrorOf } from "./model-error.js";
import { drawPercentiles } from "./percentiles.js";
import { SHAPE_DETAIL } from "./predict.js";
import { Scenario } from "./scenario.js";

/** Sums any attribute over a run's calls, with its interval, by letting it stand for the calls' energy. */
export function runPredictor(model: Model, options: PredictOptions): RunPredictor {
  return (run: RunModel, attribute: string) => {
    const declarations = run.parameters.flatMap(({ variable }) => write.variable(variable, 0));
    const workload = parseWorkload(write.text(declarations, write.call(run.name)), run.name);
    const scenario = new Scenario({ ...model, automaton: undefined }, workload, options, ({ attributes }) =>
      attributes.filter(({ name }) => name === attribute).map((own) => ({ ...own, name: ENERGY, unit: undefined })),
    );
    const sumFor = (variables: Configuration): RunSum => {
      const outcome = scenario.runner(SHAPE_DETAIL, variables)(scenario.workload.statements);
      const error = modelErrorOf(outcome.usage, scenario.runScatters);
      const { energy_J } = drawPercentiles([...outcome.ends.values()].flat(), error);
      const calls = estimatesIn(outcome.usage)
        .filter(([{ quantity }]) => quantity === ENERGY)
        .map(([{ subject, configuration, scatter }]) => ({
          name: subject,
          configuration,
          excess: scatter?.excess ?? 0,
        }));
      return { value: totalOf(outcome).energy, low: energy_J["2.5"], high: energy_J["97.5"], calls };
    };
    const sums = new Map<string, RunSum>();
    return (variables) => cached(sums, JSON.stringify([...variables]), () => sumFor(variables));
  };
}
