import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { explainFileError, WattomataError } from "../../core/errors.js";
import { parseJson } from "../../core/json.js";
import { attributeKeys, attributesFileName, attributeValues, RESULT_FILES } from "../dataset/product-line/results.js";
import { runShell, type ShellOptions, type ShellResult } from "./shell.js";
import { ownerTag } from "./workspace.js";

export interface Commands {
  build: string;
  /** Empty for none. */
  clean: string;
  randconfig: string;
  attributes: string;
  keys: string;
}

/** dfatool's conventions. */
export const DEFAULT_COMMANDS: Commands = {
  build: "make",
  clean: "make clean",
  randconfig: "make randconfig",
  attributes: "make nfpvalues",
  keys: "make nfpkeys",
};

export const UNFINISHED_PREFIX = ".unfinished-";

/** The last JSON object that starts a line. `make` echoes its recipes around it. */
export function jsonIn(output: string): unknown {
  const starts = [...output.matchAll(/^[ \t]*\{/gm)].map(({ index }) => index);
  const ends = [...output.matchAll(/\}[ \t\r]*$/gm)].map(({ index }) => index + 1);
  for (const end of ends.slice(-20).reverse()) {
    for (const start of starts.filter((index) => index < end).slice(-200)) {
      try {
        return parseJson(output.slice(start, end), "");
      } catch {
        // Another pair of braces may hold it.
      }
    }
  }
  throw new WattomataError("it printed no JSON object");
}

/** The JSON that a command printed, if `check` takes it, and else why not. */
function printedJson(
  { failure, out }: ShellResult,
  check: (json: unknown) => unknown,
): { json?: unknown; failure?: string } {
  if (failure) return { failure };
  try {
    const json = jsonIn(out);
    check(json);
    return { json };
  } catch (error) {
    if (!(error instanceof WattomataError)) throw error;
    return { failure: `did not print {"GROUP": {"ATTRIBUTE": …}} (${error.reason})` };
  }
}

/** The project's commands, in one workspace. */
export class KconfigProject {
  private readonly config: string;

  constructor(
    private readonly commands: Commands,
    private readonly shell: ShellOptions,
  ) {
    this.config = join(shell.cwd, RESULT_FILES.config);
  }

  /** The `.config` that the project's own command draws, or why it gave none. */
  async randomConfig(seed: number): Promise<{ config?: string; failure?: string }> {
    await rm(this.config, { force: true });
    const { failure } = await runShell(this.commands.randconfig, {
      ...this.shell,
      env: { KCONFIG_SEED: String(seed) },
    });
    const config = failure ? undefined : await readFile(this.config, "utf8").catch(() => undefined);
    return { config, failure: failure ?? (config === undefined ? "wrote no .config" : undefined) };
  }

  /** What the project says of its attributes, or why it says nothing. */
  async keys(config: string): Promise<{ json?: unknown; failure?: string }> {
    await this.configure(config);
    return printedJson(await runShell(this.commands.keys, this.shell), attributeKeys);
  }

  /** Builds and measures a configuration. Its folder appears whole or not at all. Says why, if it failed. */
  async build(config: string, results: string, name: string, repeat: number): Promise<string | undefined> {
    const files = new Map<string, string>([[RESULT_FILES.config, config]]);
    const log = { out: "", err: "" };
    const run = async (command: string): Promise<ShellResult> => {
      const result = await runShell(command, this.shell);
      if (result.isMissing) {
        throw new WattomataError(`"${command}" was not found: ${result.err.trim()}`, {
          nextStep: "Install it, or give another command.",
        });
      }
      log.out += result.out;
      log.err += result.err;
      return result;
    };
    const { measured = [], failure } = await this.buildAndMeasure(config, repeat, run);
    for (const [index, json] of measured.entries())
      files.set(attributesFileName(index + 1), `${JSON.stringify(json)}\n`);
    files.set(RESULT_FILES.out, log.out).set(RESULT_FILES.err, log.err + (failure ? `wattomata: ${failure}\n` : ""));
    await store(results, name, files);
    return failure;
  }

  private async buildAndMeasure(
    config: string,
    repeat: number,
    run: (command: string) => Promise<ShellResult>,
  ): Promise<{ measured?: unknown[]; failure?: string }> {
    const { clean, build, attributes } = this.commands;
    // Some projects need a .config to clean, and some remove it.
    await this.configure(config);
    const cleaned = clean === "" ? undefined : await run(clean);
    if (cleaned?.failure) return { failure: `"${clean}" ${cleaned.failure}` };
    await this.configure(config);
    const built = await run(build);
    if (built.failure) return { failure: `"${build}" ${built.failure}` };
    const measured: unknown[] = [];
    while (measured.length < repeat) {
      const { json, failure } = printedJson(await run(attributes), attributeValues);
      if (failure) return { failure: `"${attributes}" ${failure}` };
      measured.push(json);
    }
    return { measured };
  }

  /** A link in its place is replaced, not written through. */
  private async configure(config: string): Promise<void> {
    await rm(this.config, { force: true });
    await writeFile(this.config, config);
  }
}

async function store(results: string, name: string, files: ReadonlyMap<string, string>): Promise<void> {
  try {
    const draft = join(results, `${UNFINISHED_PREFIX}${ownerTag()}.${name.replaceAll(".", "-")}`);
    await mkdir(draft);
    for (const [file, content] of files) await writeFile(join(draft, file), content);
    await rm(join(results, name), { recursive: true, force: true });
    await rename(draft, join(results, name));
  } catch (error) {
    throw explainFileError(error, results);
  }
}
