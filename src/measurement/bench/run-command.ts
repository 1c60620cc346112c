import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { startProgram } from "../../../drivers/transports/spawn.js";
import { WattomataError } from "../../core/errors.js";
import { formatDuration } from "../../core/units.js";

const COMMAND_LIMIT_S = 1800;
const OUTPUT_KEPT = 4000;
const LAST_OUTPUT_MS = 500;

export interface CommandJob {
  /** Its key under `board` in the bench file. */
  purpose: string;
  folder: string;
  stop: AbortSignal;
  /** An error of ours for a line of the output that says what went wrong. */
  explain?(line: string): WattomataError | undefined;
}

/** Runs one of the bench file's commands to its end, without a shell. */
export async function runCommand(command: string[], { purpose, folder, stop, explain }: CommandJob): Promise<void> {
  const nextStep = `Check board.${purpose} in the bench file.`;
  const script = process.platform === "win32" ? ' Start a .bat or .cmd file with "cmd /c".' : "";
  stop.throwIfAborted();
  const child = await startProgram(command, {
    title: `the ${purpose} command`,
    nextStep: `Install it. ${nextStep}${script}`,
    folder,
  });
  const limit = setTimeout(() => child.kill("SIGKILL"), COMMAND_LIMIT_S * 1000).unref();
  let output = "";
  let explained: WattomataError | undefined;
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text: string) => {
      const lines = (output.slice(output.lastIndexOf("\n") + 1) + text).split("\n").slice(0, -1);
      for (const line of lines) explained ??= explain?.(line);
      output = (output + text).slice(-OUTPUT_KEPT);
    });
  }
  const closed = new Promise((resolve) => child.on("close", resolve));
  // Not "close": a flashing tool may leave a server behind that holds the pipes open.
  const [status] = await once(child, "exit", { signal: stop }).catch(() => {
    child.kill();
    throw stop.reason;
  });
  clearTimeout(limit);
  if (status !== 0) await Promise.race([closed, sleep(LAST_OUTPUT_MS)]);
  for (const stream of [child.stdout, child.stderr]) stream.destroy();
  stop.throwIfAborted();
  if (status === 0) return;
  const how = child.killed
    ? `was stopped after ${formatDuration(COMMAND_LIMIT_S)}`
    : `failed with ${status ?? child.signalCode}`;
  const details = `the ${purpose} command ${how}: ${command.join(" ")}\n${output.trimEnd()}`;
  if (!explained) throw new WattomataError(details, { nextStep });
  throw new WattomataError(`${explained.reason}\n${details}`, explained);
}
