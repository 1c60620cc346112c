// What `predict` and `optimize` read: models, and a workload.

import { existsSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { Command } from "commander";
import { at } from "../core/arrays.js";
import { UsageError } from "../core/errors.js";
import type { Observer } from "../core/observer.js";
import { kindOfReportInput } from "../output/report/input-kind.js";
import type { NamedModel } from "../prediction/predict/types.js";
import { readWorkload } from "../prediction/workload/read.js";
import { textWarnings } from "../prediction/workload/text-warnings.js";
import type { Workload } from "../prediction/workload/types.js";
import { addProfileOptions, type ProfileFlags, profileFile } from "./profile-options.js";
import { splitName, type WorkloadFlags } from "./workload-options.js";

export type WorkloadInputFlags = WorkloadFlags & ProfileFlags & { vary?: string[]; breakEven?: boolean };

interface FirstInput {
  models: NamedModel[];
  /** For a trace or a profile, the workload that replays it: a file, or the text itself. */
  replay?: string;
  profileFolder?: string;
  isSweep?: boolean;
}

export interface WorkloadInput {
  models: NamedModel[];
  workload?: Workload;
  /** The observer to run that workload with. */
  observer: Observer;
}

export const MODEL_HELP =
  "a model, a measurement, a profile, a trace, dfatool's model, or a .dfa with data-sheet figures";

async function readNamedModel({ name, path }: ReturnType<typeof splitName>, observer: Observer): Promise<NamedModel> {
  const { readModel } = await import("../model/file/read.js");
  const { named } = await import("../prediction/predict/scenario.js");
  const model = await readModel(path, observer);
  return name === undefined ? named(model) : { name, model };
}

async function readFirst(argument: string, flags: ProfileFlags, observer: Observer): Promise<FirstInput> {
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
  // A sweep's folder has a workload, but no profile.json.
  const isSweep = kind === "model" && (await (await import("../workflow/folder-of-profile.js")).holdsProfile(path));
  if (kind === "model" && !isSweep) return { models: [await readNamedModel({ name, path }, observer)] };
  const { PROFILE_FILES } = await import("../measurement/profile/file.js");
  const folder = statSync(path).isDirectory() ? path : dirname(path);
  const models = [await readNamedModel({ name, path: folder }, observer)];
  return { models, replay: join(folder, PROFILE_FILES.workload), profileFolder: folder, isSweep };
}

/** The first argument, the models of `--with`, and the workload: the given one, or else a recording's own. */
export async function readWorkloadInput(
  argument: string,
  given: string | undefined,
  flags: WorkloadInputFlags,
  observer: Observer,
  needsWorkload = false,
): Promise<WorkloadInput> {
  const isModel = (path: string): boolean =>
    /\.(?:json|dfa)$/i.test(path) || statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;
  if (given !== undefined && existsSync(given) && isModel(given)) {
    throw new UsageError(`${given} is a model, and stands where the workload belongs`, {
      nextStep: "Name the model first. A second model goes after --with.",
    });
  }
  const { models, replay, profileFolder, isSweep } = await readFirst(argument, flags, observer);
  for (const other of flags.with ?? []) models.push(await readNamedModel(splitName(other), observer));
  // Without a workload, optimize chooses among a sweep's parameters.
  const fileOrText = given ?? (flags.breakEven || (isSweep && !needsWorkload) ? undefined : replay);
  if (fileOrText === undefined) return { models, observer };
  const workload = await readWorkload(fileOrText, observer);
  if (replay === undefined || resolve(replay) !== resolve(fileOrText)) return { models, workload, observer };
  const { warnOfReplay, withoutDelayWarnings } = await import("../workflow/replay.js");
  const changed = [...(flags.set ?? []), ...(flags.vary ?? [])];
  if (profileFolder) warnOfReplay(profileFolder, at(models, 0).model.warnings, changed, observer);
  return { models, workload, observer: withoutDelayWarnings(observer) };
}

/** Values in flags are written as in a workload, and get the same warnings. */
export function checkFlagTexts(flag: string, texts: readonly string[] | undefined, observer: Observer): void {
  for (const { place: _, ...warning } of texts?.flatMap((text) => textWarnings(`let ${text}`, flag)) ?? []) {
    observer.warn({ ...warning, message: `${flag}: ${warning.message}` });
  }
}
