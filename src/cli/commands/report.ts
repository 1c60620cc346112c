import { basename, dirname, join, parse } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { UsageError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { writeWhole } from "../../core/output.js";
import { refuseOverwriting } from "../../core/overwrite.js";
import { didYouMean } from "../../core/suggest.js";
import { formatQuantity } from "../../core/units.js";
import { isMeasurement, MEASUREMENT_FILES } from "../../measurement/folder/manifest.js";
import type { SegmentedTrace } from "../../output/timeline/recording.js";
import { examples, wholeNumber } from "../options.js";
import { print, printNote, terminalObserver } from "../terminal.js";
import { addTraceOptions, type TraceFlags, traceOptionsOf } from "../trace-options.js";

interface Flags extends TraceFlags {
  output?: string;
  serve?: boolean;
  port?: number;
  trace?: string;
  segments?: string;
  marker?: string;
}

const HIGHEST_PORT = 65_535;

function port(text: string): number {
  const number = wholeNumber(0)(text);
  if (number > HIGHEST_PORT) throw new InvalidArgumentError(`It must be at most ${HIGHEST_PORT}.`);
  return number;
}

async function namedRecordings(flags: Flags, observer: Observer): Promise<SegmentedTrace[]> {
  const { trace: file, segments: table, marker } = flags;
  if (file === undefined) {
    const stray = (["segments", "marker", "voltage", "column", "rate", "decimal"] as const).find(
      (name) => name in flags,
    );
    if (stray) throw new UsageError(`--${stray} needs --trace`, { nextStep: "Name the trace that it is about." });
    return [];
  }
  const { openTrace } = await import("../../measurement/trace/open.js");
  const { readSegments } = await import("../../measurement/segment/segments-file.js");
  const trace = await openTrace(file, traceOptionsOf(flags), observer);
  if (marker !== undefined && !trace.channels.includes(marker)) {
    throw new UsageError(`the trace has no digital channel "${marker}"`, {
      nextStep: didYouMean(marker, trace.channels),
    });
  }
  return [{ name: basename(file), trace, marker, segments: table ? await readSegments(table) : [], dropped: [] }];
}

function defaultOutput(input: string): string {
  if (isMeasurement(input)) return join(input, MEASUREMENT_FILES.report);
  const folder = dirname(input);
  const isOfMeasurement = basename(input) === MEASUREMENT_FILES.model && isMeasurement(folder);
  return join(folder, isOfMeasurement ? MEASUREMENT_FILES.report : `${parse(input).name}.html`);
}

async function report(input: string, flags: Flags): Promise<void> {
  const observer = terminalObserver();
  const { readDrawable } = await import("../../output/read-drawable.js");
  const model = await readDrawable(input, observer);
  const options = { recordings: await namedRecordings(flags, observer), port: flags.port };
  if (flags.serve) {
    const { serveReport } = await import("../../output/report/serve.js");
    print((await serveReport(model, options, observer)).url);
    printNote("Open this address in a browser on this computer. Ctrl-C stops the server.");
    return;
  }
  const { renderReport } = await import("../../output/report/render.js");
  const output = flags.output ?? defaultOutput(input);
  refuseOverwriting([input, join(input, MEASUREMENT_FILES.model), flags.trace, flags.segments], [output]);
  const html = await renderReport(model, options, observer);
  await writeWhole(output, html);
  printNote(`Wrote ${output} (${formatQuantity(Buffer.byteLength(html), "B")}).`);
}

export function define(command: Command): void {
  command
    .argument("<model>", "a model file, a measurement's folder or a .dfa")
    .option("-o, --output <file>", "where to write the report (default: beside the model)")
    .addOption(
      new Option("--serve", "serve the report on this computer, with every sample on zoom").conflicts("output"),
    )
    .addOption(
      new Option("--port <n>", "serve on this port (default: any free one)")
        .argParser(port)
        .implies({ serve: true })
        .conflicts("output"),
    )
    .option("--trace <file>", "also show this trace, for a model that was not fitted to a measurement's folder")
    .option("--segments <file>", "the segments that were cut from --trace")
    .option("--marker <channel>", "the digital channel of --trace that carries the marker");
  addTraceOptions(command)
    .addHelpText(
      "after",
      examples(
        "wattomata report wattomata-demo",
        "wattomata report wattomata-demo --serve",
        "wattomata report model.json --trace run.csv --voltage 3.3V --segments segments.csv -o report.html",
      ),
    )
    .action(report);
}
