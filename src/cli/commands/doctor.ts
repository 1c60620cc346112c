import type { Command } from "commander";
import { UsageError, WattomataError } from "../../core/errors.js";
import { refuseOverwriting } from "../../core/overwrite.js";
import { formatCount } from "../../core/units.js";
import type { DoctorOptions } from "../../measurement/bench/doctor/diagnose.js";
import type { Diagnosis } from "../../measurement/bench/doctor/diagnosis.js";
import { interruption } from "../interruption.js";
import { addMeterOptions, deviceOf, type MeterFlags, meterSettingsOf, setsMeter } from "../meter-options.js";
import { examples, positiveQuantity } from "../options.js";
import { print, printJson, terminalObserver } from "../terminal.js";
import { resistance } from "../trace-options.js";

const STATUS_WIDTH = 9;

function formatDiagnosis({ status, subject, text, nextStep }: Diagnosis): string {
  const lines = `${subject}: ${text}${nextStep ? `\n${nextStep}` : ""}`;
  return status.padEnd(STATUS_WIDTH) + lines.replaceAll("\n", `\n${" ".repeat(STATUS_WIDTH)}`);
}

interface Flags extends MeterFlags {
  resistor?: number;
  duration?: number;
  saveExchange?: string;
  replay?: string;
  json?: boolean;
}

async function optionsOf(flags: Flags): Promise<DoctorOptions> {
  const { resistor: resistor_ohm, duration: duration_s, saveExchange, replay, bench } = flags;
  const testsMeter = [flags.meter, resistor_ohm, duration_s, saveExchange].some((flag) => flag !== undefined);
  if (replay !== undefined) {
    if (testsMeter || bench !== undefined) throw new UsageError("--replay takes the meter and the test from its file");
    return { replay };
  }
  refuseOverwriting([bench], [saveExchange]);
  if (testsMeter || setsMeter(flags))
    return {
      meter: await meterSettingsOf(flags),
      device: await deviceOf(flags),
      resistor_ohm,
      duration_s,
      saveExchange,
    };
  return bench === undefined
    ? {}
    : { bench: await (await import("../../measurement/bench/read.js")).readBench(bench, terminalObserver()) };
}

async function doctor(flags: Flags): Promise<void> {
  const options = await optionsOf(flags);
  const { diagnose } = await import("../../measurement/bench/doctor/diagnose.js");
  // Nothing is printed while the bench is powered, since a reader such as `head` may end the process.
  const findings = await diagnose({ ...options, observer: terminalObserver(), stop: interruption() });
  if (flags.json) printJson({ findings });
  else print(findings.map(formatDiagnosis).join("\n"));
  const problems = findings.filter(({ status }) => status === "problem").length;
  if (problems > 0) throw new WattomataError(`${formatCount(problems, "problem")} found`);
}

export function define(command: Command): void {
  command
    .option("--bench <file>", "also power this bench, and test its meter, its board and the marker wire")
    .option("--resistor <ohm>", "test the meter on this load, such as 1kohm", resistance)
    .option("--duration <time>", "how long to test the meter (default: 5s)", positiveQuantity("s"))
    .option("--save-exchange <file>", "save the meter's bytes for a bug report; a name in .gz is compressed")
    .option("--replay <file>", "repeat the test of a saved exchange, without the meter")
    .option("--json", "print JSON");
  addMeterOptions(command)
    .addHelpText(
      "after",
      examples(
        "wattomata doctor",
        "wattomata doctor --meter ppk2 --voltage 3V --resistor 1kohm",
        "wattomata doctor --bench bench.yaml",
      ),
    )
    .action(doctor);
}
