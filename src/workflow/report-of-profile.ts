// A profile's folder with its report, and the report again from the folder.
import { existsSync, statSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { WattomataError } from "../core/errors.js";
import { keepingWarnings, type Observer, silent, type Warning } from "../core/observer.js";
import { MEASUREMENT_FILES } from "../measurement/folder/manifest.js";
import { isProfileFolder, type ProfileInputs, readProfile } from "../measurement/profile/file.js";
import type { Annotations, Profile } from "../measurement/profile/types.js";
import { openTrace } from "../measurement/trace/open.js";
import type { TraceOptions } from "../measurement/trace/options.js";
import type { Trace } from "../measurement/trace/types.js";
import { readModel } from "../model/file/read.js";
import { type ProfileReport, renderProfileReport } from "../output/report/render-profile.js";
import type { Battery } from "../prediction/predict/battery.js";
import { modelOfProfiles, writeProfileFolder } from "./profile.js";

/** A recording's profile, and how the recording was opened. */
export interface ProfiledRecording {
  file: string;
  options: TraceOptions;
  trace: Trace;
  profile: Profile;
  annotations?: Annotations;
  battery?: Battery;
}

function bytesOf(file: string): number | undefined {
  const status = statSync(file, { throwIfNoEntry: false });
  return status?.isFile() ? status.size : undefined;
}

/** Fits the profile's model, and writes the whole folder. */
export async function writeProfileWithReport(
  folder: string,
  { file, options, trace, profile, annotations, battery }: ProfiledRecording,
  observer: Observer & { warnings: Warning[] },
): Promise<void> {
  const { warnings } = observer;
  const lines = annotations?.lines;
  const fitted = await modelOfProfiles([{ profile }], observer);
  const report = await renderProfileReport({ profile, trace, model: fitted.model, lines, warnings, battery }, observer);
  const inputs: ProfileInputs = {
    trace: relative(folder, file).replaceAll(sep, "/"),
    bytes: bytesOf(file),
    options: {
      ...options,
      columns: options.columns && [...options.columns],
      digital: options.digital && [...options.digital],
    },
    lines,
    battery,
  };
  await writeProfileFolder(folder, { ...fitted, run: { profile }, warnings, report, inputs });
}

async function reopen(
  folder: string,
  { trace, bytes, options }: ProfileInputs,
  observer: Observer,
): Promise<Trace | undefined> {
  const file = resolve(folder, trace);
  const { columns, digital } = options;
  try {
    // What is wrong with the trace was told when it was profiled, and is stored.
    const opened = await openTrace(
      file,
      { ...options, columns: columns && new Map(columns), digital: digital && new Map(digital) },
      silent,
    );
    if (bytesOf(file) === bytes) return opened;
    throw new WattomataError("the file has changed since it was profiled");
  } catch (error) {
    if (!(error instanceof WattomataError)) throw error;
    observer.warn({
      code: "measurement-unreadable",
      message: `${error.reason}, so the trace is not shown`,
      place: { file },
      nextStep: "Put the recording back where it was, or run profile again.",
    });
    return undefined;
  }
}

/** What the report of a profile's folder, or of its `profile.json`, shows. */
export async function readProfileReport(path: string, observer: Observer): Promise<ProfileReport> {
  const { inputs, warnings, ...profile } = await readProfile(path);
  const folder = isProfileFolder(path) ? path : dirname(path);
  const modelFile = join(folder, MEASUREMENT_FILES.model);
  const reading = keepingWarnings(observer);
  const trace = inputs && (await reopen(folder, inputs, reading));
  const model = inputs && existsSync(modelFile) ? await readModel(modelFile, silent) : undefined;
  return {
    profile,
    trace,
    model,
    lines: inputs?.lines,
    battery: inputs?.battery,
    warnings: [...reading.warnings, ...warnings],
  };
}
