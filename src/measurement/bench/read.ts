import { statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type * as z from "zod";
import { channelsOf } from "../../../drivers/check-settings.js";
import { checkFormatVersion } from "../../core/errors.js";
import { type Observer, silent } from "../../core/observer.js";
import { readText } from "../../core/text.js";
import { MAX_YAML_BYTES, YamlFile } from "../../core/yaml-file.js";
import { validate } from "../../core/yaml-schema.js";
import type { ProgramOptions } from "../../device/firmware/program.js";
import { TARGETS } from "../../device/firmware/targets.js";
import { markerFault } from "./marker.js";
import { benchSchema } from "./schema.js";

const FORMAT_VERSION = 1;
const SIMULATED = "simulated";

/** A bench file's settings, with quantities in SI. It has either a `board` or a `simulation`. */
export interface Bench extends z.output<typeof benchSchema> {
  /** The bench file's folder, in which its commands run. */
  folder: string;
  /** The settings as the file spells them, to be stored with a measurement. */
  asWritten: Record<string, unknown>;
}

function checkBoard(yaml: YamlFile, { board, simulation }: Bench): void {
  if (!board === !simulation) {
    yaml.addError(
      board ? "a bench has a board or a simulation, not both" : "the bench has no board",
      yaml.placeOf(["simulation"], "key"),
      'Give either "board:" or "simulation:".',
    );
  }
  if (!board || board.target === "posix") return;
  if (board.port === undefined && !board.program) {
    yaml.addError(
      "board.port is missing",
      yaml.placeOf(["board"], "key"),
      '"wattomata doctor" lists the serial ports. For a log that comes through a program, give board.program.',
    );
  }
  if (!board.build && TARGETS[board.target].buildTool !== "make") {
    yaml.addError("board.build is missing", yaml.placeOf(["board"], "key"), "Give the command that builds {firmware}.");
  }
}

/** Reads the text of a bench file. `file` names it in messages, and places the paths in it. */
export function parseBench(text: string, file: string, observer: Observer = silent): Bench {
  const yaml = new YamlFile(text, file);
  const asWritten = (yaml.data ?? {}) as Record<string, unknown>;
  checkFormatVersion("bench file", asWritten.version ?? FORMAT_VERSION, FORMAT_VERSION, file);
  const settings = validate(yaml, benchSchema);
  const simulation = settings.simulation === null ? {} : settings.simulation;
  const bench = { ...settings, simulation, folder: resolve(dirname(file)), asWritten };
  checkBoard(yaml, bench);
  const fault = bench.meter && markerFault(bench.marker, channelsOf(bench.meter));
  if (fault) yaml.addError(fault.reason, yaml.placeOf(["marker"]), fault.nextStep);
  yaml.throwErrors();
  for (const warning of yaml.pitfalls()) observer.warn(warning);
  return bench;
}

/** A simulated board with a PPK2 at 3.3 V and a marker wire. */
export function simulatedBench(): Bench {
  return parseBench("simulation: {}\nmeter: { type: ppk2, voltage: 3.3V }\nmarker: D0\n", SIMULATED);
}

/** Reads a bench file. The name `simulated` gives the simulated bench, unless there is a file of that name. */
export async function readBench(file: string, observer: Observer = silent): Promise<Bench> {
  if (file === SIMULATED && !statSync(file, { throwIfNoEntry: false })?.isFile()) return simulatedBench();
  return parseBench(await readText(file, MAX_YAML_BYTES), file, observer);
}

export function programOptionsOf({ board, batch, pulse, dwell }: Bench): ProgramOptions {
  return {
    target: board?.target,
    stubDriver: board ? board.stub_driver : true,
    baudRate: board?.baud,
    defines: board?.defines,
    imageSize_B: board?.image_size,
    batch_s: batch,
    pulse_s: pulse,
    dwell_s: dwell,
  };
}
