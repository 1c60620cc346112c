import { existsSync } from "node:fs";
import { join } from "node:path";
import { UsageError, WattomataError } from "../../../core/errors.js";
import { writeFiles } from "../../../core/output.js";
import { BOARD_FILES, harnessFiles, type Project } from "../../../device/firmware/project.js";
import { automatonText, benchText, boardOf, readmeText, type StarterChoice } from "./texts.js";

const SIMULATED_METER = "ppk2";
const TRACE_HEADER = "wattomata_trace.h";

/** An automaton, its driver, a bench file and a README that work together. */
export function starterProject({ target, meter }: StarterChoice): Project {
  if (!target && meter && meter !== SIMULATED_METER) {
    throw new UsageError(`the simulated bench has a ${SIMULATED_METER}, and no ${meter}`, {
      nextStep: "Name your board with --target.",
    });
  }
  const choice: StarterChoice = { target, meter: target ? meter : SIMULATED_METER };
  const project: Project = new Map([
    ["README.md", readmeText(choice)],
    ["led.dfa", automatonText(choice)],
    ["bench.yaml", benchText(choice)],
  ]);
  for (const [name, text] of harnessFiles("starter")) project.set(`driver/${name}`, text);
  if (!target) return project;
  for (const [name, text] of [...harnessFiles(), ...harnessFiles("ports", target)])
    if (BOARD_FILES.includes(name) || name === TRACE_HEADER) project.set(name, text);
  for (const [name, text] of harnessFiles("projects", target)) project.set(name, text);
  if (target === "arduino" && boardOf(target, meter).supply_V === undefined)
    project.set("platformio.ini", project.get("platformio.ini")?.replace("= uno", "= pro8MHzatmega328") ?? "");
  return project;
}

/** Writes all of `project` into `folder`, or nothing if one of its files is there already. */
export async function writeStarter(folder: string, project: Project): Promise<void> {
  const files = [...project].map(([name, text]) => [join(folder, name), text] as const);
  const [taken] = files.find(([path]) => existsSync(path)) ?? [];
  if (taken !== undefined) {
    throw new WattomataError("this file exists already, so nothing was written", {
      place: { file: taken },
      nextStep: "Name a new folder, as in: wattomata init my-device",
    });
  }
  await writeFiles(files);
}
