import { stat } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import { explainFileError, UsageError, WattomataError } from "../../../core/errors.js";
import { keepingWarnings, type Observer, silent } from "../../../core/observer.js";
import { readTableText } from "../../../core/table.js";
import { codePageWarning } from "../../../core/text.js";
import { looksCutShort } from "../../../core/values.js";
import type { Automaton } from "../../../device/automaton/types.js";
import { isMeasurement, MEASUREMENT_FILES, readManifest } from "../../../measurement/folder/manifest.js";
import { segmentTablesOf } from "../../../measurement/folder/unfinished.js";
import { isProfileFolder } from "../../../measurement/profile/file.js";
import { isSegmentsTable } from "../../../measurement/segment/segments-file.js";
import { assembleDataset, type DatasetInput } from "../assemble.js";
import { inputOfObservations, isObservationsFile } from "../observations-file.js";
import { buildFolders } from "../product-line/results.js";
import type { Dataset, WarnOfDataset } from "../types.js";
import { spelledUnit } from "../unit-names.js";
import { parseAnyTable } from "./any-table.js";
import { inputOfDfatoolObservations } from "./dfatool-observations.js";
import { contentOfLog, isLog, LOG_EXAMPLE, LOG_MARK } from "./log.js";
import { inputOfArchive, inputOfBatches, inputOfSegments } from "./measurement.js";
import { inputOfResults, type ProductLineOptions } from "./product-line.js";
import { framesOfTable, type TableOptions } from "./table.js";

export interface ReadOptions extends TableOptions, ProductLineOptions {
  /** For segments that do not stand in a measurement's folder. */
  automaton?: Automaton;
}

/** What reading one input needs. All tables make one subject, which the first of them names. */
interface Reading {
  options: ReadOptions;
  observer: Observer;
  tableName?: string;
}

const RECENT_CHARACTERS = 16_384;
const MAY_BE_ARCHIVE = /\.(?:tar|tgz|txz|json)(?:\.[gx]z)?$/i;

/** A logger that is stopped may leave half a number, which passes for a smaller one. */
function warnOfTruncation(text: string, file: string, warn: WarnOfDataset): void {
  const ends = text
    .slice(-RECENT_CHARACTERS)
    .split("\n")
    .map((line) => line.split(/[;|\t]/.test(line) ? /[\s;|=]/ : /[\s,=]/).at(-1) ?? "");
  const last = ends.pop() ?? "";
  if (!/\d/.test(last) || !looksCutShort(last, ends)) return;
  // Many programs leave out zeros after the point, and the last line end. Such a number is like the one above it.
  const sizeOf = (end = ""): number => Math.log2(Math.abs(Number.parseFloat(end.replace(",", "."))));
  if (Math.abs(sizeOf(last) - sizeOf(ends.at(-1))) < 1) return;
  warn({
    code: "cut-off",
    message: `the file stops after "${last}" without a line end, and the numbers above it are longer`,
    place: { file },
    nextStep: "If that line was cut off, remove it. If it is whole, end it with a line break.",
  });
}

async function readFile(file: string, reading: Reading): Promise<DatasetInput> {
  const { options, observer } = reading;
  const archive = MAY_BE_ARCHIVE.test(file) ? await inputOfArchive(file, observer) : undefined;
  if (archive) return archive;
  const text = await readTableText(file, { sheet: options.sheet }, observer);
  if (text.trim() === "")
    throw new WattomataError("the file is empty", { place: { file }, nextStep: "Name a log or a table." });
  if (isObservationsFile(text)) return inputOfObservations(text, file);
  // Its columns can also be named as those of a table of nested objects.
  const asTable = options.observe?.some((names) => names.includes("attribute."));
  const ofDfatool = asTable ? undefined : inputOfDfatoolObservations(text, file, options, observer.warn);
  if (ofDfatool) return ofDfatool;
  warnOfTruncation(text, file, observer.warn);
  const sources = [file];
  if (isLog(text, file)) return { ...contentOfLog(text, file, observer, options.name), sources };
  if (/\.log(?:\.[gx]z)?$/i.test(file) && !options.observe) {
    throw new WattomataError(`no line of this log holds ${LOG_MARK}`, { place: { file }, nextStep: LOG_EXAMPLE });
  }
  const table = parseAnyTable(text, file);
  const garbled = codePageWarning(text, file);
  if (garbled) observer.warn(garbled);
  if (isSegmentsTable(table)) return inputOfSegments(table, options.automaton, observer.warn);
  reading.tableName ??= basename(file).replace(/(?<=.)(?:\.\w+)?(?:\.[gx]z)?$/i, "");
  const describe: DatasetInput["describe"] = (_, column) => {
    const unit = table.units?.[table.header.indexOf(column)];
    return unit === undefined ? undefined : { unit: spelledUnit(unit) };
  };
  return { frames: framesOfTable(table, reading.tableName, options, observer.warn), sources, describe };
}

async function readInput(path: string, reading: Reading): Promise<DatasetInput> {
  const status = await stat(path).catch((error: unknown) => Promise.reject(explainFileError(error, path)));
  if (!status.isDirectory()) return readFile(path, reading);
  const joint = join(path, MEASUREMENT_FILES.segments);
  if (isMeasurement(path)) {
    const tables = segmentTablesOf(path, await readManifest(path));
    if (!tables.includes(joint)) return inputOfBatches(path, tables, reading.options.automaton, reading.observer.warn);
  }
  if (isMeasurement(path) || isProfileFolder(path)) return readFile(joint, reading);
  if ((await buildFolders(path)).length > 0) return inputOfResults(path, reading.options, reading.observer.warn);
  throw new WattomataError("this folder holds neither a measurement nor the results of Kconfig builds", {
    place: { file: path },
    nextStep: "Name a folder from `wattomata measure` or `wattomata kconfig explore`, or the files in it.",
  });
}

function checkUsed({ automaton, productLine, booleanChoices }: ReadOptions, inputs: readonly DatasetInput[]): void {
  if (automaton && !inputs.some((input) => input.automaton === automaton)) {
    throw new UsageError("--dfa is for segments, and no input holds any", { nextStep: "Leave it out." });
  }
  if (productLine && !inputs.some((input) => input.productLine?.options === productLine.options)) {
    throw new UsageError("--kconfig is for a folder of Kconfig results, and no input is one", {
      nextStep: "Leave it out.",
    });
  }
  if (booleanChoices && inputs.some((input) => input.productLine && !input.productLine.booleanChoices)) {
    throw new UsageError("these observations were exported with each choice as one parameter", {
      nextStep: "Fit the results folder with --boolean-choices.",
    });
  }
}

/** Reads measurements, segments, `[::]` logs, tables and Kconfig results into one data set. */
export async function readDataset(
  paths: readonly string[],
  options: ReadOptions = {},
  observer: Observer = silent,
): Promise<Dataset> {
  const twice = paths.find((path, index) => paths.findIndex((other) => resolve(other) === resolve(path)) < index);
  if (twice !== undefined) throw new UsageError(`${twice} is named twice`, { nextStep: "Name each input once." });
  const collector = keepingWarnings(observer);
  const reading: Reading = { options, observer: collector };
  const inputs: DatasetInput[] = [];
  for (const path of paths) inputs.push(await readInput(path, reading));
  checkUsed(options, inputs);
  const { automaton, productLine, keys, guessObserved, ...dataOptions } = options;
  return { ...assembleDataset(inputs, dataOptions, collector), warnings: collector.warnings };
}
