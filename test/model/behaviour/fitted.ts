import { silent } from "../../../src/core/observer.js";
import { type ReadOptions, readDataset } from "../../../src/model/dataset/read/inputs.js";
import { contentOfLog } from "../../../src/model/dataset/read/log.js";
import { parseModel } from "../../../src/model/file/read.js";
import { formatModel } from "../../../src/model/file/write.js";
import { fitDataset } from "../../../src/model/fit/fit-dataset.js";
import type { Model } from "../../../src/model/types.js";
import { evaluateFile } from "../../../src/prediction/evaluate-file.js";
import { scratchFile } from "../../support/scratch.js";
import type { Settings } from "./programs.js";

export const read = (log: string, options?: ReadOptions) => readDataset([scratchFile("job.log", log)], options);
export const runsIn = (log: string, observer = silent) => contentOfLog(log, "job.log", observer).runs;

/** Through the model's file, so that what is stored is what is tested. */
export async function fit(log: string): Promise<Model> {
  return parseModel(formatModel(await fitDataset(await read(log), { model: "fol", jobs: 1 })), "model.json");
}

export async function predict(model: Model, runs: Settings[], observer = silent) {
  const table = [Object.keys(runs[0]), ...runs.map(Object.values)].join("\n");
  const { rows } = await evaluateFile(model, scratchFile("runs.csv", table), { name: ["job"] }, observer);
  return rows.map((row) => row.slice(-3) as [value: number, low: number, high: number]);
}
