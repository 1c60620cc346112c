import type { Link } from "../../../drivers/link.js";
import type { Meter } from "../../../drivers/meter.js";
import type { Program } from "../../device/firmware/program.js";

/** One image of a program, with the folder that holds its generated project. */
export interface Firmware {
  program: Program;
  image: number;
  folder: string;
}

/** A board that runs the harness. */
export interface Board {
  /** Builds the firmware and puts it on the board. */
  load(firmware: Firmware, stop: AbortSignal): Promise<void>;
  /** Restarts the board, where there is a way to. */
  reset(firmware: Firmware, stop: AbortSignal): Promise<void>;
  connect(firmware: Firmware): Promise<Link>;
}

/** The hardware of a bench, or its simulation. */
export interface Rig {
  board: Board;
  meter?: Meter;
  /** Seconds on the host's clock, which the watchdogs go by. */
  now(): number;
}
