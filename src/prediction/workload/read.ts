import { existsSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { type Observer, silent } from "../../core/observer.js";
import { readTable } from "../../core/table.js";
import { readText } from "../../core/text.js";
import { histogramOf } from "./histogram.js";
import { parseWorkload } from "./parse.js";
import { textWarnings } from "./text-warnings.js";
import { tokenize, unquoted } from "./tokens.js";
import type { Histogram, Workload } from "./types.js";

const MAX_BYTES = 10e6;
/** A missing file is reported as such, and not as an unknown call. */
const LOOKS_LIKE_PATH = /^[^\s;(){}]*(?:[/\\][^\s;(){}]*|\.(?:workload|wl|txt))$/i;

async function readHistograms(text: string, file: string): Promise<Map<string, Histogram>> {
  const histograms = new Map<string, Histogram>();
  if (!text.includes("histogram")) return histograms;
  let [secondLast, last] = ["", ""];
  for (const token of tokenize(text, file)) {
    const isFileName = token.kind === "text" && secondLast === "histogram";
    [secondLast, last] = [last, token.text];
    if (!isFileName) continue;
    const name = unquoted(token);
    const path = isAbsolute(name) ? name : join(dirname(file), name);
    if (!histograms.has(name)) histograms.set(name, histogramOf(await readTable(path)));
  }
  return histograms;
}

/** A workload from a file, or from the text itself. Histograms are found beside the file. */
export async function readWorkload(fileOrText: string, observer: Observer = silent): Promise<Workload> {
  const isFile = existsSync(fileOrText) || LOOKS_LIKE_PATH.test(fileOrText);
  const [text, file] = isFile ? [await readText(fileOrText, MAX_BYTES), fileOrText] : [fileOrText, "workload"];
  for (const warning of textWarnings(text, file)) observer.warn(warning);
  return parseWorkload(text, file, await readHistograms(text, file));
}
