import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { join, relative } from "node:path";
import { isDeepStrictEqual } from "node:util";
import * as z from "zod";
import { atPlace, checkFormatVersion, explainFileError, WattomataError } from "../core/errors.js";
import { checkShape, isJsonObject, parseJson } from "../core/json.js";
import { withFolderLock } from "../core/lock.js";
import { removeDrafts, writeWhole } from "../core/output.js";
import { packageVersion } from "../core/package-path.js";
import { sum } from "../core/statistics.js";
import { readText } from "../core/text.js";
import type { Automaton } from "../device/automaton/types.js";
import type { Plan, PlanOptions } from "../device/plan/types.js";
import type { Bench } from "../measurement/bench/read.js";
import {
  isMeasurement,
  type Manifest,
  MEASUREMENT_FILES,
  type RecordedBatch,
  readManifest,
  writeManifest,
} from "../measurement/folder/manifest.js";
import { readSegments, segmentsCsv } from "../measurement/segment/segments-file.js";
import type { Segment } from "../measurement/segment/types.js";
import { holdsProfile } from "./folder-of-profile.js";

const PLAN_FORMAT_VERSION = 1;
const plannedCall = z.object({
  call: z.string(),
  args: z.array(z.union([z.number(), z.string()])),
  dwell_s: z.number().optional(),
});
const planShape = z.object({ runs: z.array(z.array(plannedCall)) });

/** Settings that may change before a run is resumed, since they do not change what is measured. */
const CONNECTION_SETTINGS = new Set(["port", "program", "flash", "reset", "retries", "call_time", "timeout"]);

/** What is measured, and how. */
interface MeasurementSetup {
  automaton: Automaton;
  bench: Bench;
  plan: PlanOptions;
}

function withoutConnection(settings: unknown): unknown {
  return JSON.parse(JSON.stringify(settings, (key, value) => (CONNECTION_SETTINGS.has(key) ? undefined : value)));
}

export function roundFolder(round: number): string {
  return `round-${round}`;
}

async function removeAll(folder: string, names: readonly string[]): Promise<void> {
  for (const path of names.map((name) => join(folder, name)))
    await rm(path, { recursive: true, force: true }).catch((error: unknown) => {
      throw explainFileError(error, path);
    });
}

/** Removes a simulated measurement of `device`, of one round, and leaves whatever else the folder holds. */
export function clearSimulation(path: string, device: string): Promise<void> {
  return withFolderLock(path, async () => {
    const earlier = isMeasurement(path) ? await readManifest(path) : undefined;
    if (!earlier?.simulated || earlier.device !== device) return;
    await removeAll(path, [roundFolder(1), ...Object.values(MEASUREMENT_FILES).reverse()]);
  });
}

function refuse(path: string, reason: string): never {
  throw new WattomataError(reason, {
    place: { file: path },
    nextStep: "Choose another folder with -o, or remove this one.",
  });
}

async function holdsCopyOf(path: string, automaton: Automaton): Promise<boolean> {
  const copy = join(path, MEASUREMENT_FILES.automaton);
  return existsSync(copy) && (await readText(copy)) === automaton.source;
}

/** The folder's manifest, if it is to be resumed. Nothing, if it has no batch that a new start would lose. */
async function resumable(path: string, { automaton, bench, plan }: MeasurementSetup): Promise<Manifest | undefined> {
  const stored = await readManifest(path);
  // A run that was stopped during the fit has all of its batches, and lacks these.
  const results = [MEASUREMENT_FILES.model, MEASUREMENT_FILES.report];
  if (stored.complete && results.every((name) => existsSync(join(path, name))))
    refuse(path, "this folder holds a finished measurement");
  if (stored.batches.length === 0) return undefined;
  const changed = [
    !(await holdsCopyOf(path, automaton)) && "automaton",
    !isDeepStrictEqual(withoutConnection(stored.plan), withoutConnection(plan)) && "plan",
    !isDeepStrictEqual(withoutConnection(stored.bench), withoutConnection(bench.asWritten)) && "bench",
  ].find(Boolean);
  if (changed)
    refuse(path, `this folder holds ${stored.complete ? "a" : "an unfinished"} measurement with another ${changed}`);
  return stored;
}

async function refuseForeignFiles(path: string, automaton: Automaton): Promise<void> {
  if (await holdsProfile(path)) refuse(path, "this folder holds a profile, which would be overwritten");
  // Version 0.2.0 copied the automaton before it wrote the manifest, and may have been killed in between.
  const isInput = relative(automaton.file ?? "", join(path, MEASUREMENT_FILES.automaton)) === "";
  const isLeftover = !isInput && (await holdsCopyOf(path, automaton));
  const taken = [...Object.values(MEASUREMENT_FILES), roundFolder(1)].find(
    (name) => existsSync(join(path, name)) && !(isLeftover && name === MEASUREMENT_FILES.automaton),
  );
  if (taken) refuse(path, `this folder is no measurement, and its ${taken} would be overwritten`);
}

/** A measurement's folder while it is filled. Its manifest always lists exactly the batches that are whole. */
export class MeasurementFolder {
  private constructor(
    readonly path: string,
    readonly manifest: Manifest,
  ) {}

  /** Locks the folder for `work`. It starts a measurement, or resumes one that was started in the same way. */
  static use<T>(path: string, setup: MeasurementSetup, work: (folder: MeasurementFolder) => Promise<T>): Promise<T> {
    return withFolderLock(path, async () => {
      const stored = isMeasurement(path)
        ? await resumable(path, setup)
        : await refuseForeignFiles(path, setup.automaton);
      await removeDrafts(path, Object.values(MEASUREMENT_FILES));
      return work(stored ? new MeasurementFolder(path, stored) : await MeasurementFolder.start(path, setup));
    });
  }

  private static async start(path: string, { automaton, bench, plan }: MeasurementSetup): Promise<MeasurementFolder> {
    const folder = new MeasurementFolder(path, {
      device: automaton.name,
      started: new Date().toISOString(),
      wattomataVersion: packageVersion(),
      simulated: bench.simulation !== undefined,
      complete: false,
      plan,
      bench: bench.asWritten,
      marker: bench.marker,
      batches: [],
    });
    // The manifest comes first, since it marks the other files as ours.
    await folder.save();
    await writeWhole(join(path, MEASUREMENT_FILES.automaton), automaton.source);
    return folder;
  }

  get benchTime_s(): number {
    return sum(this.manifest.batches.map(({ duration_s }) => duration_s));
  }

  save(): Promise<void> {
    return writeManifest(this.path, this.manifest);
  }

  batchesIn(subfolder: string): RecordedBatch[] {
    return this.manifest.batches.filter(({ events }) => events.startsWith(`${subfolder}/`));
  }

  /** The plan of a round of which something has been measured. */
  async storedPlan(round: number): Promise<Plan | undefined> {
    if (this.batchesIn(roundFolder(round)).length === 0) return undefined;
    const file = this.planFile(round);
    const stored = parseJson(await readText(file), file);
    checkFormatVersion("plan", isJsonObject(stored) && stored.formatVersion, PLAN_FORMAT_VERSION, file);
    return atPlace({ file }, () => checkShape(planShape, stored, ""));
  }

  storePlan(round: number, { runs }: Plan): Promise<void> {
    return writeWhole(this.planFile(round), `${JSON.stringify({ formatVersion: PLAN_FORMAT_VERSION, runs })}\n`);
  }

  /** Writes the segments of all batches into one table, marks the measurement as complete, and returns them. */
  async finish(): Promise<Segment[]> {
    const batches: Segment[][] = [];
    for (const { segments } of this.manifest.batches) batches.push(await readSegments(join(this.path, segments)));
    const all = batches.flat();
    await writeWhole(join(this.path, MEASUREMENT_FILES.segments), segmentsCsv(all));
    // A model or a report of the unfinished measurement must not pass for the final one.
    if (!this.manifest.complete) await removeAll(this.path, [MEASUREMENT_FILES.model, MEASUREMENT_FILES.report]);
    this.manifest.complete = true;
    await this.save();
    return all;
  }

  private planFile(round: number): string {
    return join(this.path, roundFolder(round), "plan.json");
  }
}
