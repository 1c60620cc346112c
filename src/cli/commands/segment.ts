import { statSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { UsageError, WattomataError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { writeWhole } from "../../core/output.js";
import { refuseOverwriting } from "../../core/overwrite.js";
import { parseQuantity } from "../../core/units.js";
import type { Automaton } from "../../device/automaton/types.js";
import type { BoardEvent } from "../../device/firmware/events.js";
import type { PlanOptions } from "../../device/plan/types.js";
import { isMeasurement, MEASUREMENT_FILES } from "../../measurement/folder/manifest.js";
import type { PulsesInput } from "../../measurement/segment/segment.js";
import type { Segmentation } from "../../measurement/segment/types.js";
import { examples, optionParser } from "../options.js";
import { addPlanOptions, planOptionsOf } from "../plan-options.js";
import { formatSegmentation, segmentationJson } from "../print/segments.js";
import { print, printData, printJson, printNote, terminalObserver } from "../terminal.js";
import { addTraceOptions, openTraceFile, type TraceFlags, traceOptionsOf } from "../trace-options.js";

interface Flags extends TraceFlags, PlanOptions {
  dfa?: string;
  events?: string;
  trace?: string;
  marker?: string;
  analyser?: string;
  analyserOffset?: number;
  substates?: boolean;
  output?: string;
  json?: boolean;
}

function onlyMarker(channel: string, earlier?: string): string {
  if (earlier === undefined) return channel;
  throw new UsageError("--marker is given twice", {
    nextStep: "segment takes one marker. For several pins, use: wattomata profile TRACE --pin D0=NAME --pin D1=NAME",
  });
}

function checkFlags(input: string | undefined, flags: Flags): void {
  const { dfa, events, trace, marker, analyser, substates } = flags;
  const isGiven = (values: object): boolean => Object.values(values).some((value) => value !== undefined);
  const faults: Array<[isWrong: unknown, cause: string]> = [
    [
      input && isGiven([dfa, events, trace, analyser]),
      "a measurement or an archive brings its own automaton, log and trace",
    ],
    [!input && !events && !trace, "no input is named"],
    [flags.analyserOffset !== undefined && !analyser, "--analyser-offset needs --analyser"],
    [events && !dfa, "--events needs --dfa"],
    [
      !trace && isGiven({ ...traceOptionsOf(flags), voltage_V: undefined }),
      "the flags that read a trace, such as --column, --rate and --from, need --trace",
    ],
    [flags.voltage && !trace && (!input || isMeasurement(input)), "--voltage applies only to --trace or an archive"],
    [marker && input && !isMeasurement(input), "an archive names its own marker"],
    [!input && !trace && isGiven([marker, analyser, substates]), "--marker, --analyser and --substates need --trace"],
    [trace && !events && marker === undefined, "without --events, the calls must come from --marker"],
    [
      (input || events || !dfa) && isGiven(planOptionsOf(flags)),
      "the plan's options apply only to --dfa without --events",
    ],
    [
      flags.json && !flags.output && !(input && isMeasurement(input)),
      "--json needs -o, since the table would go to the same place",
    ],
  ];
  const fault = faults.find(([isWrong]) => isWrong);
  if (fault) throw new UsageError(fault[1], { nextStep: "See the examples in wattomata segment --help." });
}

async function plannedEvents(automaton: Automaton, flags: Flags, observer: Observer): Promise<BoardEvent[]> {
  const { planRuns } = await import("../../device/plan/plan.js");
  const { runs } = planRuns(automaton, planOptionsOf(flags), observer);
  return runs.flatMap((run): BoardEvent[] => [
    { kind: "reset" },
    ...run.map((call) => ({ kind: "call" as const, ...call })),
  ]);
}

async function openRecording(file: string, flags: Flags, observer: Observer): Promise<PulsesInput> {
  const analyser =
    flags.analyser &&
    (await (await import("../../measurement/trace/logic/read.js")).readLogic(flags.analyser, observer));
  const trace = await openTraceFile(file, flags, observer);
  return {
    trace,
    marker: flags.marker,
    substates: flags.substates,
    ...(analyser && { analyser, analyserOffset_s: flags.analyserOffset }),
  };
}

async function segmentFiles(flags: Flags, observer: Observer): Promise<Segmentation> {
  const { dfa, events: eventsSource, trace = "", marker = "" } = flags;
  const { segmentPulses, segmentTrace } = await import("../../measurement/segment/segment.js");
  if (!dfa) return segmentPulses({ ...(await openRecording(trace, flags, observer)), marker }, observer);
  const automaton = await (await import("../../device/automaton/read.js")).readAutomaton(dfa, observer);
  const events = eventsSource
    ? await (await import("../../device/firmware/events-file.js")).readEvents(eventsSource, observer)
    : await plannedEvents(automaton, flags, observer);
  const log = { automaton, events, eventsSource };
  if (!trace) return (await import("../../measurement/segment/timings.js")).segmentTimings(log, observer);
  const recording = await openRecording(trace, flags, observer);
  return segmentTrace({ ...log, ...recording }, observer);
}

async function segmentFolder(folder: string, flags: Flags, observer: Observer): Promise<Segmentation[]> {
  const { segmentMeasurement, storeSegments } = await import("../../measurement/folder/segment.js");
  if (flags.output) return (await segmentMeasurement(folder, flags, observer)).batches;
  return (await import("../../core/lock.js")).withFolderLock(folder, async () => {
    const result = await segmentMeasurement(folder, flags, observer);
    await storeSegments(folder, result);
    observer.note(`The segments in ${folder} are replaced. Run fit on it to renew the model.`);
    return result.batches;
  });
}

async function segmentParts(input: string | undefined, flags: Flags, observer: Observer): Promise<Segmentation[]> {
  if (input === undefined) return [await segmentFiles(flags, observer)];
  if (isMeasurement(input)) return segmentFolder(input, flags, observer);
  if (
    !statSync(input, { throwIfNoEntry: false })?.isDirectory() &&
    (await (await import("../../measurement/segment/archive/recognise.js")).isArchive(input))
  ) {
    const { segmentArchive } = await import("../../measurement/segment/archive/segment.js");
    return (await segmentArchive(input, { voltage_V: flags.voltage, substates: flags.substates }, observer))
      .repetitions;
  }
  throw new WattomataError("this is neither a measurement nor an archive of dfatool's", {
    place: { file: input },
    nextStep: "Pass a trace with --trace, and its log with --events and --dfa.",
  });
}

async function segment(input: string | undefined, flags: Flags): Promise<void> {
  checkFlags(input, flags);
  // A measurement's own segments are there to be replaced, so it is named by its manifest.
  const named = input !== undefined && isMeasurement(input) ? join(input, MEASUREMENT_FILES.manifest) : input;
  refuseOverwriting([named, flags.dfa, flags.events, flags.trace, flags.analyser], [flags.output]);

  const observer = terminalObserver();
  const parts = await segmentParts(input, flags, observer);
  const segments = parts.flatMap((part) => part.segments);
  if (segments.length === 0) {
    throw new WattomataError("no usable segment was found", { nextStep: "The warnings above say why." });
  }
  const { segmentsCsv } = await import("../../measurement/segment/segments-file.js");
  if (flags.output) await writeWhole(flags.output, segmentsCsv(segments));
  else if (!(input && isMeasurement(input))) {
    for (const piece of segmentsCsv(segments)) printData(piece);
    return printNote(formatSegmentation(parts));
  }
  if (flags.json) printJson({ ...segmentationJson(parts), warnings: observer.warnings });
  else print(formatSegmentation(parts));
}

export function define(command: Command): void {
  command
    .argument("[input]", "a measurement's folder, or an archive of dfatool's")
    .option("--dfa <file>", "the automaton")
    .option("--events <file>", "the board's log: start_s, end_s, call")
    .option("--trace <file>", "the meter's recording (without it: durations only)")
    .option(
      "--marker <channel>",
      "the digital channel that marks the calls (default: one that fits the log)",
      onlyMarker,
    )
    .option("--analyser <file>", "a logic analyser's capture that holds the marker: Saleae CSV, VCD or sigrok")
    .option(
      "--analyser-offset <time>",
      "the trace's time at the capture's zero (default: found from the current)",
      optionParser((text) => parseQuantity(text, "s")),
    )
    .option("--substates", "also cut each state and call into its phases")
    .option("-o, --output <file>", "the table (default: into a measurement's folder, or else standard output)")
    .option("--json", "print the counts, the alignment and what was dropped as JSON");
  addTraceOptions(command.optionsGroup("Reading the trace:"));
  addPlanOptions(command.optionsGroup("The firmware's plan, for a marker without a log:"))
    .addHelpText(
      "after",
      examples(
        "wattomata segment --dfa radio.dfa --events events.csv --trace trace.csv --voltage 3.3V -o segments.csv",
        "wattomata segment --trace trace.csv --voltage 3.3V --marker D0 -o pulses.csv",
        "wattomata segment wattomata-demo --substates",
        "wattomata segment 20201023-101500-radio.tar -o segments.csv",
      ),
    )
    .action(segment);
}
