import type { Command } from "commander";
import { UsageError } from "../../core/errors.js";
import { examples } from "../options.js";
import { formatPrediction } from "../print/prediction.js";
import { addProfileOptions } from "../profile-options.js";
import { print, printJson, terminalObserver } from "../terminal.js";
import { checkFlagTexts, MODEL_HELP, readWorkloadInput, type WorkloadInputFlags } from "../workload-input.js";
import { addWorkloadOptions, workloadOptionsOf } from "../workload-options.js";

interface Flags extends WorkloadInputFlags {
  json?: boolean;
}

async function predict(input: string, given: string | undefined, flags: Flags): Promise<void> {
  const terminal = terminalObserver();
  const options = workloadOptionsOf(flags, terminal);
  checkFlagTexts("--set", flags.set, terminal);
  const { predictWorkload } = await import("../../prediction/predict/predict.js");
  const { models, workload, observer } = await readWorkloadInput(input, given, flags, terminal, true);
  if (!workload) {
    throw new UsageError("a model needs a workload", {
      nextStep: 'Give a file, or the calls, as in "init; wait(1 s)".',
    });
  }
  const prediction = predictWorkload(models, workload, options, observer);
  const simulated = models.some(({ model }) => model.provenance.simulated);
  if (flags.json) printJson({ ...prediction, simulated, warnings: terminal.warnings });
  else print(formatPrediction(prediction, simulated));
}

export function define(command: Command): void {
  command
    .argument("<model>", MODEL_HELP)
    .argument("[workload]", "calls and waits: a file, or the text itself (default: what a profile or a trace shows)");
  addWorkloadOptions(command).option("--json", "print the result as JSON");
  addProfileOptions(command.optionsGroup("For a trace:"))
    .addHelpText(
      "after",
      examples(
        'wattomata predict model.json "init; setRate(250); wait(1 s); write(32)"',
        'wattomata predict model.json "init; sleep; every 10 s { wake; write(16); sleep }" --battery 220mAh@3V',
        "wattomata predict radio=radio.json node.workload --with sensor=sensor.dfa --set period=1min",
        'wattomata predict beacon.ppk2 "enter_baseline; every 5 s { activity1 }" --voltage 3V --battery 220mAh@3V',
      ),
    )
    .action(predict);
}
