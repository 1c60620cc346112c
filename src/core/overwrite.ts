import { closeSync, existsSync, openSync, readFileSync, readSync, realpathSync, statSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { UsageError } from "./errors.js";

/** What our measurements and profiles cannot be made again from. */
const RECORDED_FILES = ["measurement.json", "device.dfa"];
/** What other commands read from them. */
const CUT_FILES = ["segments.csv", "workload.txt"];
/** How a model and a report begin. */
const RESULT_START = /^(?:\{"formatVersion":\d+,"provenance"|<!doctype html)/i;

const DATA_ENDING =
  /\.(?:[ct]sv|log|jsonl|xlsx?|ods|dfa|wtrace|ppk2|jls|rld|sr|stpm|dlog|etlog|oml|bin|zip|tar)(?:\.[gx]z)?$/i;

/** One spelling for a file, behind any links, and in its own letter case where the system ignores case. */
function identity(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return resolve(path);
  }
}

function statusOf(path: string): ReturnType<typeof statSync> {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** The files of a measurement's batches. A damaged manifest is for its reader to report. */
function batchFiles(folder: string, keys: readonly string[]): string[] {
  try {
    const { batches } = JSON.parse(readFileSync(join(folder, "measurement.json"), "utf8"));
    return batches.flatMap((batch: Record<string, unknown>) =>
      keys.map((key) => batch[key]).filter((path) => typeof path === "string"),
    );
  } catch {
    return [];
  }
}

function isEarlierResult(file: string): boolean {
  const start = Buffer.alloc(64);
  const descriptor = openSync(file, "r");
  readSync(descriptor, start);
  closeSync(descriptor);
  return RESULT_START.test(start.toString());
}

/** Whether an existing file belongs to an input: to a folder, or to the profile that an input file lies in. */
function belongsTo(input: string, file: string): boolean {
  const isFolder = statusOf(input)?.isDirectory() === true;
  const folder = isFolder ? input : dirname(input);
  const isOurs = existsSync(join(folder, "measurement.json")) || existsSync(join(folder, "workload.txt"));
  // In another folder, such as of builds or of a capture, any file may be read.
  if (!isOurs) return isFolder && file.startsWith(folder + sep) && !isEarlierResult(file);
  const names = isFolder
    ? [...RECORDED_FILES, ...CUT_FILES, ...batchFiles(folder, ["events", "trace", "segments"])]
    : RECORDED_FILES;
  return names.some((name) => identity(join(folder, name)) === file);
}

/** The measurement that cannot be made again without this file, whether or not it is an input. */
function measurementNeeding(file: string): string | undefined {
  for (let folder = dirname(file); folder !== dirname(folder); folder = dirname(folder)) {
    if (!existsSync(join(folder, "measurement.json"))) continue;
    const recorded = batchFiles(folder, ["events", "trace"]);
    const names = recorded.length > 0 ? [...RECORDED_FILES, ...recorded] : [];
    return names.some((name) => identity(join(folder, name)) === file) ? folder : undefined;
  }
  return undefined;
}

/** Refuses outputs that would replace an input, a file of an input folder, a measurement's recordings, or each other. */
export function refuseOverwriting(
  inputs: ReadonlyArray<string | undefined>,
  outputs: ReadonlyArray<string | undefined>,
): void {
  const given = inputs.filter((input) => input !== undefined);
  const taken = new Set(given.map(identity));
  for (const path of outputs.filter((output) => output !== undefined)) {
    const file = identity(path);
    const nextStep = "Choose another name.";
    if (taken.has(file))
      throw new UsageError(`${path} is an input or another output, and would be overwritten`, { nextStep });
    const owner = statusOf(file)?.isFile() ? given.find((input) => belongsTo(identity(input), file)) : undefined;
    if (owner !== undefined)
      throw new UsageError(`${path} belongs to the input ${owner}, and would be overwritten`, { nextStep });
    const measurement = measurementNeeding(file);
    if (measurement !== undefined)
      throw new UsageError(`${path} belongs to the measurement in ${measurement}, and would be overwritten`, {
        nextStep,
      });
    taken.add(file);
  }
}

/**
 * For outputs that are a page, a picture or JSON. Where a flag's value is forgotten, as in `--report a.csv b.csv`, the first
 * input stands in its place.
 */
export function refuseReplacingData(outputs: ReadonlyArray<string | undefined>): void {
  const holdsData = (path?: string): boolean =>
    path !== undefined && DATA_ENDING.test(path) && statusOf(path)?.isFile() === true && !isEarlierResult(path);
  const path = outputs.find(holdsData);
  if (path === undefined) return;
  throw new UsageError(`${path} looks like a recording, a table or a log, and would be overwritten`, {
    nextStep: "Check that each flag has its value, or choose another name.",
  });
}
