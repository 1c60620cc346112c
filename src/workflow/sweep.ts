// Many recordings, one for each setting, with the parameters in their paths.
import { statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { at, groupBy, unique } from "../core/arrays.js";
import { UsageError, WattomataError } from "../core/errors.js";
import { type KnownWarning, type Observer, silent } from "../core/observer.js";
import { packagePath } from "../core/package-path.js";
import { sum } from "../core/statistics.js";
import { formatCount } from "../core/units.js";
import { parseValue } from "../core/values.js";
import type { ProfiledRun } from "../measurement/profile/segments.js";
import type { ProfileSettings } from "../measurement/profile/types.js";
import type { RegionSources } from "../measurement/regions/types.js";
import type { TraceOptions } from "../measurement/trace/options.js";
import { commonSupply } from "../model/dataset/supply.js";
import { withCommonNames } from "./sweep-names.js";
import { fillPattern, isSweepPattern, listSweep, type SweepFile } from "./sweep-pattern.js";
import { runSweepTask, type SweepOutcome, type SweepTask } from "./sweep-task.js";

export interface SweepOptions {
  trace?: TraceOptions;
  /** Its logs and events files are paths with the same placeholders, or one path for each recording. */
  regions?: RegionSources;
  settings?: ProfileSettings;
  /** The most threads; by default one a core. The results do not depend on it. */
  workers?: number;
}

export interface SkippedRecording {
  file: string;
  cause: "unmatched" | "unreadable";
  reason: string;
}

export interface ProfileSweep {
  runs: [ProfiledRun, ...ProfiledRun[]];
  skipped: SkippedRecording[];
  /** The recordings, their logs and events, and what their formats keep beside them. */
  filesRead: string[];
}

/** Below this size of all files together, starting threads takes longer than the work. */
const BYTES_WORTH_THREADS = 8e6;
const MAX_WARNINGS_OF_A_KIND = 3;

async function listInputs(inputs: readonly string[]): Promise<{ files: SweepFile[]; unmatched: string[] }> {
  const [files, unmatched]: [SweepFile[], string[]] = [[], []];
  for (const input of inputs) {
    const listing = isSweepPattern(input)
      ? await listSweep(input)
      : { matched: [{ file: input, texts: new Map() }], unmatched: [] };
    if (listing.matched.length === 0) {
      const [other] = listing.unmatched;
      throw new WattomataError(`no file matches ${input}`, {
        nextStep: other === undefined ? "Check the folder and the ending." : `Compare it with ${other}.`,
      });
    }
    files.push(...listing.matched);
    unmatched.push(...listing.unmatched);
  }
  const paths = groupBy(files, ({ file }) => resolve(file));
  const twice = [...paths.values()].find(({ length }) => length > 1);
  if (twice) throw new UsageError(`${at(twice, 0).file} is named twice`, { nextStep: "Name each recording once." });
  return { files, unmatched: unique(unmatched).filter((file) => !paths.has(resolve(file))) };
}

function pathsForEach(
  flag: string,
  paths: readonly string[] | undefined,
  files: readonly SweepFile[],
): Array<string[] | undefined> {
  if (!paths) return files.map(() => undefined);
  const filled = files.map(({ texts }) => paths.map((path) => fillPattern(path, texts)));
  if (new Set(filled.flat()).size === filled.flat().length) return filled;
  if (paths.length === files.length) return paths.map((path) => [path]);
  throw new UsageError(`each recording needs its own ${flag}`, {
    nextStep: `Give it the placeholders of the recordings' pattern. With --region alone, the .log file beside each is read.`,
  });
}

async function runAll(tasks: readonly SweepTask[], workers: number, observer: Observer): Promise<SweepOutcome[]> {
  let done = 0;
  const counted = (outcome: SweepOutcome): SweepOutcome => {
    observer.progress({ task: "Profiling", done: ++done, total: tasks.length });
    return outcome;
  };
  const threads = Math.min(workers, tasks.length);
  const bytes = sum(tasks.map(({ file }) => statSync(file, { throwIfNoEntry: false })?.size ?? 0));
  if (threads === 1 || bytes < BYTES_WORTH_THREADS) {
    const outcomes: SweepOutcome[] = [];
    for (const task of tasks) outcomes.push(counted(await runSweepTask(task)));
    return outcomes;
  }
  const { Tinypool } = await import("tinypool");
  const pool = new Tinypool({
    filename: packagePath("dist", "workers", "sweep.js"),
    minThreads: threads,
    maxThreads: threads,
  });
  try {
    return await Promise.all(tasks.map(async (task) => counted(await pool.run(task))));
  } finally {
    await pool.destroy();
  }
}

/** What holds for one recording of a bench often holds for all. */
function passOnWarnings(warnings: readonly KnownWarning[], observer: Observer): void {
  for (const same of groupBy(warnings, ({ code }) => code).values()) {
    const more = same.length - MAX_WARNINGS_OF_A_KIND;
    for (const [index, warning] of same.slice(0, MAX_WARNINGS_OF_A_KIND).entries()) {
      const isLast = more > 0 && index === MAX_WARNINGS_OF_A_KIND - 1;
      observer.warn(isLast ? { ...warning, message: `${warning.message} (and ${more} more of this kind)` } : warning);
    }
  }
}

/** Profiles each recording that the paths or patterns name. One that cannot be read is listed, and the others go on. */
export async function profileSweep(
  inputs: readonly string[],
  options: SweepOptions = {},
  observer: Observer = silent,
): Promise<ProfileSweep> {
  const { trace = {}, regions = {}, settings = {}, workers = availableParallelism() } = options;
  const { files, unmatched } = await listInputs(inputs);
  const [logs, events] = [pathsForEach("--log", regions.logs, files), pathsForEach("--events", regions.events, files)];
  const tasks = files.map(({ file }, index) => ({
    file,
    trace,
    settings,
    regions: { ...regions, logs: logs[index], events: events[index] },
  }));
  const outcomes = (await runAll(tasks, workers, observer)).map((outcome, index) => ({
    ...at(files, index),
    ...outcome,
  }));
  const read = outcomes.filter((outcome) => "profile" in outcome);
  const failed = outcomes.filter((outcome) => "reason" in outcome);
  if (read.length === 0) {
    const { file, reason, nextStep, isUsage } = at(failed, 0);
    const others =
      failed.length > 1
        ? `, and none of the other ${formatCount(failed.length - 1, "recording")} can be read either`
        : "";
    throw new (isUsage ? UsageError : WattomataError)(reason + others, { place: { file }, nextStep });
  }
  passOnWarnings(
    read.flatMap(({ file, warnings }) => warnings.map((warning) => ({ place: { file }, ...warning }))),
    observer,
  );
  const skipped: SkippedRecording[] = [
    ...unmatched.map((file) => ({ file, cause: "unmatched" as const, reason: "its path does not match the pattern" })),
    ...failed.map(({ file, reason }) => ({ file, cause: "unreadable" as const, reason })),
  ];
  if (skipped.length > 0) {
    observer.warn({
      code: "recordings-skipped",
      message: `${formatCount(skipped.length, "file")} left out:${skipped.map(({ file, reason }) => `\n    ${file}: ${reason}`).join("")}`,
      nextStep: failed[0]?.nextStep ?? "Rename them if they belong to the sweep.",
      files: skipped.map(({ file }) => file),
    });
  }
  // A sweep over the voltage has it as a parameter, and each setting then has one supply.
  const isSwept = (name: string): boolean => {
    const groups = [...groupBy(read, ({ texts }) => texts.get(name)).values()];
    return groups.every((same) => commonSupply(same.map(supplyOf), () => {}) !== undefined);
  };
  const supplyOf = ({ file, profile }: (typeof read)[number]): { sources: string[]; supply_V: number } => ({
    sources: [file],
    supply_V: profile.mean_voltage_V,
  });
  if (![...at(read, 0).texts.keys()].some(isSwept)) commonSupply(read.map(supplyOf), observer.warn);
  const runs = withCommonNames(read.map(({ profile }) => profile)).map((profile, index) => ({
    profile,
    parameters: new Map([...at(read, index).texts].map(([name, text]) => [name, parseValue(text)])),
  }));
  const beside = [...logs, ...events, ...read.map(({ sideFiles }) => sideFiles)].flatMap((paths) => paths ?? []);
  return { runs: [at(runs, 0), ...runs.slice(1)], skipped, filesRead: [...files.map(({ file }) => file), ...beside] };
}
