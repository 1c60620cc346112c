import type { TraceChunk } from "../../src/measurement/trace/types.js";
import type { MeterSettings } from "../meter.js";

export const SCPI_PORT = 5025;
export const MIN_PERIOD_S = 102.4e-6;
/** The instrument goes up to a minute, which is of no use for finding calls. */
export const MAX_PERIOD_S = 1;
export const MAX_RECORDS = 16_384;
export const RECORD_SIZE = 4;
/** The smaller of the two documented sizes. An overrun overwrites records and raises no error. */
export const BUFFER_S = 10;
/** Over-range reads 9.91e37, and SCPI's infinity 9.9e37. */
const OVER_RANGE = 9e37;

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

/** Records as a chunk. One that is over range is marked, and stands at `range_A`, the least that it can have been. */
export function decodeRecords(block: Uint8Array, first: number, period_s: number, range_A: number): TraceChunk {
  const view = new DataView(block.buffer, block.byteOffset, block.length);
  const values = new Float64Array(block.length / RECORD_SIZE);
  const chunk: TraceChunk = { start_s: first * period_s, period_s, values };
  for (let index = 0; index < values.length; index++) {
    const amperes = view.getFloat32(RECORD_SIZE * index);
    values[index] = amperes;
    if (Math.abs(amperes) < OVER_RANGE) continue;
    values[index] = amperes < 0 ? -range_A : range_A;
    chunk.clipped ??= new Uint8Array(values.length);
    chunk.clipped[index] = 1;
  }
  return chunk;
}
