import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Observer } from "../../core/observer.js";
import { encodingOf } from "../../core/text.js";
import { isMeasurement, MEASUREMENT_FILES } from "../../measurement/folder/manifest.js";
import { isProfileFolder } from "../../measurement/profile/file.js";
import { isTar, isText, openInput } from "../../measurement/trace/input.js";
import { headLines } from "../../measurement/trace/lines.js";
import { LOG_MARK } from "../../model/dataset/read/log.js";
import type { DataOptions } from "../../model/dataset/types.js";
import { readModel } from "../../model/file/read.js";
import type { Model } from "../../model/types.js";

const MODEL_ENDING = /\.(?:json|dfa|ya?ml)(?:\.[gx]z)?$/i;
const OBSERVATIONS_ENDING = /\.(?:log|jsonl|tar|tgz|txz)(?:\.[gx]z)?$/i;
const SEGMENT_COLUMNS = [/\bkind\b/i, /\bname\b/i];
/** A capture of EM Scope's, the only kind of trace that is a folder. */
const TRACE_IN_FOLDER = "current.f32.bin";

/** `model` also stands for observations, which are fitted. */
export type InputKind = "model" | "profile" | "trace";

/** A table of observations names its measured columns, and so cannot be taken for a trace. */
export async function kindOfInput(path: string, hasObserved: boolean): Promise<InputKind> {
  if (isProfileFolder(path)) return "profile";
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    return existsSync(join(path, TRACE_IN_FOLDER)) ? "trace" : "model";
  }
  // A pipe gives its content only once.
  if (existsSync(path) && !statSync(path).isFile()) return "model";
  const input = await openInput(path);
  const head = new TextDecoder(encodingOf(input.head)).decode(input.head);
  if (/^\s*\{\s*"profileVersion"/.test(head)) return "profile";
  if (hasObserved || MODEL_ENDING.test(path) || OBSERVATIONS_ENDING.test(path) || isTar(input)) return "model";
  if (!isText(input)) return "trace";
  const isSegments = head.split("\n").some((line) => SEGMENT_COLUMNS.every((column) => column.test(line)));
  return isSegments || /^\s*\{/.test(head) || (await headLines(input)).some((line) => line.includes(LOG_MARK))
    ? "model"
    : "trace";
}

/** A model as it is stored. Observations are fitted first, which finds the parameters that matter and the outliers. */
export async function readRun(path: string, options: DataOptions, observer: Observer): Promise<Model> {
  const isModel = isMeasurement(path) ? existsSync(join(path, MEASUREMENT_FILES.model)) : MODEL_ENDING.test(path);
  if (isModel) return readModel(path, observer);
  const { readDataset } = await import("../../model/dataset/read/inputs.js");
  const { fitDataset } = await import("../../model/fit/fit-dataset.js");
  return fitDataset(await readDataset([path], options, observer), {}, observer);
}
