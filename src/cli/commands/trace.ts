import { once } from "node:events";
import { type Command, Option } from "commander";
import { UsageError } from "../../core/errors.js";
import { refuseOverwriting } from "../../core/overwrite.js";
import { TRACE_FORMATS, type TraceFormat } from "../../measurement/trace/options.js";
import { ALL_TIME } from "../../measurement/trace/slice.js";
import type { TimeSpan, Trace } from "../../measurement/trace/types.js";
import { NEGATIVE_TOTAL } from "../../measurement/trace/warnings.js";
import { examples, positiveQuantity } from "../options.js";
import { formatTraceSummary } from "../print/trace.js";
import { print, printData, printJson, printNote, terminalObserver } from "../terminal.js";
import { addTraceOptions, openTraceFile, type TraceFlags } from "../trace-options.js";

interface Flags extends TraceFlags {
  output?: string;
}

const STEPS_A_WIDTH = 10;
const ENDINGS: Record<TraceFormat, RegExp> = {
  csv: /\.csv(\.gz)?$/i,
  ppk2: /\.ppk2$/i,
  recording: /\.wtrace(\.gz)?$/i,
};

function subcommand(parent: Command, name: string, description: string): Command {
  const command = parent
    .command(name)
    .description(description)
    .argument("<file>", "a recording, or a file or folder of a meter's own software");
  return addTraceOptions(command);
}

async function open(file: string, flags: Flags): Promise<[Trace, TimeSpan]> {
  const span = { from_s: flags.from ?? ALL_TIME.from_s, to_s: flags.to ?? ALL_TIME.to_s };
  refuseOverwriting([file], [flags.output]);
  return [await openTraceFile(file, flags, terminalObserver()), span];
}

async function info(file: string, flags: Flags & { json?: boolean }): Promise<void> {
  const { summariseTrace } = await import("../../measurement/trace/summary.js");
  const summary = await summariseTrace(...(await open(file, flags)));
  if ((summary.energy_J ?? summary.charge_C ?? 0) < 0) terminalObserver().warn(NEGATIVE_TOTAL);
  if (flags.json)
    printJson({ ...summary, digital: Object.fromEntries(summary.digital), warnings: terminalObserver().warnings });
  else print(formatTraceSummary(summary));
  if (summary.mean_voltage_V !== undefined) return;
  const missing = summary.energy_J === undefined ? "Power and energy" : "Current and charge";
  printNote(`${missing} are left out, because the file gives no supply voltage. Pass it, as in --voltage 3.3V.`);
}

async function deliver(content: AsyncIterable<string | Uint8Array>, output: string | undefined): Promise<void> {
  const { writeExport } = await import("../../measurement/trace/export/export.js");
  if (output !== undefined) return writeExport(output, content);
  for await (const piece of content) {
    printData(String(piece));
    if (process.stdout.writableNeedDrain) await once(process.stdout, "drain");
  }
}

async function window(file: string, flags: Flags & { width: number; step?: number }): Promise<void> {
  const { slideWindow } = await import("../../measurement/trace/window.js");
  const { formatWindowsCsv } = await import("../../measurement/trace/export/csv.js");
  const [trace, span] = await open(file, flags);
  const step_s = flags.step ?? flags.width / STEPS_A_WIDTH;
  const windows = slideWindow(trace, { width_s: flags.width, step_s, span }, terminalObserver());
  await deliver(formatWindowsCsv(windows), flags.output);
}

async function exportTrace(file: string, flags: Flags & { format?: TraceFormat }): Promise<void> {
  const { output } = flags;
  const format = flags.format ?? TRACE_FORMATS.find((name) => ENDINGS[name].test(output ?? ".csv"));
  if (!format)
    throw new UsageError(`the ending of ${output} names no format`, {
      nextStep: "End it in .csv, .ppk2 or .wtrace, or pass --format.",
    });
  if (format !== "csv" && output === undefined)
    throw new UsageError(`${format} is a binary format`, { nextStep: "Name a file with -o." });
  const { formatTrace } = await import("../../measurement/trace/export/export.js");
  const [trace, span] = await open(file, flags);
  await deliver(formatTrace(trace, format, span, terminalObserver()), output);
}

export function define(command: Command): void {
  command.addHelpText("after", examples("wattomata trace info capture.ppk2 --voltage 3.3V"));
  subcommand(command, "info", "Give a trace's duration, charge, energy, edges and gaps")
    .option("--json", "print JSON")
    .addHelpText(
      "after",
      examples(
        "wattomata trace info capture.ppk2 --voltage 3.3V --from 200ms --to 450ms",
        "wattomata trace info scope.csv --shunt 47ohm --voltage 3V --json",
        "wattomata trace info log.csv --column time=ms --column current=mA",
      ),
    )
    .action(info);
  subcommand(command, "window", "Give the mean, the extremes and the energy over a sliding window, as CSV")
    .requiredOption("--width <time>", "the window's length, such as 100ms", positiveQuantity("s"))
    .option("--step <time>", "from one window to the next (default: a tenth of the width)", positiveQuantity("s"))
    .option("-o, --output <file>", "write here (default: standard output)")
    .addHelpText("after", examples("wattomata trace window capture.ppk2 --voltage 3.3V --width 100ms -o windows.csv"))
    .action(window);
  subcommand(command, "export", "Write a trace as CSV, for Nordic's Power Profiler app, or as a recording")
    .option("-o, --output <file>", "a .csv, .csv.gz, .ppk2 or .wtrace file (default: CSV on standard output)")
    .addOption(new Option("--format <name>", "the format, where the ending does not say it").choices(TRACE_FORMATS))
    .addHelpText("after", examples("wattomata trace export radio.wtrace --from 2s --to 3s -o packet.ppk2"))
    .action(exportTrace);
}
