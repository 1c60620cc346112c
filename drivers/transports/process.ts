import { once } from "node:events";
import { WattomataError } from "../../src/core/errors.js";
import type { Link, MeterProgram } from "../link.js";
import { Inbox } from "./inbox.js";
import { startProgram } from "./spawn.js";

const EXIT_WAIT_MS = 3000;
const MAX_ERROR_TEXT = 500;

async function run(command: string, args: string[], stopsOnInput: boolean): Promise<Link> {
  const child = await startProgram([command, ...args], {
    title: "the program",
    nextStep: "Install it, or give its path as the meter's program.",
    hasInput: stopsOnInput,
  });
  child.stdin?.on("error", () => {});
  const inbox = new Inbox(child.stdout);
  let errorText = "";
  child.stdout.on("data", (bytes: Buffer) => inbox.add(bytes));
  child.stderr.on("data", (bytes: Buffer) => {
    errorText = (errorText + bytes).slice(-MAX_ERROR_TEXT);
  });
  const ended = once(child, "close").then(([status, signal]) => {
    const said = errorText.trim() && `: ${errorText.trim()}`;
    const nextStep = "Check that the meter is plugged in, and that the program finds its libraries.";
    inbox.fail(new WattomataError(`"${command}" ended with ${signal ?? `status ${status}`}${said}`, { nextStep }));
  });
  const kill = (): void => {
    child.kill("SIGKILL");
    // A wrapper script's own child may outlive it and keep the pipes open.
    child.stdout.destroy();
    child.stderr.destroy();
  };
  return {
    name: command,
    read: (timeout_s) => inbox.read(timeout_s),
    write: () => Promise.reject(new WattomataError(`"${command}" takes no input`)),
    async close(): Promise<void> {
      if (child.stdin) child.stdin.end("\n");
      else child.kill("SIGTERM");
      const timer = setTimeout(kill, EXIT_WAIT_MS);
      await ended;
      clearTimeout(timer);
    },
  };
}

/** A program on the PATH or at a path. It is run directly, without a shell, and ended by a signal or a line of input. */
export function installedProgram(command: string, { stopsOnInput = false } = {}): MeterProgram {
  return { name: command, run: (args) => run(command, args, stopsOnInput), close: async () => {} };
}
