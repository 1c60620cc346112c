import { type Observer, silent } from "../core/observer.js";
import { type EvalOptions, type PredictedTable, predictTable } from "../model/eval/predict-table.js";
import { readQueries } from "../model/eval/queries.js";
import type { Model } from "../model/types.js";

/**
 * What `eval` gives: each row of a table, a log, segments or a `.config`, with the model's predictions and their
 * intervals in the units of the observations.
 */
export async function evaluateFile(
  model: Model,
  file: string,
  options: EvalOptions = {},
  observer: Observer = silent,
): Promise<PredictedTable> {
  const queries = await readQueries(model, file, options, observer);
  const predictRun = model.runs && (await import("./predict/run-sum.js")).runPredictor(model, options);
  return predictTable(model, queries, { ...options, predictRun }, observer);
}
