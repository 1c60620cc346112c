import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import * as z from "zod";
import { atPlace, checkFormatVersion, WattomataError } from "../core/errors.js";
import { checkShape, isJsonObject, parseJson } from "../core/json.js";
import { writeWhole } from "../core/output.js";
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

const PLAN_FORMAT_VERSION = 1;
const plannedCall = z.object({
  call: z.string(),
  args: z.array(z.union([z.number(), z.string()])),
  dwell_s: z.number().optional(),
});
const planShape = z.object({ runs: z.array(z.array(plannedCall)) });

/** Settings that may be mended before a run is resumed, since they do not change what is measured. */
const MENDABLE = new Set(["port", "flash", "reset", "retries", "call_time", "timeout"]);

function essence(settings: unknown): unknown {
  return JSON.parse(JSON.stringify(settings, (key, value) => (MENDABLE.has(key) ? undefined : value)));
}

export function roundFolder(round: number): string {
  return `round-${round}`;
}

/** Removes the files of a measurement of one round, and leaves whatever else the folder holds. */
export async function clearMeasurement(path: string): Promise<void> {
  for (const name of [roundFolder(1), ...Object.values(MEASUREMENT_FILES).reverse()]) {
    await rm(join(path, name), { recursive: true, force: true });
  }
}

/** A measurement's folder while it is filled. Its manifest always lists exactly the batches that are whole. */
export class MeasurementFolder {
  private constructor(
    readonly path: string,
    readonly manifest: Manifest,
  ) {}

  /** Starts a measurement, or takes up an unfinished one that was started in the same way. */
  static async open(path: string, automaton: Automaton, bench: Bench, plan: PlanOptions): Promise<MeasurementFolder> {
    const refuse = (reason: string): never => {
      throw new WattomataError(reason, {
        place: { file: path },
        nextStep: "Choose another folder with -o, or remove this one.",
      });
    };
    const copy = join(path, MEASUREMENT_FILES.automaton);
    if (isMeasurement(path)) {
      const stored = await readManifest(path);
      // A run that was stopped during the fit has all of its batches, and no report yet.
      if (stored.complete && existsSync(join(path, MEASUREMENT_FILES.report)))
        refuse("this folder holds a finished measurement");
      const changed = [
        (await readText(copy)) !== automaton.source && "automaton",
        !isDeepStrictEqual(essence(stored.plan), essence(plan)) && "plan",
        !isDeepStrictEqual(essence(stored.bench), essence(bench.asWritten)) && "bench",
      ].find(Boolean);
      if (!changed) return new MeasurementFolder(path, stored);
      if (stored.batches.length > 0) refuse(`this folder holds an unfinished measurement with another ${changed}`);
    } else {
      const taken = Object.values(MEASUREMENT_FILES).find((name) => existsSync(join(path, name)));
      if (taken) refuse(`this folder is no measurement, and its ${taken} would be overwritten`);
    }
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
    await writeWhole(copy, automaton.source);
    await folder.save();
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

  finish(): Promise<void> {
    this.manifest.complete = true;
    return this.save();
  }

  /** Writes the segments of all batches into one table, and returns them. */
  async joinSegments(): Promise<Segment[]> {
    const batches: Segment[][] = [];
    for (const { segments } of this.manifest.batches) batches.push(await readSegments(join(this.path, segments)));
    const all = batches.flat();
    await writeWhole(join(this.path, MEASUREMENT_FILES.segments), segmentsCsv(all));
    return all;
  }

  private planFile(round: number): string {
    return join(this.path, roundFolder(round), "plan.json");
  }
}
