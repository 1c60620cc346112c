import { join } from "node:path";
import { at } from "../../core/arrays.js";
import { keepingWarnings, type Observer, silent, type Warning } from "../../core/observer.js";
import { writeFiles } from "../../core/output.js";
import { readAutomaton } from "../../device/automaton/read.js";
import type { Automaton } from "../../device/automaton/types.js";
import { readEvents } from "../../device/firmware/events-file.js";
import { type PulsesInput, segmentTrace } from "../segment/segment.js";
import { segmentsCsv } from "../segment/segments-file.js";
import { segmentTimings } from "../segment/timings.js";
import type { Segment, Segmentation } from "../segment/types.js";
import { SYNC_WARNING_CODES } from "../segment/warnings.js";
import { openTrace } from "../trace/open.js";
import { type Manifest, MEASUREMENT_FILES, type RecordedBatch, readManifest, writeManifest } from "./manifest.js";
import { requireBatches, unfinishedWarning } from "./unfinished.js";

export type MeasurementOptions = Pick<PulsesInput, "marker" | "substates">;

export interface SegmentedMeasurement {
  manifest: Manifest;
  /** In the order of the manifest's batches. */
  batches: Array<Segmentation & { warnings: Warning[] }>;
  /** Those of all batches. Event numbers and times count within a batch. */
  segments: Segment[];
}

async function segmentBatch(
  folder: string,
  automaton: Automaton,
  batch: RecordedBatch,
  options: MeasurementOptions,
  observer: Observer,
): Promise<Segmentation> {
  const eventsSource = join(folder, batch.events);
  const log = { automaton, events: await readEvents(eventsSource), eventsSource, cycleRate_Hz: batch.cycleRate_Hz };
  if (batch.trace === undefined) return segmentTimings(log, observer);
  return segmentTrace(
    { ...log, ...options, trace: await openTrace(join(folder, batch.trace), {}, observer) },
    observer,
  );
}

/** Segments a measurement's recordings again, each batch by itself. It writes nothing. */
export async function segmentMeasurement(
  folder: string,
  { marker, substates }: MeasurementOptions = {},
  observer: Observer = silent,
): Promise<SegmentedMeasurement> {
  const manifest = await readManifest(folder);
  requireBatches(folder, manifest);
  if (!manifest.complete) observer.warn(unfinishedWarning(folder, manifest));
  const automaton = await readAutomaton(join(folder, MEASUREMENT_FILES.automaton));
  const batches: SegmentedMeasurement["batches"] = [];
  for (const batch of manifest.batches) {
    const place = { file: join(folder, batch.events) };
    const keeper = keepingWarnings({ ...observer, warn: (warning) => observer.warn({ place, ...warning }) });
    const result = await segmentBatch(
      folder,
      automaton,
      batch,
      { marker: marker ?? manifest.marker, substates },
      keeper,
    );
    batches.push({ ...result, warnings: keeper.warnings });
  }
  return { manifest, batches, segments: batches.flatMap(({ segments }) => segments) };
}

/** The warnings from the bench stay, and those of the earlier segmentation are replaced. */
function mergedWarnings(earlier: readonly Warning[], fresh: readonly Warning[]): Warning[] {
  const replaced = new Set<string>([...SYNC_WARNING_CODES, ...fresh.map(({ code }) => code)]);
  return [...earlier.filter(({ code }) => !replaced.has(code)), ...fresh];
}

/** Replaces the segments in a measurement's folder, and what its manifest says about them. */
export async function storeSegments(
  folder: string,
  { manifest, batches, segments }: SegmentedMeasurement,
): Promise<void> {
  await writeFiles([
    [join(folder, MEASUREMENT_FILES.segments), segmentsCsv(segments)],
    ...manifest.batches.map(
      (batch, index) => [join(folder, batch.segments), segmentsCsv(at(batches, index).segments)] as const,
    ),
  ]);
  const updated = manifest.batches.map((batch, index): RecordedBatch => {
    const { alignment, dropped, warnings } = at(batches, index);
    return { ...batch, alignment, dropped, warnings: mergedWarnings(batch.warnings, warnings) };
  });
  await writeManifest(folder, { ...manifest, batches: updated });
}
