import type { Command } from "commander";
import { keepingWarnings } from "../../core/observer.js";
import { examples } from "../options.js";
import { formatPrediction } from "../print/prediction.js";
import { print, printJson, terminalObserver } from "../terminal.js";
import { addWorkloadOptions, readNamedModels, type WorkloadFlags, workloadOptionsOf } from "../workload-options.js";

async function predict(
  modelPath: string,
  fileOrText: string,
  flags: WorkloadFlags & { json?: boolean },
): Promise<void> {
  const options = workloadOptionsOf(flags);
  const { predictWorkload } = await import("../../prediction/predict/predict.js");
  const { readWorkload } = await import("../../prediction/workload/read.js");
  const observer = keepingWarnings(terminalObserver());
  const models = await readNamedModels([modelPath, ...(flags.with ?? [])], observer);
  const prediction = predictWorkload(models, await readWorkload(fileOrText), options, observer);
  const simulated = models.some(({ model }) => model.provenance.simulated);
  if (flags.json) printJson({ ...prediction, simulated, warnings: observer.warnings });
  else print(formatPrediction(prediction, simulated));
}

export function define(command: Command): void {
  command
    .argument("<model>", "a model, a measurement, an energy model from dfatool, or a .dfa with prices")
    .argument("<workload>", "calls and waits: a file, or the text itself");
  addWorkloadOptions(command)
    .option("--json", "print the result as JSON")
    .addHelpText(
      "after",
      examples(
        'wattomata predict model.json "init; setRate(250); wait(1 s); write(32)"',
        'wattomata predict model.json "init; sleep; every 10 s { wake; write(16); sleep }" --battery 220mAh@3V',
        "wattomata predict radio=radio.json node.workload --with sensor=sensor.dfa --set period=1min",
      ),
    )
    .action(predict);
}
