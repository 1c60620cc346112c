import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { rm } from "node:fs/promises";
import { join, posix, sep } from "node:path";
import { unique } from "../../core/arrays.js";
import { UsageError, WattomataError } from "../../core/errors.js";
import { type KnownWarning, type Observer, silent } from "../../core/observer.js";
import { writeFiles } from "../../core/output.js";
import { packagePath } from "../../core/package-path.js";
import { formatCount } from "../../core/units.js";
import { INITIAL_STATE } from "../automaton/types.js";
import { configHeader, planCMake, planMakefile, splitFlags } from "./c/build-settings.js";
import { realDriver, stubDriver } from "./c/driver-code.js";
import { planSource } from "./c/plan-source.js";
import { callSitesOf } from "./call-sites.js";
import { isCall, type Program } from "./program.js";
import { TARGETS } from "./targets.js";

interface ProjectOptions {
  /** The image that is built by default. Default: 1. */
  image?: number;
}

/** From a file's path, with `/` between folders, to its text. */
export type Project = Map<string, string>;

/** Users fit these to their board, so they are written once and then left alone. */
export const BOARD_FILES: readonly string[] = ["board.c", "board.ld", "port_custom.c", "platformio.ini"];
const PLAN_FILES = { c: "wattomata_plan.c", cpp: "wattomata_plan.cpp" };
const BUILD_SETTINGS = { make: ["plan.mk", planMakefile], cmake: ["plan.cmake", planCMake] } as const;

function filesIn(folder: string, isRecursive: boolean): Project {
  const paths = existsSync(folder) ? readdirSync(folder, { recursive: isRecursive, encoding: "utf8" }) : [];
  const files = paths.filter((path) => statSync(join(folder, path)).isFile()).sort();
  return new Map(files.map((path) => [path.replaceAll(sep, "/"), readFileSync(join(folder, path), "utf8")]));
}

/** The files under a folder of `firmware-harness`, or without `parts` those at its top. */
export function harnessFiles(...parts: string[]): Project {
  return filesIn(packagePath("firmware-harness", ...parts), parts.length > 0);
}

/** Without reset code a run starts wherever the last one ended, which is sound only if its first call does not care. */
function checkResets({ automaton, batches }: Program, observer: Observer): void {
  if (automaton.codegen.reset.length > 0) return;
  const runs = batches.flatMap(({ steps }) => steps.filter(({ kind }) => kind === "reset").slice(1)).length;
  if (runs < 2) return;
  observer.warn({
    code: "no-reset-code",
    message: `the plan has ${formatCount(runs, "run")}, and nothing brings the device back to ${INITIAL_STATE} between them`,
    nextStep: "Add codegen.reset, unless each run's first call resets the device fully.",
  } satisfies KnownWarning);
}

/** The sources of the firmware. With them come the build files of the target's SDK. */
export function generateProject(program: Program, options: ProjectOptions = {}, observer: Observer = silent): Project {
  const { automaton, target, batches, images, stubDriver: isStub } = program;
  const { image = 1 } = options;
  if (!images.some(({ number }) => number === image))
    throw new UsageError(`the plan has ${formatCount(images.length, "image")}, so there is no image ${image}`);
  if (!isStub) checkResets(program, observer);
  const callSites = callSitesOf(
    automaton,
    batches.flatMap(({ steps }) => steps.filter(isCall)),
  );
  const used = unique(callSites.sites.map(({ transition }) => transition));
  const driver = isStub ? stubDriver(used) : realDriver(automaton, used);
  const flags = isStub ? [] : splitFlags(automaton.codegen.flags);
  const planFile = driver.isCpp || target === "arduino" ? PLAN_FILES.cpp : PLAN_FILES.c;
  const project = new Map([...harnessFiles(), ...harnessFiles("ports", target)]);
  project.set(planFile, planSource(program, callSites, driver, planFile));
  project.set("wattomata_config.h", configHeader(program, image, flags));
  const { buildTool, subfolder } = TARGETS[target];
  if (buildTool) {
    for (const [name, text] of harnessFiles(buildTool)) project.set(name, text);
    const [name, write] = BUILD_SETTINGS[buildTool];
    project.set(name, write(planFile, flags));
  }
  const pathOf = (name: string): string => (subfolder && !BOARD_FILES.includes(name) ? `${subfolder}/${name}` : name);
  return new Map([...project].map(([name, text]) => [pathOf(name), text]));
}

function isConfig(name: string): boolean {
  return name.endsWith("wattomata_config.h");
}

/** Writes `project` into `folder`. It replaces an earlier project there, but for its board files, and nothing else. */
export async function writeProject(folder: string, project: Project): Promise<void> {
  const present = [...project.keys()].filter((name) => existsSync(join(folder, name)));
  const foreign = present.find((name) => !BOARD_FILES.includes(name));
  if (foreign !== undefined && !present.some(isConfig)) {
    throw new WattomataError("this file is not from an earlier benchmark, and would be overwritten", {
      place: { file: join(folder, foreign) },
      nextStep: "Choose a new or empty folder.",
    });
  }
  const isKept = (name: string): boolean => BOARD_FILES.includes(name) && present.includes(name);
  // The file that marks the project as generated comes first, so that a run that is killed here can be repeated.
  const files = [...project].sort(([a], [b]) => Number(isConfig(b)) - Number(isConfig(a)));
  await writeFiles(files.flatMap(([name, text]) => (isKept(name) ? [] : [[join(folder, name), text] as const])));
  // A build that takes all sources would find an earlier plan in the other language.
  const sources = posix.dirname([...project.keys()].find(isConfig) ?? ".");
  for (const name of Object.values(PLAN_FILES).map((file) => posix.join(sources, file)))
    if (!project.has(name)) await rm(join(folder, name), { force: true });
}
