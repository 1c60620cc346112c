import { resolve } from "node:path";
import { UsageError } from "./errors.js";

/** Refuses outputs that would replace an input or each other. */
export function refuseOverwriting(
  inputs: ReadonlyArray<string | undefined>,
  outputs: ReadonlyArray<string | undefined>,
): void {
  const taken = new Set(inputs.flatMap((path) => (path === undefined ? [] : [resolve(path)])));
  for (const path of outputs.filter((output) => output !== undefined)) {
    if (taken.has(resolve(path))) {
      throw new UsageError(`${path} is an input or another output, and would be overwritten`, {
        nextStep: "Choose another name.",
      });
    }
    taken.add(resolve(path));
  }
}
