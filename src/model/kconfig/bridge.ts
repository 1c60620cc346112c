import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { unique } from "../../core/arrays.js";
import { explainFileError, WattomataError } from "../../core/errors.js";
import { checkShape } from "../../core/json.js";
import { type ProductLine, productLineSchema } from "../dataset/product-line/types.js";
import { BRIDGE_SCRIPT } from "./bridge-script.js";

/** Kconfiglib with one Kconfig file loaded. Configurations are the text of a `.config`. */
export interface Kconfig {
  line: ProductLine;
  /** With defaults filled in, and whatever is not allowed taken out. */
  complete(config: string): Promise<string>;
  /** Those that differ in one choice of the user's: a switch, a choice's member, or a step of a number's range. */
  neighbours(config: string): Promise<string[]>;
  draw(seed: number): Promise<string>;
  close(): void;
}

export interface BridgeOptions {
  /** The Python that has Kconfiglib. By default each one that can be found is tried. */
  python?: string;
  /** Where the file's `source` lines start from; by default its own folder. */
  project?: string;
}

interface Answer {
  result?: unknown;
  missing?: boolean;
  error?: string;
}

interface Bridge {
  ask(request?: [task: string, argument: unknown]): Promise<Answer>;
  close(): void;
}

const MAX_ERROR_TEXT = 1000;

/** The first Python on the PATH is often a virtual environment that cannot see the system's packages. */
function pythons(): string[] {
  const folders = [...(process.env.PATH ?? "").split(delimiter).filter(Boolean), "/usr/bin"];
  const names = process.platform === "win32" ? ["python.exe", "python3.exe", "py.exe"] : ["python3"];
  return unique(folders.flatMap((folder) => names.map((name) => resolve(join(folder, name))))).filter(existsSync);
}

function startBridge(python: string, file: string, cwd: string): Bridge {
  const child = spawn(basename(python) === python ? python : resolve(python), ["-c", BRIDGE_SCRIPT, resolve(file)], {
    cwd,
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  let errorText = "";
  child.stderr.on("data", (bytes: Buffer) => {
    errorText = (errorText + bytes).slice(-MAX_ERROR_TEXT);
  });
  // A Python that has ended shows in the answer that does not come.
  child.stdin.on("error", () => {});
  const ended = new Promise<Answer>((settle) => {
    child.on("error", () => settle({ missing: true }));
    child.on("close", () =>
      settle({
        error: `${python} ended early: ${errorText.trim().split("\n").at(-1)}`,
        missing: !errorText.includes("kconfiglib"),
      }),
    );
  });
  return {
    async ask(request): Promise<Answer> {
      if (request) child.stdin.write(`${JSON.stringify(request)}\n`);
      const next = await Promise.race([lines.next(), ended.then(() => ({ done: true, value: "" }))]);
      return next.done ? ended : (JSON.parse(next.value) as Answer);
    },
    close: () => void child.kill(),
  };
}

function resultOf({ result, error }: Answer, file: string): unknown {
  if (error === undefined) return result;
  throw new WattomataError(`Kconfiglib cannot use this file: ${error}`, {
    place: { file },
    nextStep: "Fix it, and set the environment variables that the project's build sets, such as srctree.",
  });
}

export async function openKconfig(
  file: string,
  { python, project = dirname(file) }: BridgeOptions = {},
): Promise<Kconfig> {
  const bytes = await readFile(file).catch((error: unknown) => Promise.reject(explainFileError(error, file)));
  const candidates = python === undefined ? pythons() : [python];
  for (const candidate of candidates) {
    const { ask, close } = startBridge(candidate, file, project);
    const firstAnswer = await ask();
    if (firstAnswer.missing) continue;
    const identity = {
      project: basename(resolve(project)),
      kconfigHash: createHash("sha256").update(bytes).digest("hex"),
    };
    const call = async <Result>(task: string, argument: unknown): Promise<Result> =>
      resultOf(await ask([task, argument]), file) as Result;
    return {
      line: checkShape(productLineSchema, { ...identity, ...(resultOf(firstAnswer, file) as object) }, file),
      complete: (config) => call("complete", config),
      neighbours: (config) => call("neighbours", config),
      draw: (seed) => call("draw", seed),
      close,
    };
  }
  throw new WattomataError(
    `no Python with Kconfiglib was found${candidates.length > 0 ? ` (tried ${candidates.join(", ")})` : ""}`,
    {
      nextStep:
        "Install it with `apt install python3-kconfiglib` or `pip install kconfiglib`, or name a Python that has it with --python.",
    },
  );
}

/** The rules in a Kconfig file. */
export async function readProductLine(file: string, options: BridgeOptions = {}): Promise<ProductLine> {
  const kconfig = await openKconfig(file, options);
  kconfig.close();
  return kconfig.line;
}
