import { existsSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import * as z from "zod";
import { atPlace, checkFormatVersion } from "../../core/errors.js";
import { checkShape, isJsonObject, parseJson } from "../../core/json.js";
import type { Warning } from "../../core/observer.js";
import { writeWhole } from "../../core/output.js";
import { readText } from "../../core/text.js";
import type { PlanOptions } from "../../device/plan/types.js";
import type { Alignment, DroppedSegment } from "../segment/types.js";

const FORMAT_VERSION = 1;

/** The files in a measurement's folder. */
export const MEASUREMENT_FILES = {
  manifest: "measurement.json",
  automaton: "device.dfa",
  /** The segments of all batches. Event numbers and times count within a batch. */
  segments: "segments.csv",
  model: "model.json",
  report: "report.html",
} as const;

/** A part of the plan that was recorded in one go, and is aligned by itself. Paths are relative to the folder. */
export interface RecordedBatch {
  events: string;
  /** Missing if there was no meter. */
  trace?: string;
  segments: string;
  calls: number;
  /** The bench time that it took. */
  duration_s: number;
  attempts: number;
  /** SHA-256 of the firmware's sources. */
  firmwareHash: string;
  /** The rate of the board's timer, where it counts processor cycles. */
  cycleRate_Hz?: number;
  alignment?: Alignment;
  dropped: DroppedSegment[];
  warnings: Warning[];
}

/** How a measurement was made, and what of it is done. */
export interface Manifest {
  /** The automaton's name. */
  device: string;
  /** ISO 8601. */
  started: string;
  wattomataVersion: string;
  simulated: boolean;
  complete: boolean;
  plan: PlanOptions;
  /** The bench file's settings. */
  bench: Record<string, unknown>;
  /** The digital channel that carries the marker. */
  marker?: string;
  batches: RecordedBatch[];
}

/** `segment` writes to these paths, so they must not lead out of the folder. */
const pathInside = z
  .string()
  .refine((path) => !isAbsolute(path) && !path.split(/[/\\]/).includes(".."), "it leads out of the folder");

const manifestShape = z.object({
  simulated: z.boolean(),
  complete: z.boolean(),
  plan: z.object({}),
  bench: z.object({}),
  batches: z.array(
    z.object({
      events: pathInside,
      trace: pathInside.optional(),
      segments: pathInside,
      calls: z.number(),
      duration_s: z.number(),
      dropped: z.array(z.object({})),
      warnings: z.array(z.object({})),
    }),
  ),
});

export function isMeasurement(folder: string): boolean {
  return existsSync(join(folder, MEASUREMENT_FILES.manifest));
}

export async function readManifest(folder: string): Promise<Manifest> {
  const file = join(folder, MEASUREMENT_FILES.manifest);
  const stored = parseJson(await readText(file), file);
  const { formatVersion, ...manifest } = isJsonObject(stored) ? stored : { formatVersion: undefined };
  checkFormatVersion("measurement", formatVersion, FORMAT_VERSION, file);
  atPlace({ file }, () => checkShape(manifestShape, manifest, ""));
  return manifest as unknown as Manifest;
}

export function writeManifest(folder: string, manifest: Manifest): Promise<void> {
  return writeWhole(
    join(folder, MEASUREMENT_FILES.manifest),
    `${JSON.stringify({ formatVersion: FORMAT_VERSION, ...manifest })}\n`,
  );
}
