import type { Command } from "commander";
import { WattomataError } from "../../core/errors.js";
import { formatCount } from "../../core/units.js";
import type { Diagnosis } from "../../measurement/bench/doctor/diagnosis.js";
import { interruption } from "../interruption.js";
import { examples } from "../options.js";
import { print, printJson, terminalObserver } from "../terminal.js";

const STATUS_WIDTH = 9;

function formatDiagnosis({ status, subject, text, nextStep }: Diagnosis): string {
  const lines = `${subject}: ${text}${nextStep ? `\n${nextStep}` : ""}`;
  return status.padEnd(STATUS_WIDTH) + lines.replaceAll("\n", `\n${" ".repeat(STATUS_WIDTH)}`);
}

async function doctor(flags: { bench?: string; json?: boolean }): Promise<void> {
  const { diagnose } = await import("../../measurement/bench/doctor/diagnose.js");
  const bench =
    flags.bench === undefined
      ? undefined
      : await (await import("../../measurement/bench/read.js")).readBench(flags.bench);
  // Nothing is printed while the bench is powered, since a reader such as `head` may end the process.
  const findings = await diagnose(bench, terminalObserver(), interruption());
  if (flags.json) printJson({ findings });
  else print(findings.map(formatDiagnosis).join("\n"));
  const problems = findings.filter(({ status }) => status === "problem").length;
  if (problems > 0) throw new WattomataError(`${formatCount(problems, "problem")} found`);
}

export function define(command: Command): void {
  command
    .option("--bench <file>", "also power this bench, and test its meter, its board and the marker wire")
    .option("--json", "print JSON")
    .addHelpText("after", examples("wattomata doctor", "wattomata doctor --bench bench.yaml"))
    .action(doctor);
}
