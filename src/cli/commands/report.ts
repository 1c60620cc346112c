import { statSync } from "node:fs";
import { basename, dirname, join, parse } from "node:path";
import { Command, Option } from "commander";
import { UsageError } from "../../core/errors.js";
import { keepingWarnings, type Observer } from "../../core/observer.js";
import { writeWhole } from "../../core/output.js";
import { refuseOverwriting } from "../../core/overwrite.js";
import { didYouMean } from "../../core/suggest.js";
import { formatQuantity } from "../../core/units.js";
import { isMeasurement, MEASUREMENT_FILES } from "../../measurement/folder/manifest.js";
import type { ComposedReport } from "../../output/report/serve.js";
import type { SegmentedTrace } from "../../output/timeline/recording.js";
import { httpPort } from "../http-port.js";
import { examples } from "../options.js";
import { addDetectionOptions, addProfileOptions, type ProfileFlags, profileFile } from "../profile-options.js";
import { addRegionOptions } from "../region-options.js";
import { print, printNote, terminalObserver } from "../terminal.js";
import { addTraceOptions, openTraceFile } from "../trace-options.js";
import { addBatteryOptions, type BatteryFlags, batteryOf } from "../workload-options.js";

interface Flags extends ProfileFlags, BatteryFlags {
  output?: string;
  serve?: boolean;
  port?: number;
  trace?: string;
  segments?: string;
  marker?: string;
}

const namesOf = ({ options }: Command): string[] => options.map((option) => option.attributeName());
const MODEL_FLAGS = ["trace", "segments", "marker"];
const TRACE_FLAGS = namesOf(addTraceOptions(new Command()));
const PROFILE_FLAGS = namesOf(addRegionOptions(addDetectionOptions(new Command())));
const BATTERY_FLAGS = namesOf(addBatteryOptions(new Command()));

async function namedRecordings(flags: Flags, observer: Observer): Promise<SegmentedTrace[]> {
  const { trace: file, segments: table, marker } = flags;
  if (file === undefined) return [];
  const { readSegments } = await import("../../measurement/segment/segments-file.js");
  const trace = await openTraceFile(file, flags, observer);
  if (marker !== undefined && !trace.channels.includes(marker)) {
    throw new UsageError(`the trace has no digital channel "${marker}"`, {
      nextStep: didYouMean(marker, trace.channels),
    });
  }
  return [{ name: basename(file), trace, marker, segments: table ? await readSegments(table) : [], dropped: [] }];
}

function defaultOutput(input: string, kind: string): string {
  if (kind !== "trace" && statSync(input, { throwIfNoEntry: false })?.isDirectory())
    return join(input, MEASUREMENT_FILES.report);
  const folder = dirname(input);
  const isOfMeasurement = basename(input) === MEASUREMENT_FILES.model && isMeasurement(folder);
  return join(folder, isOfMeasurement ? MEASUREMENT_FILES.report : `${parse(input).name}.html`);
}

/** A flag that would do nothing is refused. */
function refuseFlags(flags: Flags, names: readonly string[], cause: string, nextStep: string): void {
  const stray = names.find((name) => name in flags)?.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  if (stray) throw new UsageError(`--${stray} ${cause}`, { nextStep });
}

async function ofModel(input: string, flags: Flags, observer: Observer): Promise<ComposedReport> {
  refuseFlags(flags, [...PROFILE_FLAGS, ...BATTERY_FLAGS], "is not for a model", "Name a trace in its place.");
  if (flags.trace === undefined)
    refuseFlags(flags, [...MODEL_FLAGS, ...TRACE_FLAGS], "needs --trace", "Name the trace that it is about.");
  const { readDrawable } = await import("../../output/read-drawable.js");
  const { composeReport } = await import("../../output/report/render.js");
  const model = await readDrawable(input, observer);
  return composeReport(model, { recordings: await namedRecordings(flags, observer) }, observer, flags.serve ?? false);
}

async function ofProfile(input: string, flags: Flags, observer: Observer): Promise<ComposedReport> {
  refuseFlags(
    flags,
    [...MODEL_FLAGS, ...TRACE_FLAGS, ...PROFILE_FLAGS],
    "cannot change a stored profile",
    "Name the trace in its place.",
  );
  const { readProfileReport } = await import("../../workflow/report-of-profile.js");
  const { composeProfileReport } = await import("../../output/report/render-profile.js");
  const stored = await readProfileReport(input, observer);
  refuseOverwriting([stored.trace?.source, ...(stored.trace?.sideFiles ?? [])], [flags.output]);
  const ofFlags = keepingWarnings(observer);
  const battery = batteryOf(flags, ofFlags) ?? stored.battery;
  const warnings = [...ofFlags.warnings, ...(stored.warnings ?? [])];
  return composeProfileReport({ ...stored, battery, warnings }, observer, flags.serve ?? false);
}

async function ofTrace(input: string, flags: Flags, inner: Observer): Promise<ComposedReport> {
  refuseFlags(flags, MODEL_FLAGS, "is for a model, and this is a trace", "Leave it out, or name the model first.");
  const { composeProfileReport } = await import("../../output/report/render-profile.js");
  const observer = keepingWarnings(inner);
  const battery = batteryOf(flags, observer);
  const { profile, trace, annotations } = await profileFile(input, flags, observer);
  const report = { profile, trace, battery, lines: annotations?.lines, warnings: observer.warnings };
  return composeProfileReport(report, observer, flags.serve ?? false);
}

async function report(input: string, flags: Flags): Promise<void> {
  const { kindOfReportInput } = await import("../../output/report/input-kind.js");
  const kind = await kindOfReportInput(input);
  const output = flags.serve ? undefined : (flags.output ?? defaultOutput(input, kind));
  const inputs = [flags.trace, flags.segments, flags.settings, ...(flags.log ?? []), ...(flags.events ?? [])];
  refuseOverwriting([input, join(input, MEASUREMENT_FILES.model), join(input, "profile.json"), ...inputs], [output]);
  const composed = await { model: ofModel, profile: ofProfile, trace: ofTrace }[kind](input, flags, terminalObserver());
  if (output === undefined) {
    const { serveReport } = await import("../../output/report/serve.js");
    print((await serveReport(composed, flags.port)).url);
    printNote("Open this address in a browser on this computer. Ctrl-C stops the server.");
    return;
  }
  await writeWhole(output, composed.html);
  printNote(`Wrote ${output} (${formatQuantity(Buffer.byteLength(composed.html), "B")}).`);
}

export function define(command: Command): void {
  command
    .argument("<input>", "a trace, a profile's or a measurement's folder, a model file or a .dfa")
    .option("-o, --output <file>", "where to write the report (default: beside the input)")
    .addOption(
      new Option("--serve", "serve the report on this computer, with every sample on zoom").conflicts("output"),
    )
    .addOption(
      new Option("--port <n>", "serve on this port (default: any free one)")
        .argParser(httpPort)
        .implies({ serve: true })
        .conflicts("output"),
    )
    .option("--trace <file>", "also show this trace, for a model that was not fitted to a measurement's folder")
    .option("--segments <file>", "the segments that were cut from --trace")
    .option("--marker <channel>", "the digital channel of --trace that carries the marker");
  addBatteryOptions(addProfileOptions(command))
    .addHelpText(
      "after",
      examples(
        "wattomata report beacon.ppk2 --voltage 3V --battery 220mAh@3V",
        "wattomata report wattomata-demo",
        "wattomata report wattomata-demo --serve",
        "wattomata report model.json --trace run.csv --voltage 3.3V --segments segments.csv -o report.html",
      ),
    )
    .action(report);
}
