// From profiles to the files that the other commands take.
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { type Observer, silent, type Warning } from "../core/observer.js";
import { type Content, writeFiles } from "../core/output.js";
import { mean } from "../core/statistics.js";
import { parseAutomaton } from "../device/automaton/read.js";
import { MEASUREMENT_FILES } from "../measurement/folder/manifest.js";
import { automatonText } from "../measurement/profile/automaton.js";
import { PROFILE_FILES, type ProfileInputs, profileJson } from "../measurement/profile/file.js";
import { helperCalls, type ProfiledRun, segmentsOfProfile } from "../measurement/profile/segments.js";
import { workloadText } from "../measurement/profile/workload.js";
import { segmentsCsv } from "../measurement/segment/segments-file.js";
import type { Segment } from "../measurement/segment/types.js";
import { datasetOfSegments } from "../model/dataset/segments.js";
import { formatModel } from "../model/file/write.js";
import { fitDataset } from "../model/fit/fit-dataset.js";
import type { Model } from "../model/types.js";

export interface ProfileModel {
  /** The text of a `.dfa`. */
  automaton: string;
  segments: Segment[];
  model: Model;
  /** The text of a workload that replays the recording, or any of a sweep's at its parameters. */
  workload: string;
}

/** Fits each state and activity of one recording, or of a sweep's recordings over their parameters. */
export async function modelOfProfiles(
  runs: readonly [ProfiledRun, ...ProfiledRun[]],
  observer: Observer = silent,
): Promise<ProfileModel> {
  const calls = helperCalls(runs);
  const automaton = automatonText(runs, calls);
  const segments = runs.flatMap((run) => segmentsOfProfile(run, calls));
  const dataset = datasetOfSegments(segments, {
    automaton: parseAutomaton(automaton, MEASUREMENT_FILES.automaton, silent),
    sources: runs.map(({ profile }) => profile.source),
    simulated: runs.some(({ profile }) => profile.simulated),
    supply_V: mean(runs.map(({ profile }) => profile.mean_voltage_V)),
  });
  const model = await fitDataset(dataset, {}, observer);
  const workload =
    runs.length > 1
      ? await (await import("./profile-workload.js")).sweepWorkload(runs, calls, model, observer)
      : workloadText(runs[0], calls);
  return { automaton, segments, model, workload };
}

export interface ProfileFolder extends ProfileModel {
  /** Of a single recording. */
  run?: ProfiledRun;
  warnings: Warning[];
  report: string;
  inputs?: ProfileInputs;
}

export function profileFolderFiles(folder: string): string[] {
  const { automaton, segments, model, report } = MEASUREMENT_FILES;
  return [automaton, segments, model, report, ...Object.values(PROFILE_FILES)].map((name) => join(folder, name));
}

export async function writeProfileFolder(folder: string, content: ProfileFolder): Promise<void> {
  const { run, warnings, model, inputs } = content;
  const files: Array<[string, Content]> = [
    [MEASUREMENT_FILES.automaton, content.automaton],
    // Before the segments, so that a workload that is newer than they are was edited.
    [PROFILE_FILES.workload, content.workload],
    [MEASUREMENT_FILES.segments, segmentsCsv(content.segments)],
    [MEASUREMENT_FILES.model, formatModel({ ...model, warnings }, join(folder, MEASUREMENT_FILES.model))],
    [MEASUREMENT_FILES.report, content.report],
  ];
  if (run) files.push([PROFILE_FILES.profile, profileJson({ ...run.profile, warnings, inputs })]);
  await writeFiles(files.map(([name, text]) => [join(folder, name), text]));
  // An earlier profile of one recording would be taken for this sweep's.
  if (!run) await rm(join(folder, PROFILE_FILES.profile), { force: true });
}
