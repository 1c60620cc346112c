import { execFile } from "node:child_process";
import { packagePath } from "../../src/core/package-path.js";

export const CLI = packagePath("dist", "cli.js");

export interface Outcome {
  status: number;
  out: string;
  err: string;
}

export function runProgram(program: string, args: string[], cwd?: string): Promise<Outcome> {
  return new Promise((resolve) => {
    const child = execFile(program, args, { cwd, maxBuffer: 2 ** 28 }, (error, out, err) =>
      resolve({ status: error ? Number(error.code ?? -1) : 0, out, err }),
    );
    child.stdin?.end();
  });
}

/** Runs the built command as a user does. */
export const wattomata = (args: string[], cwd?: string) => runProgram(process.execPath, [CLI, ...args], cwd);

/** Like `wattomata`, but a failure throws with the command's own message. */
export async function succeed(args: string[], cwd?: string): Promise<Outcome> {
  const outcome = await wattomata(args, cwd);
  if (outcome.status !== 0) throw new Error(`wattomata ${args.join(" ")} exited ${outcome.status}:\n${outcome.err}`);
  return outcome;
}
