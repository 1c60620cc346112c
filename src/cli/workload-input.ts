// What `predict` and `optimize` read: models, and a workload.
import { statSync } from "node:fs";
import { dirname, join } from "node:path";
import { Command } from "commander";
import { UsageError } from "../core/errors.js";
import type { Observer } from "../core/observer.js";
import { kindOfReportInput } from "../output/report/input-kind.js";
import type { NamedModel } from "../prediction/predict/types.js";
import { textWarnings } from "../prediction/workload/text-warnings.js";
import { addProfileOptions, type ProfileFlags, profileFile } from "./profile-options.js";
import { splitName, type WorkloadFlags } from "./workload-options.js";

export type WorkloadInputFlags = WorkloadFlags & ProfileFlags;

export interface WorkloadInput {
  models: NamedModel[];
  /** For a trace or a profile, the workload that replays it: a file, or the text itself. */
  replay?: string;
}

export const MODEL_HELP =
  "a model, a measurement, a profile, a trace, dfatool's model, or a .dfa with data-sheet figures";

async function readNamedModel({ name, path }: ReturnType<typeof splitName>, observer: Observer): Promise<NamedModel> {
  const { readModel } = await import("../model/file/read.js");
  const { named } = await import("../prediction/predict/scenario.js");
  const model = await readModel(path, observer);
  return name === undefined ? named(model) : { name, model };
}

async function readFirst(argument: string, flags: ProfileFlags, observer: Observer): Promise<WorkloadInput> {
  const { name, path } = splitName(argument);
  const kind = await kindOfReportInput(path);
  if (kind === "trace") {
    const { modelOfProfiles } = await import("../workflow/profile.js");
    const { model, workload } = await modelOfProfiles([await profileFile(path, flags, observer)], observer);
    return { models: [{ name: name ?? "device", model }], replay: workload };
  }
  const stray = addProfileOptions(new Command()).options.find((option) => option.attributeName() in flags);
  if (stray) {
    throw new UsageError(`${stray.long} is for a trace, and ${path} is a ${kind}`, { nextStep: "Leave it out." });
  }
  if (kind === "model") return { models: [await readNamedModel({ name, path }, observer)] };
  const { PROFILE_FILES } = await import("../measurement/profile/file.js");
  const folder = statSync(path).isDirectory() ? path : dirname(path);
  const models = [await readNamedModel({ name, path: folder }, observer)];
  return { models, replay: join(folder, PROFILE_FILES.workload) };
}

/** The first argument, and then the models of `--with`. */
export async function readWorkloadInput(
  argument: string,
  flags: WorkloadInputFlags,
  observer: Observer,
): Promise<WorkloadInput> {
  const input = await readFirst(argument, flags, observer);
  for (const other of flags.with ?? []) input.models.push(await readNamedModel(splitName(other), observer));
  return input;
}

/** Values in flags are written as in a workload, and get the same warnings. */
export function checkFlagTexts(flag: string, texts: readonly string[] | undefined, observer: Observer): void {
  for (const { place: _, ...warning } of texts?.flatMap((text) => textWarnings(`let ${text}`, flag)) ?? []) {
    observer.warn({ ...warning, message: `${flag}: ${warning.message}` });
  }
}
