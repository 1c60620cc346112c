import { type ChildProcessByStdio, spawn } from "node:child_process";
import { once } from "node:events";
import type { Readable, Writable } from "node:stream";
import { messageOf, WattomataError } from "../../src/core/errors.js";

/** Starts a program without a shell, with its output in pipes. `title` names it, and `nextStep` says where it is set. */
export async function startProgram(
  [program = "", ...args]: readonly string[],
  { title, nextStep, folder, hasInput }: { title: string; nextStep: string; folder?: string; hasInput?: boolean },
): Promise<ChildProcessByStdio<Writable | null, Readable, Readable>> {
  try {
    // Some faults are thrown at once, such as a batch file on Windows, and the others come as an event.
    const child = hasInput
      ? spawn(program, args, { cwd: folder, stdio: "pipe" })
      : spawn(program, args, { cwd: folder, stdio: ["ignore", "pipe", "pipe"] });
    await once(child, "spawn");
    return child;
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === "ENOENT";
    const cause = isMissing ? "was not found" : `cannot be started (${messageOf(error)})`;
    throw new WattomataError(`${title} "${program}" ${cause}`, { nextStep });
  }
}
