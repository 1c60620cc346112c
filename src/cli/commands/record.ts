import type { Command } from "commander";
import { refuseOverwriting } from "../../core/overwrite.js";
import { formatCount, formatDuration, formatQuantity } from "../../core/units.js";
import { interruption } from "../interruption.js";
import {
  addCaptureOptions,
  addMeterOptions,
  type CaptureFlags,
  formatLevel,
  recordFromFlags,
} from "../meter-options.js";
import { examples } from "../options.js";
import { print, terminalObserver } from "../terminal.js";

async function record(flags: CaptureFlags & { output: string }): Promise<void> {
  const { output } = flags;
  refuseOverwriting([flags.bench], [output]);
  const recorded = await recordFromFlags(flags, output, terminalObserver(), interruption());
  const { time_s, trigger_s, log } = recorded;
  const samples = formatCount(recorded.samples, recorded.simulated ? "simulated sample" : "sample");
  const trigger = trigger_s === undefined ? "" : `, trigger at ${formatQuantity(trigger_s, "s", 4)}`;
  print(`${output}: ${samples} over ${formatDuration(time_s)}, mean ${formatLevel(recorded)}${trigger}`);
  if (log !== undefined) print(`${log}: the board's log, on the recording's clock`);
}

export function define(command: Command): void {
  addMeterOptions(addCaptureOptions(command.requiredOption("-o, --output <file>", "the recording")))
    .addHelpText(
      "after",
      examples(
        "wattomata record --meter ppk2 --voltage 3.3V --duration 10s -o boot.wtrace",
        'wattomata record --meter ppk2 --voltage 3V --uart COM5 --start-on "log:joining" --duration 5s -o join.wtrace',
        "wattomata record --meter lines --port COM4 --column time=us --column current=mA --voltage 5V -o ina.wtrace",
      ),
    )
    .action(record);
}
