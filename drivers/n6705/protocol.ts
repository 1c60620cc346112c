import type { TraceChunk } from "../../src/measurement/trace/types.js";
import type { MeterSettings } from "../meter.js";
import { withOverRange } from "../scpi.js";

export const MIN_PERIOD_S = 102.4e-6;
export const MAX_RECORDS = 16_384;
export const RECORD_SIZE = 4;
/** The smaller of the two documented sizes. An overrun overwrites records and raises no error. */
export const BUFFER_S = 10;
/** The bits of the questionable status register that mean that the output was shut down. */
export const TRIPS: ReadonlyArray<[bit: number, cause: string]> = [
  [0, "over-voltage"],
  [1, "over-current"],
  [2, "a mains failure"],
  [3, "its power limit"],
  [4, "overheating"],
  [5, "its negative power limit"],
  [6, "negative over-voltage"],
  [9, "an inhibit signal"],
  [11, "a fault on another channel"],
  [12, "oscillation"],
];
/** LIM+, LIM− and UNR: the output is on, but not at its set voltage. */
export const LIMITED = (1 << 7) | (1 << 8) | (1 << 10);

export function channelList({ channel = 1 }: MeterSettings): string {
  return `(@${channel})`;
}

/** Logs the mean current alone, as big-endian floats. All four switches are set, since they fix a record's width. */
export function loggerCommands(settings: MeterSettings): string[] {
  const { rate_Hz, currentRange_A } = settings;
  const period_s = Math.max(MIN_PERIOD_S, rate_Hz ? 1 / rate_Hz : 0);
  const ofChannel = [
    "SENS:ELOG:FUNC:CURR ON",
    "SENS:ELOG:FUNC:VOLT OFF",
    "SENS:ELOG:FUNC:CURR:MINM OFF",
    "SENS:ELOG:FUNC:VOLT:MINM OFF",
    `SENS:ELOG:CURR:RANG:AUTO ${currentRange_A ? "OFF" : "ON"}`,
    ...(currentRange_A ? [`SENS:ELOG:CURR:RANG ${currentRange_A}`] : []),
    `SENS:ELOG:PER ${period_s}`,
    "TRIG:ELOG:SOUR BUS",
  ];
  return ["FORM REAL", "FORM:BORD NORM", ...ofChannel.map((command) => `${command},${channelList(settings)}`)];
}

export function decodeRecords(block: Uint8Array, first: number, period_s: number, range_A: number): TraceChunk {
  const view = new DataView(block.buffer, block.byteOffset, block.length);
  const values = Float64Array.from({ length: block.length / RECORD_SIZE }, (_, n) => view.getFloat32(RECORD_SIZE * n));
  return withOverRange({ start_s: first * period_s, period_s, values }, range_A);
}
