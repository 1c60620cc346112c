import type { Command } from "commander";
import { UsageError } from "../../core/errors.js";
import { parseQuantity } from "../../core/units.js";
import { ALL_TIME } from "../../trace/slice.js";
import type { TimeSpan, Trace } from "../../trace/types.js";
import { examples, optionParser } from "../options.js";
import { formatTraceSummary } from "../print/trace.js";
import { print, printJson, printNote, terminalObserver } from "../terminal.js";
import { addTraceOptions, type TraceFlags, traceOptionsOf } from "../trace-options.js";

interface Flags extends TraceFlags {
  from?: number;
  to?: number;
}

const time = optionParser((text) => parseQuantity(text, "s"));

function subcommand(parent: Command, name: string, description: string): Command {
  const command = parent
    .command(name)
    .description(description)
    .argument("<file>", "a recording, or a file of a meter's own software");
  return addTraceOptions(command)
    .option("--from <time>", "start here, on the trace's own clock, such as 200ms", time)
    .option("--to <time>", "end here", time);
}

async function open(file: string, flags: Flags): Promise<[Trace, TimeSpan]> {
  const span = { from_s: flags.from ?? ALL_TIME.from_s, to_s: flags.to ?? ALL_TIME.to_s };
  if (span.from_s >= span.to_s) throw new UsageError("--from must lie before --to");
  const { openTrace } = await import("../../trace/open.js");
  return [await openTrace(file, traceOptionsOf(flags), terminalObserver()), span];
}

async function info(file: string, flags: Flags & { json?: boolean }): Promise<void> {
  const { summariseTrace } = await import("../../trace/summary.js");
  const summary = await summariseTrace(...(await open(file, flags)));
  if (flags.json) printJson({ ...summary, digital: Object.fromEntries(summary.digital) });
  else print(formatTraceSummary(summary));
  if (summary.mean_voltage_V !== undefined) return;
  const missing = summary.energy_J === undefined ? "Power and energy" : "Current and charge";
  printNote(`${missing} are left out, because the file gives no supply voltage. Pass it, as in --voltage 3.3V.`);
}

export function define(command: Command): void {
  command.addHelpText("after", examples("wattomata trace info capture.ppk2 --voltage 3.3V"));
  subcommand(command, "info", "Give a trace's duration, charge, energy, edges and gaps")
    .option("--json", "print JSON")
    .addHelpText(
      "after",
      examples(
        "wattomata trace info capture.ppk2 --voltage 3.3V --from 200ms --to 450ms",
        "wattomata trace info otii.csv --column Timestamp=s --column Value=A --json",
      ),
    )
    .action(info);
}
