import type { Automaton, Call } from "../automaton/types.js";
import type { Target } from "./targets.js";

export interface ProgramOptions {
  /** It decides how much log the board holds and how large an image may be. Default: `posix`. */
  target?: Target;
  /** The bench time of one batch, where the runs allow. Default: 30 s. */
  batch_s?: number;
  /** The length of a load pulse, or 0 for none. Default: 0.25 s. */
  pulse_s?: number;
  /** The dwell time of states that have none of their own. */
  dwell_s?: number;
  /** The flash that the plan may take in one image. Default: by target. */
  imageSize_B?: number;
  /** Default: 115200. */
  baudRate?: number;
  /** Replaces the driver by a stub, so that the firmware builds with nothing of the user's. */
  stubDriver?: boolean;
  /** C macros for the port, such as its pins. They override those in the automaton's flags. */
  defines?: Readonly<Record<string, string | number>>;
}

interface Timed {
  /** How long the board sleeps after the step. It is 0 before an interrupt. */
  dwell_s: number;
  /** What the step itself is expected to take, from the data sheet where it is a call or an interrupt. */
  expected_s: number;
}

/** A driver call, with the marker high. */
interface CallStep extends Timed, Call {
  kind: "call";
}

/**
 * The board waits for the interrupt, and from then on this is a call. If `timeLimit_s` passes first, it logs a time-out
 * and skips the rest of the run.
 */
interface InterruptStep extends Timed, Call {
  kind: "interrupt";
  timeLimit_s: number;
}

/**
 * `reset` runs the automaton's reset code. `pulse` switches the load on for `expected_s`. `flush` sends the line of
 * each step since the last flush, that one included; its own line goes out with the next.
 */
interface HarnessStep extends Timed {
  kind: "reset" | "pulse" | "flush";
}

export type ProgramStep = CallStep | InterruptStep | HarnessStep;

/**
 * Whole runs that are recorded in one go. The board sends `begin`, sleeps for the program's `leadIn_s`, takes the
 * steps, and sends the lines that it still holds and then `end`.
 */
export interface Batch {
  /** From 1, through all images. */
  number: number;
  /** The number of the image that holds it. */
  image: number;
  /** A step's index is the sequence number of its log line. */
  steps: ProgramStep[];
  /** Calls and interrupts. */
  calls: number;
  /** The expected bench time. Calls without a data-sheet duration count as instant. */
  duration_s: number;
}

/** What is flashed at one time. */
export interface Image {
  /** From 1. */
  number: number;
  batches: Batch[];
}

/** A plan as the firmware runs it. */
export interface Program {
  /** A 24-bit hash of all that the firmware does. Each log line carries it. */
  id: number;
  automaton: Automaton;
  target: Target;
  baudRate: number;
  stubDriver: boolean;
  defines?: ProgramOptions["defines"];
  /** The most lines that the board holds at one time. */
  logCapacity: number;
  leadIn_s: number;
  images: Image[];
  /** Those of all images, in order. */
  batches: Batch[];
  calls: number;
  duration_s: number;
}

export function isCall(step: ProgramStep): step is CallStep | InterruptStep {
  return step.kind === "call" || step.kind === "interrupt";
}
