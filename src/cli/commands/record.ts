import type { Command } from "commander";
import type { LiveReading } from "../../../drivers/record.js";
import { formatCount, formatDuration, formatQuantity } from "../../core/units.js";
import { interruption } from "../interruption.js";
import { addMeterOptions, type MeterFlags, meterSettingsOf } from "../meter-options.js";
import { examples, positiveQuantity } from "../options.js";
import { print, showStatus, terminalObserver } from "../terminal.js";

interface Flags extends MeterFlags {
  output: string;
  duration?: number;
}

const shownMean = ({ mean, quantity }: LiveReading): string =>
  formatQuantity(mean, quantity === "current" ? "A" : "W", 4);

async function record({ output, duration: duration_s, ...flags }: Flags): Promise<void> {
  const settings = await meterSettingsOf(flags);
  const { createMeter } = await import("../../../drivers/create.js");
  const { recordTrace } = await import("../../../drivers/record.js");
  const observer = terminalObserver();
  const onLevel = (level: LiveReading): void => {
    const detail = shownMean(level);
    if (duration_s) observer.progress({ task: "Recording", done: level.time_s, total: duration_s, detail });
    else showStatus(`Recording ${formatDuration(level.time_s)}, ${detail}. Ctrl-C ends it.`);
  };
  const meter = createMeter({ ...settings, duration_s }, observer);
  const recorded = await recordTrace(meter, output, { duration_s, stop: interruption(), onLevel });
  const samples = formatCount(recorded.samples, recorded.simulated ? "simulated sample" : "sample");
  print(`${output}: ${samples} over ${formatDuration(recorded.time_s)}, mean ${shownMean(recorded)}`);
}

export function define(command: Command): void {
  addMeterOptions(command)
    .option("--duration <time>", "how long to record, such as 2s (default: until Ctrl-C)", positiveQuantity("s"))
    .requiredOption("-o, --output <file>", "the recording")
    .addHelpText(
      "after",
      examples(
        "wattomata record --meter ppk2 --voltage 3.3V --duration 10s -o boot.wtrace",
        "wattomata record --meter lines --port COM4 --column time=us --column current=mA --voltage 5V -o ina.wtrace",
      ),
    )
    .action(record);
}
