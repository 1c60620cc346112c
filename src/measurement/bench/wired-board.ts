import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import type { Link } from "../../../drivers/link.js";
import { openLink } from "../../../drivers/transports/open.js";
import { WattomataError } from "../../core/errors.js";
import type { Automaton } from "../../device/automaton/types.js";
import { nameInSource } from "../../device/firmware/c/source-lines.js";
import type { Board, Firmware } from "./board.js";
import { type CommandLine, fillIn, type Places } from "./command-line.js";
import { withPlainPaths } from "./plain-paths.js";
import { programLink } from "./program-link.js";
import { runCommand } from "./run-command.js";
import type { BoardSettings } from "./schema.js";

type Purpose = "build" | "flash" | "reset";

const BUILT_FIRMWARE = "benchmark.elf";
const DEFAULT_BUILD: CommandLine[] = [["make", "-C", "{firmware}"]];
const COMPILER_ERROR = /^(.*?):(\d+):(?:\d+:)? (?:fatal )?error: (.*)/;

/** The generated C tells the compiler which of its lines come from the automaton. */
function errorInAutomaton(automaton: Automaton, output: string): WattomataError | undefined {
  const [, file, line, message] = COMPILER_ERROR.exec(output) ?? [];
  if (file !== nameInSource(automaton)) return undefined;
  return new WattomataError(`this does not compile: ${message}`, {
    place: { file: automaton.file ?? file, line: Number(line) },
    nextStep: "Check the C code here against the driver's header, and that the build finds that header.",
  });
}

/** The board's serial line or `program`, or undefined for a `posix` board, which runs only once it has been built. */
export function boardConnector(
  { port, baud, program }: BoardSettings,
  places: Omit<Places, "port">,
): (() => Promise<Link>) | undefined {
  if (program) return () => programLink(fillIn(program, { ...places, port: port ?? "" }), places.bench);
  return port === undefined ? undefined : () => openLink(port, { baud });
}

/** Firmware for the host runs as a process, with its standard input and output as the serial line. */
async function startProcess(program: string, folder: string): Promise<Link> {
  if (existsSync(program)) return programLink([program], folder);
  throw new WattomataError("the build has not made this program", {
    place: { file: program },
    nextStep: "Check board.build in the bench file, or give board.port for a board that runs elsewhere.",
  });
}

/** A real board, reached through the bench file's commands and serial port. */
export function wiredBoard(settings: BoardSettings, bench: string): Board {
  const runAll = (purposes: readonly Purpose[], { folder, program }: Firmware, stop: AbortSignal): Promise<void> =>
    withPlainPaths({ firmware: resolve(folder), bench, port: settings.port ?? "" }, async (placesFor) => {
      const explain = (line: string): WattomataError | undefined => errorInAutomaton(program.automaton, line);
      for (const purpose of purposes) {
        for (const command of settings[purpose] ?? (purpose === "build" ? DEFAULT_BUILD : []))
          await runCommand(fillIn(command, placesFor(command)), { purpose, folder: bench, stop, explain });
      }
    });
  return {
    async load(firmware: Firmware, stop: AbortSignal): Promise<void> {
      // What a stopped run left there may hold stale sources, and CMake refuses a cache that was made under another path.
      await rm(join(firmware.folder, "build"), { recursive: true, force: true });
      await runAll(["build", "flash"], firmware, stop);
    },
    reset: (firmware, stop) => runAll(["reset"], firmware, stop),
    connect: ({ folder }) =>
      boardConnector(settings, { firmware: resolve(folder), bench })?.() ??
      startProcess(resolve(folder, BUILT_FIRMWARE), bench),
  };
}
