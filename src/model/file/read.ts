import { existsSync } from "node:fs";
import { join } from "node:path";
import { atPlace, WattomataError } from "../../core/errors.js";
import { isJsonObject, parseJson } from "../../core/json.js";
import { type Observer, silent } from "../../core/observer.js";
import { readText } from "../../core/text.js";
import { lastingWarnings } from "../../core/warnings/lasting.js";
import { isMeasurement, MEASUREMENT_FILES, readManifest } from "../../measurement/folder/manifest.js";
import { unfinishedWarning } from "../../measurement/folder/unfinished.js";
import type { Model } from "../types.js";
import { modelOfDataSheet } from "./data-sheet.js";
import { modelOfDfatool } from "./dfatool-model.js";
import { ownModel } from "./own-model.js";

async function dataSheetModel(text: string, file: string, observer: Observer): Promise<Model> {
  const { parseAutomaton } = await import("../../device/automaton/read.js");
  return modelOfDataSheet(parseAutomaton(text, file, observer), file);
}

/** Reads the text of our model, of dfatool's model or energy model, or of an automaton with data-sheet figures. */
export async function parseModel(text: string, file: string, observer: Observer = silent): Promise<Model> {
  const looksLikeJson = /^\s*\{/.test(text);
  if (/\.(?:dfa|ya?ml)$/i.test(file) || (!looksLikeJson && /^transition\s*:/m.test(text))) {
    return dataSheetModel(text, file, observer);
  }
  const json = looksLikeJson ? parseJson(text, file) : undefined;
  if (isJsonObject(json)) {
    if ("name" in json && ("formatVersion" in json || "subjects" in json)) {
      const model = await ownModel(json, file);
      for (const warning of lastingWarnings(model.warnings, file)) observer.warn(warning);
      return model;
    }
    if (isJsonObject(json.name)) return atPlace({ file }, () => modelOfDfatool(json, file));
    if ("transition" in json) return dataSheetModel(text, file, observer);
    if ("transitions" in json) {
      const { modelOfEnergyModel } = await import("./energy-model.js");
      return atPlace({ file }, () => modelOfEnergyModel(json, file));
    }
  }
  throw new WattomataError("this is not a model", {
    place: { file },
    nextStep:
      "Name a file from `wattomata fit`, a model or energy model from dfatool, or a .dfa with data-sheet figures.",
  });
}

/** Like `parseModel`. A measurement's or a profile's folder stands for the model in it, or else for its segments' fit. */
export async function readModel(path: string, observer: Observer = silent): Promise<Model> {
  const inside = join(path, MEASUREMENT_FILES.model);
  if (isMeasurement(path)) {
    if (!existsSync(inside)) return (await import("../dataset/read/fit-measurement.js")).fitMeasurement(path, observer);
    // The model needs no manifest, so a damaged one does not matter here.
    const manifest = await readManifest(path).catch(() => undefined);
    if (manifest?.complete === false) observer.warn(unfinishedWarning(path, manifest));
  }
  const file = existsSync(inside) ? inside : path;
  return parseModel(await readText(file), file, observer);
}
