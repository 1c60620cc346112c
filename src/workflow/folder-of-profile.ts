import { constants, existsSync, statSync } from "node:fs";
import { copyFile } from "node:fs/promises";
import { join } from "node:path";
import { explainFileError, WattomataError } from "../core/errors.js";
import { withFolderLock } from "../core/lock.js";
import type { Observer } from "../core/observer.js";
import { readText } from "../core/text.js";
import { isMeasurement, MEASUREMENT_FILES } from "../measurement/folder/manifest.js";
import { PROFILE_FILES } from "../measurement/profile/file.js";

/** What `profile --meter` records into its folder. */
const CAPTURED_FILES = ["trace.wtrace", "trace.log"];

/** By its automaton, which is written first, and which a sweep's folder has too. */
export async function holdsProfile(folder: string): Promise<boolean> {
  const automaton = await readText(join(folder, MEASUREMENT_FILES.automaton)).catch(() => "");
  return automaton.startsWith("# Written by wattomata profile") && !isMeasurement(folder);
}

export function isWorkloadEdited(folder: string): boolean {
  const changed = (name: string): number => statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return changed(PROFILE_FILES.workload) > changed(MEASUREMENT_FILES.segments);
}

/** Users edit a profile's workload, so a new profile leaves a copy of an edited one. It returns the copy's path. */
async function keepEditedWorkload(folder: string): Promise<string | undefined> {
  if (!isWorkloadEdited(folder)) return undefined;
  const file = join(folder, PROFILE_FILES.workload);
  const text = await readText(file);
  for (let number = 1; ; number++) {
    const copy = join(folder, `workload-edited-${number}.txt`);
    if (!existsSync(copy)) {
      await copyFile(file, copy, constants.COPYFILE_EXCL).catch((error: unknown) =>
        Promise.reject(explainFileError(error, copy)),
      );
    }
    if ((await readText(copy)) === text) return copy;
  }
}

/** Runs `work` as the only writer of a folder in which it replaces nothing but an earlier profile. */
export function withProfileFolder<T>(
  folder: string,
  records: boolean,
  observer: Observer,
  work: () => Promise<T>,
): Promise<T> {
  const refuse = (reason: string): never => {
    throw new WattomataError(reason, { place: { file: folder }, nextStep: "Choose another folder with -o." });
  };
  return withFolderLock(folder, async () => {
    if (isMeasurement(folder)) refuse("this folder holds a measurement, which would be overwritten");
    const names = [...Object.values({ ...MEASUREMENT_FILES, ...PROFILE_FILES }), ...(records ? CAPTURED_FILES : [])];
    const taken = names.find((name) => existsSync(join(folder, name)));
    if (taken && !(await holdsProfile(folder)))
      refuse(`this folder is no profile, and its ${taken} would be overwritten`);
    const copy = await keepEditedWorkload(folder);
    if (copy) observer.note(`Your edited workload is kept as ${copy}.`);
    return work();
  });
}
