import { range } from "../../src/core/arrays.js";
import { parseNumber } from "../../src/core/values.js";

export const PERIOD_S = 1e-5;
export const CODES = 1 << 14;
export const RANGES = 5;
export const COUNTER_STEPS = 64;
export const MAX_CURRENT_A = 1;

export const OPCODE = { start: 0x06, stop: 0x07, output: 0x0c, voltage: 0x0d, mode: 0x11, metadata: 0x19 } as const;
export const MODE = { ampere: 1, source: 2 } as const;

export function voltageCommand(volts: number): number[] {
  const millivolts = Math.round(volts * 1000);
  return [OPCODE.voltage, millivolts >> 8, millivolts & 0xff];
}

// The fields of a sample word. Code and range together index the table of currents.
export const codeOf = (word: number): number => word & (CODES - 1);
export const rangeOf = (word: number): number => (word >>> 14) & 7;
export const readingOf = (word: number): number => word & 0x1ffff;
export const counterOf = (word: number): number => (word >>> 18) & (COUNTER_STEPS - 1);
export const logicOf = (word: number): number => word >>> 24;
/** The range is 0 to 4, and the unused bit above it is clear. */
export const isWellFormed = (word: number): boolean => (word & 0x3ffff) < RANGES * CODES;

/** One range's calibration, under the meter's own names. */
export type RangeCalibration = Record<"R" | "GS" | "GI" | "O" | "S" | "I" | "UG", number>;

export interface Metadata {
  ranges: RangeCalibration[];
  /** The ranges whose shunt has no stored value. */
  uncalibrated: number[];
  simulated: boolean;
  /** False only for a simulated meter with ideal range switches, whose raw samples are exact. */
  hasSpikes: boolean;
}

const DEFAULT_SHUNTS = [1031.64, 101.65, 10.15, 0.94, 0.043];
/** What one step of 4 · code stands for at the shunt. */
export const VOLTS_PER_STEP = 1.8 / 163_840;

/** The reply in `text`, once its last line has come. Samples of an earlier stream may stand in front of it. */
export function parseMetadata(text: string): Metadata | undefined {
  const reply = /Calibrated:(?:(?!Calibrated:)[\t\n\r -~])*?\nEND/.exec(text)?.[0];
  if (reply === undefined) return undefined;
  const values = new Map<string, number | undefined>();
  for (const [, key = "", value = ""] of reply.matchAll(/^(\w+):(.*)$/gm)) values.set(key, parseNumber(value));
  // As in the vendor's app, a value that is missing, not a number or zero gives way to the default.
  const ranges = DEFAULT_SHUNTS.map((shunt, index) => {
    const stored = (name: string, fallback: number): number => values.get(name + index) || fallback;
    const gains = { GS: stored("GS", 1), GI: stored("GI", 1), UG: stored("UG", 1) };
    return { R: stored("R", shunt), O: stored("O", 0), S: stored("S", 0), I: stored("I", 0), ...gains };
  });
  if (ranges.some(({ UG }) => UG < 0.9 || UG > 1.1)) for (const coefficients of ranges) coefficients.UG = 1;
  const uncalibrated = range(RANGES).filter((index) => !values.get(`R${index}`));
  return { ranges, uncalibrated, simulated: values.get("Simulated") === 1, hasSpikes: values.get("Spikes") !== 0 };
}

/** The current of every reading. Negative ones stay, since cutting them off would bias a sleep current. */
export function currentTable(ranges: readonly RangeCalibration[], volts: number): Float64Array {
  const table = new Float64Array(RANGES * CODES);
  for (const [index, { R, GS, GI, O, S, I, UG }] of ranges.entries()) {
    for (let code = 0; code < CODES; code++) {
      const x = ((4 * code - O) * VOLTS_PER_STEP) / R;
      table[index * CODES + code] = UG * (GS * x * x + GI * x + S * volts + I);
    }
  }
  return table;
}
