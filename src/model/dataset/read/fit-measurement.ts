import type { Observer } from "../../../core/observer.js";
import { fitDataset } from "../../fit/fit-dataset.js";
import type { Model } from "../../types.js";
import { readDataset } from "./inputs.js";

/** For a measurement that was stopped before it had a model. Nothing is written. */
export async function fitMeasurement(folder: string, observer: Observer): Promise<Model> {
  const dataset = await readDataset([folder], {}, observer);
  observer.note(`${folder} has no model.json, so its segments are fitted now.`);
  return fitDataset(dataset, {}, observer);
}
