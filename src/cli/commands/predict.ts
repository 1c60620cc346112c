import { join } from "node:path";
import { Command } from "commander";
import { UsageError } from "../../core/errors.js";
import { keepingWarnings, type Observer } from "../../core/observer.js";
import { kindOfReportInput } from "../../output/report/input-kind.js";
import type { NamedModel } from "../../prediction/predict/types.js";
import { examples } from "../options.js";
import { formatPrediction } from "../print/prediction.js";
import { addProfileOptions, type ProfileFlags, profileFile } from "../profile-options.js";
import { print, printJson, terminalObserver } from "../terminal.js";
import {
  addWorkloadOptions,
  readNamedModels,
  splitName,
  type WorkloadFlags,
  workloadOptionsOf,
} from "../workload-options.js";

interface Flags extends WorkloadFlags, ProfileFlags {
  json?: boolean;
}

/** The model, and for a trace or a profile the workload that replays it. */
async function readInput(
  argument: string,
  flags: Flags,
  observer: Observer,
): Promise<{ models: NamedModel[]; replay?: string }> {
  const { name = "device", path } = splitName(argument);
  const kind = await kindOfReportInput(path);
  if (kind === "trace") {
    const { modelOfProfiles } = await import("../../workflow/profile.js");
    const { model, workload } = await modelOfProfiles([await profileFile(path, flags, observer)], observer);
    return { models: [{ name, model }], replay: workload };
  }
  const stray = addProfileOptions(new Command()).options.find((option) => option.attributeName() in flags);
  if (stray)
    throw new UsageError(`${stray.long} is for a trace, and ${path} is a model`, { nextStep: "Leave it out." });
  const models = await readNamedModels([argument], observer);
  if (kind === "model") return { models };
  return { models, replay: join(path, (await import("../../measurement/profile/file.js")).PROFILE_FILES.workload) };
}

async function predict(input: string, given: string | undefined, flags: Flags): Promise<void> {
  const options = workloadOptionsOf(flags);
  const { predictWorkload } = await import("../../prediction/predict/predict.js");
  const { readWorkload } = await import("../../prediction/workload/read.js");
  const observer = keepingWarnings(terminalObserver());
  const { models: first, replay } = await readInput(input, flags, observer);
  const workload = given ?? replay;
  if (workload === undefined) {
    throw new UsageError("a model needs a workload", {
      nextStep: 'Give a file, or the calls, as in "init; wait(1 s)".',
    });
  }
  const models = [...first, ...(await readNamedModels(flags.with ?? [], observer))];
  const prediction = predictWorkload(models, await readWorkload(workload), options, observer);
  const simulated = models.some(({ model }) => model.provenance.simulated);
  if (flags.json) printJson({ ...prediction, simulated, warnings: observer.warnings });
  else print(formatPrediction(prediction, simulated));
}

export function define(command: Command): void {
  command
    .argument(
      "<model>",
      "a model, a measurement, a profile, a trace, dfatool's energy model, or a .dfa with data-sheet figures",
    )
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
