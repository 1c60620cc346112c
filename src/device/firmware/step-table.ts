import { WattomataError } from "../../core/errors.js";
import { formatDuration } from "../../core/units.js";
import type { CallSites } from "./call-sites.js";
import { isCall, type ProgramStep } from "./program.js";

/** As in wattomata.h. */
const ACTIONS = { flush: 1, pulse: 2, reset: 3 } as const;
export const FIRST_CALL_ACTION = 4;

const MAX_MICROSECONDS = 2 ** 32 - 1;
const KIND_BYTES = 11;
/** About what a call and each of its arguments' values compile to. */
const SITE_BYTES = 20;
const VALUE_BYTES = 8;

function littleEndian(value: number, bytes: number): number[] {
  return Array.from({ length: bytes }, (_, index) => (value >>> (8 * index)) & 0xff);
}

/** Seven bits a byte, the lowest first. The top bit says that more follow. */
function varint(value: number): number[] {
  return value < 0x80 ? [value] : [0x80 | (value & 0x7f), ...varint(value >>> 7)];
}

export function microseconds(time_s: number): number {
  const count = Math.round(time_s * 1e6);
  if (count <= MAX_MICROSECONDS) return count;
  throw new WattomataError(`the firmware cannot wait for ${formatDuration(time_s)}`, {
    nextStep: "Keep dwell times, pulses and time limits under 71 min.",
  });
}

function spanOf(step: ProgramStep): number {
  if (step.kind === "interrupt") return step.timeLimit_s;
  return step.kind === "pulse" ? step.expected_s : 0;
}

/**
 * Writes the tables that the harness reads from flash. What steps have in common stands once, as a kind: the action
 * (2 bytes), the number of operands (1), the dwell time (4) and the pulse's length or the time limit (4), both in µs.
 * A step is the index of its kind and its operands, as varints. A batch is its length in bytes (4) and its steps.
 */
export class StepTable {
  private readonly kinds = new Map<string, { index: number; bytes: number[] }>();

  constructor(private readonly callSites: CallSites) {}

  encodeBatch(steps: readonly ProgramStep[]): number[] {
    const bytes = steps.flatMap((step) => this.encodeStep(step));
    return [...littleEndian(bytes.length, 4), ...bytes];
  }

  /** The kinds of all steps that were encoded so far. */
  encodeKinds(): number[] {
    return [...this.kinds.values()].flatMap(({ bytes }) => bytes);
  }

  /** An estimate of the flash that each image needs besides its batches. */
  sharedSize(): number {
    const { sites } = this.callSites;
    const values = sites.flatMap((site) => site.arguments.flatMap((one) => (one.kind === "choice" ? one.values : 0)));
    return this.kinds.size * KIND_BYTES + sites.length * SITE_BYTES + values.length * VALUE_BYTES;
  }

  private encodeStep(step: ProgramStep): number[] {
    if (!isCall(step)) return varint(this.kindOf(step, ACTIONS[step.kind], 0));
    const { site, operands } = this.callSites.locate(step);
    return [this.kindOf(step, FIRST_CALL_ACTION + site, operands.length), ...operands].flatMap(varint);
  }

  private kindOf(step: ProgramStep, action: number, operands: number): number {
    const times = [step.dwell_s, spanOf(step)].map(microseconds);
    const key = `${action} ${times}`;
    const kind = this.kinds.get(key) ?? {
      index: this.kinds.size,
      bytes: [...littleEndian(action, 2), operands, ...times.flatMap((time) => littleEndian(time, 4))],
    };
    this.kinds.set(key, kind);
    return kind.index;
  }
}
