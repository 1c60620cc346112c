import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import type { Link } from "../../../drivers/link.js";
import { duplexLink } from "../../../drivers/transports/duplex.js";
import { openLink } from "../../../drivers/transports/open.js";
import { startProgram } from "../../../drivers/transports/spawn.js";
import { WattomataError } from "../../core/errors.js";
import { formatDuration } from "../../core/units.js";
import type { Board, Firmware } from "./board.js";
import { type CommandLine, fillIn } from "./command-line.js";
import type { BoardSettings } from "./schema.js";

const BUILT_FIRMWARE = "benchmark.elf";

const DEFAULT_BUILD: CommandLine[] = [["make", "-C", "{firmware}"]];
const COMMAND_LIMIT_S = 1800;
const OUTPUT_KEPT = 4000;
const LAST_OUTPUT_MS = 500;

async function run(purpose: string, command: string[], folder: string, stop: AbortSignal): Promise<void> {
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
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text: string) => {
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
  throw new WattomataError(`the ${purpose} command ${how}: ${command.join(" ")}\n${output.trimEnd()}`, {
    nextStep,
  });
}

/** Firmware for the host runs as a process, with its standard input and output as the serial line. */
function startProcess(program: string, folder: string): Link {
  if (!existsSync(program)) {
    throw new WattomataError("the build has not made this program", {
      place: { file: program },
      nextStep: "Check board.build in the bench file, or give board.port for a board that runs elsewhere.",
    });
  }
  const child = spawn(program, [], { cwd: folder, stdio: ["pipe", "pipe", "inherit"] });
  const line = Duplex.from({ readable: child.stdout, writable: child.stdin });
  child.on("error", (error) => line.destroy(error));
  return duplexLink(program, line, async () => {
    child.kill("SIGKILL");
    line.destroy();
  });
}

/** A real board, reached through the bench file's commands and serial port. */
export function wiredBoard(settings: BoardSettings, benchFolder: string): Board {
  const { port, baud } = settings;
  const runAll = async (
    purpose: "build" | "flash" | "reset",
    { folder }: Firmware,
    stop: AbortSignal,
  ): Promise<void> => {
    const places = { firmware: resolve(folder), bench: benchFolder, port: port ?? "" };
    for (const command of settings[purpose] ?? (purpose === "build" ? DEFAULT_BUILD : [])) {
      await run(purpose, fillIn(command, places), benchFolder, stop);
    }
  };
  return {
    async load(firmware: Firmware, stop: AbortSignal): Promise<void> {
      await runAll("build", firmware, stop);
      await runAll("flash", firmware, stop);
    },
    reset: (firmware, stop) => runAll("reset", firmware, stop),
    connect: async ({ folder }) =>
      port === undefined ? startProcess(resolve(folder, BUILT_FIRMWARE), benchFolder) : openLink(port, { baud }),
  };
}
