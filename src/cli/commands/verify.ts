import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Command } from "commander";
import { UsageError, WattomataError } from "../../core/errors.js";
import { formatPercent, formatQuantity } from "../../core/units.js";
import type { Agreement, Verification } from "../../workflow/agreement.js";
import { interruption } from "../interruption.js";
import { examples, percentage, repeatable, wholeNumber } from "../options.js";
import { formatColumns, print, printJson, terminalObserver } from "../terminal.js";
import { assignments } from "../workload-options.js";

interface Flags {
  bench: string;
  output?: string;
  set?: string[];
  repeat?: number;
  seed?: number;
  failAbove?: number;
  json?: boolean;
}

function printVerification(result: Verification): void {
  const cells = ({ predicted_J, measured_J, error, agrees }: Agreement): string[] => [
    formatQuantity(predicted_J, "J", 4),
    formatQuantity(measured_J, "J", 4),
    formatPercent(error).replace(/^(?=[\d.]*[1-9])/, "+"),
    agrees ? (Math.abs(error) > result.tolerance ? "within noise" : "") : "differs",
  ];
  const rows = result.breakdown.map((part) => [part.name, String(part.count), ...cells(part)]);
  const header = ["", "count", "predicted", result.simulated ? "simulated" : "measured", "error"];
  print(
    formatColumns(
      [header, ...rows, ["total", "", ...cells({ ...result, agrees: Math.abs(result.error) <= result.tolerance })]],
      [1, 2, 3, 4],
    ),
  );
}

async function run(modelFile: string, workloadText: string | undefined, flags: Flags): Promise<void> {
  if (flags.set && workloadText === undefined)
    throw new UsageError("--set is for a workload's variables", { nextStep: "Name a workload." });
  const { readBench } = await import("../../measurement/bench/read.js");
  const { readModel } = await import("../../model/file/read.js");
  const { readWorkload } = await import("../../prediction/workload/read.js");
  const { verify } = await import("../../workflow/verify.js");
  const observer = terminalObserver();
  const model = await readModel(modelFile, observer);
  const bench = await readBench(flags.bench, observer);
  const workload = workloadText === undefined ? undefined : await readWorkload(workloadText, observer);
  const { repeat, seed, failAbove: tolerance, output } = flags;
  const options = {
    workload,
    set: assignments("--set", flags.set),
    repeat,
    seed,
    tolerance,
    signal: interruption(),
  };
  const folder = output ?? (await mkdtemp(join(tmpdir(), "wattomata-verify-")));
  const result = await verify(model, bench, folder, options, observer).finally(
    () => output ?? rm(folder, { recursive: true, force: true }),
  );
  if (flags.json) printJson({ ...result, warnings: observer.warnings });
  else printVerification(result);
  if (result.agrees) return;
  const parts = result.breakdown.filter(({ agrees }) => !agrees).map(({ name }) => name);
  throw new WattomataError(
    `the device differs from the model by more than ${formatPercent(result.tolerance, 1)}, in ${parts.join(", ") || "the total"}`,
    {
      nextStep: "If the device or its driver has changed, measure it again.",
    },
  );
}

export function define(command: Command): void {
  command
    .argument("<model>", "a model, a measurement, or a .dfa with prices")
    .argument("[workload]", "a workload's file or text (default: a random walk)")
    .requiredOption("--bench <file>", 'the bench file, or "simulated"')
    .option("--set <name=value>", "a variable's value (repeatable)", repeatable)
    .option("--repeat <n>", "run the workload this often, drawn anew each time (default: 3)", wholeNumber(1))
    .option("--seed <n>", "seed of the draws (default: 1)", wholeNumber(0))
    .option("--fail-above <percent>", "exit with 1 if the model is further off than this (default: 2%)", percentage)
    .option("-o, --output <folder>", "keep the recording, as a measurement")
    .option("--json", "print the result as JSON")
    .addHelpText("after", examples("wattomata verify wattomata-demo --bench simulated"))
    .action(run);
}
