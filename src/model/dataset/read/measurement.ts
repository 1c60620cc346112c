import { basename, dirname, join } from "node:path";
import { WattomataError } from "../../../core/errors.js";
import { isJsonObject } from "../../../core/json.js";
import type { Observer } from "../../../core/observer.js";
import { median } from "../../../core/statistics.js";
import type { Table } from "../../../core/table.js";
import { parseQuantity } from "../../../core/units.js";
import { lastingWarnings } from "../../../core/warnings/lasting.js";
import { readAutomaton } from "../../../device/automaton/read.js";
import type { Automaton } from "../../../device/automaton/types.js";
import { isMeasurement, type Manifest, MEASUREMENT_FILES, readManifest } from "../../../measurement/folder/manifest.js";
import { unfinishedWarning } from "../../../measurement/folder/unfinished.js";
import { isProfileFolder, readProfile } from "../../../measurement/profile/file.js";
import { readSegments, segmentsOfTable } from "../../../measurement/segment/segments-file.js";
import type { Segment } from "../../../measurement/segment/types.js";
import type { DatasetInput } from "../assemble.js";
import { framesOfSegments } from "../segments.js";
import type { WarnOfDataset } from "../types.js";

/** The bench file's voltage, or else what the meter read at the start. */
export async function supplyOf(folder: string, { bench, batches }: Manifest): Promise<number | undefined> {
  const setting = isJsonObject(bench.meter) ? bench.meter.voltage : undefined;
  const file = batches[0]?.trace;
  try {
    if (typeof setting === "string") return parseQuantity(setting, "V");
    if (file === undefined) return undefined;
    const trace = await (await import("../../../measurement/trace/open.js")).openTrace(join(folder, file));
    for await (const { volts } of trace.chunks()) return volts?.length ? median(volts) : trace.voltage_V;
  } catch (error) {
    // Fitting needs no trace, and users delete them for their size.
    if (!(error instanceof WattomataError)) throw error;
  }
  return undefined;
}

async function describeMeasurement(
  folder: string,
  given: Automaton | undefined,
  warn: WarnOfDataset,
): Promise<Omit<DatasetInput, "frames">> {
  const manifest = await readManifest(folder);
  const { device, simulated, complete } = manifest;
  if (!complete) warn(unfinishedWarning(folder, manifest));
  const stored = manifest.batches.flatMap((batch) => batch.warnings);
  for (const warning of lastingWarnings(stored, folder)) warn(warning);
  const automaton = given ?? { ...(await readAutomaton(join(folder, MEASUREMENT_FILES.automaton))), name: device };
  return {
    sources: [folder],
    measurements: [folder],
    simulated,
    automaton,
    supply_V: await supplyOf(folder, manifest),
  };
}

async function describeFolder(
  folder: string,
  given: Automaton | undefined,
  warn: WarnOfDataset,
): Promise<Omit<DatasetInput, "frames"> | undefined> {
  if (isMeasurement(folder)) return describeMeasurement(folder, given, warn);
  if (!isProfileFolder(folder)) return undefined;
  const { simulated, mean_voltage_V, warnings } = await readProfile(folder);
  for (const warning of lastingWarnings(warnings, folder)) warn(warning);
  const automaton = given ?? (await readAutomaton(join(folder, MEASUREMENT_FILES.automaton)));
  return { sources: [folder], simulated, automaton, supply_V: mean_voltage_V || undefined };
}

/** A table of segments. That of a measurement or a profile brings its automaton, its supply and its mark as simulated. */
export async function inputOfSegments(
  table: Table,
  automaton: Automaton | undefined,
  warn: WarnOfDataset,
): Promise<DatasetInput> {
  const { file } = table;
  const described =
    basename(file) === MEASUREMENT_FILES.segments && (await describeFolder(dirname(file), automaton, warn));
  const origin = described || { sources: [file], automaton };
  return { ...origin, frames: framesOfSegments(segmentsOfTable(table), file, origin.automaton) };
}

/** A measurement from the tables of its batches. */
export async function inputOfBatches(
  folder: string,
  tables: readonly string[],
  automaton: Automaton | undefined,
  warn: WarnOfDataset,
): Promise<DatasetInput> {
  const origin = await describeMeasurement(folder, automaton, warn);
  const batches: Segment[][] = [];
  for (const table of tables) batches.push(await readSegments(table));
  return { ...origin, frames: framesOfSegments(batches.flat(), folder, origin.automaton) };
}

/** A benchmark archive of dfatool's, cut into segments; undefined if the file is none. */
export async function inputOfArchive(file: string, observer: Observer): Promise<DatasetInput | undefined> {
  if (!(await (await import("../../../measurement/segment/archive/recognise.js")).isArchive(file))) return undefined;
  const { automaton, repetitions } = await (
    await import("../../../measurement/segment/archive/segment.js")
  ).segmentArchive(file, {}, observer);
  return {
    sources: [file],
    automaton,
    frames: framesOfSegments(
      repetitions.flatMap(({ segments }) => segments),
      file,
      automaton,
    ),
  };
}
