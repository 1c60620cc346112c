import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Observer } from "../../core/observer.js";
import { isMeasurement, MEASUREMENT_FILES } from "../../measurement/folder/manifest.js";
import type { DataOptions } from "../../model/dataset/types.js";
import { readModel } from "../../model/file/read.js";
import type { Model } from "../../model/types.js";

const MODEL_ENDING = /\.(?:json|dfa|ya?ml)(?:\.[gx]z)?$/i;

/** A model as it is stored. Observations are fitted first, which finds the parameters that matter and the outliers. */
export async function readRun(path: string, options: DataOptions, observer: Observer): Promise<Model> {
  const isModel = isMeasurement(path) ? existsSync(join(path, MEASUREMENT_FILES.model)) : MODEL_ENDING.test(path);
  if (isModel) return readModel(path, observer);
  const { readDataset } = await import("../../model/dataset/read/inputs.js");
  const { fitDataset } = await import("../../model/fit/fit-dataset.js");
  return fitDataset(await readDataset([path], options, observer), {}, observer);
}
