import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import { UsageError } from "./errors.js";

/** One spelling for a file, behind any links, and in its own letter case where the system ignores case. */
function identity(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return resolve(path);
  }
}

/** Refuses outputs that would replace an input or each other. */
export function refuseOverwriting(
  inputs: ReadonlyArray<string | undefined>,
  outputs: ReadonlyArray<string | undefined>,
): void {
  const taken = new Set(inputs.flatMap((path) => (path === undefined ? [] : [identity(path)])));
  for (const path of outputs.filter((output) => output !== undefined)) {
    if (taken.has(identity(path))) {
      throw new UsageError(`${path} is an input or another output, and would be overwritten`, {
        nextStep: "Choose another name.",
      });
    }
    taken.add(identity(path));
  }
}
