// Finds the measurements and recordings behind a model.
import { basename, join, resolve } from "node:path";
import { groupBy } from "../core/arrays.js";
import { WattomataError } from "../core/errors.js";
import { keepingWarnings, type Observer, silent, type Warning } from "../core/observer.js";
import { readEvents } from "../device/firmware/events-file.js";
import { type Manifest, readManifest } from "../measurement/folder/manifest.js";
import { readSegments } from "../measurement/segment/segments-file.js";
import { openTrace } from "../measurement/trace/open.js";
import type { Model } from "../model/types.js";
import { buildTimeline, type TimelineWithTraces } from "./timeline/build.js";
import type { SegmentedTrace } from "./timeline/recording.js";

export interface SourceOptions {
  /** Measurement folders. Default: those that the model was fitted to. */
  measurements?: readonly string[];
  /** Traces with their segments, to show besides those of the measurements. */
  recordings?: readonly SegmentedTrace[];
}

export interface Sources {
  manifests: Manifest[];
  live?: TimelineWithTraces;
  warnings: Warning[];
}

/** A model is worth a report even if its measurement has moved or is damaged, so a fault in one only warns. */
async function orWarn<T>(what: string, observer: Observer, read: () => Promise<T>): Promise<T | undefined> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof WattomataError)) throw error;
    observer.warn({
      code: "measurement-unreadable",
      message: `${error.reason}, so ${what} is not shown`,
      place: error.place,
      nextStep: "Put the measurement back where it was, or fit the model again from where it is now.",
    });
    return undefined;
  }
}

async function recordingsOf(
  folder: string,
  { batches, marker }: Manifest,
  prefix: string,
  observer: Observer,
): Promise<SegmentedTrace[]> {
  const recordings: SegmentedTrace[] = [];
  for (const [index, { trace, events, segments, dropped, alignment }] of batches.entries()) {
    if (trace === undefined) continue;
    const name = `${prefix}batch ${index + 1}`;
    await orWarn(`the trace of ${name}`, observer, async () => {
      // What is wrong with a trace was told when it was cut, and stands in the manifest.
      const opened = await openTrace(join(folder, trace), {}, silent);
      recordings.push({
        name,
        trace: opened,
        marker: alignment?.marker ?? marker,
        events: await readEvents(join(folder, events)),
        segments: await readSegments(join(folder, segments)),
        dropped,
        alignment,
      });
    });
  }
  return recordings;
}

/** A model may carry its measurement's warnings as well. */
function distinct(warnings: readonly Warning[]): Warning[] {
  const alike = groupBy(warnings, ({ message, place }) => JSON.stringify([message, place]));
  return [...alike.values()].flatMap((same) => same.slice(0, 1));
}

/** Each readable folder's manifest, and all that was warned of on the way from the bench to the model. */
export async function readMeasurements(
  model: Model,
  folders: readonly string[],
  observer: Observer,
): Promise<{ measurements: Map<string, Manifest>; warnings: Warning[] }> {
  const reading = keepingWarnings(observer);
  const measurements = new Map<string, Manifest>();
  for (const folder of folders) {
    const manifest = await orWarn("the measurement", reading, () => readManifest(folder));
    if (manifest) measurements.set(folder, manifest);
  }
  const ofBatches = [...measurements.values()].flatMap(({ batches }) => batches.flatMap((batch) => batch.warnings));
  return { measurements, warnings: distinct([...reading.warnings, ...ofBatches, ...model.warnings]) };
}

export async function readSources(model: Model, options: SourceOptions, observer: Observer): Promise<Sources> {
  const { measurements, warnings } = await readMeasurements(
    model,
    options.measurements ?? model.provenance.measurements,
    observer,
  );
  const reading = keepingWarnings(observer);
  const recordings = [...(options.recordings ?? [])];
  for (const [folder, manifest] of measurements) {
    const prefix = measurements.size > 1 ? `${basename(resolve(folder))}, ` : "";
    recordings.push(...(await recordingsOf(folder, manifest, prefix, reading)));
  }
  const live = await orWarn("the trace", reading, () => buildTimeline(recordings, observer));
  return { manifests: [...measurements.values()], live, warnings: [...reading.warnings, ...warnings] };
}
