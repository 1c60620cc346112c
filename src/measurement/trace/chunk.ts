import { WattomataError } from "../../core/errors.js";
import type { TraceChunk, TraceHeader } from "./types.js";

/** When sample `index` starts. The index after the last sample gives the chunk's end. */
export function sampleStart(chunk: TraceChunk, index: number): number {
  return chunk.edges_s ? (chunk.edges_s[index] as number) : chunk.start_s + index * chunk.period_s;
}

export function chunkEnd(chunk: TraceChunk): number {
  return sampleStart(chunk, chunk.values.length);
}

/** Whether samples are missing between two consecutive chunks. Less than half a period is rounding. */
export function hasGapBetween(earlier: TraceChunk, later: TraceChunk): boolean {
  return later.start_s - chunkEnd(earlier) > later.period_s / 2;
}

/** Each sample's power. A trace of currents with no known voltage is an error, since a voltage is never guessed. */
export function wattsOf(header: TraceHeader, { values, volts }: TraceChunk): Float64Array {
  if (header.quantity === "power") return values;
  const supply = header.voltage_V;
  if (!volts && supply === undefined) {
    throw new WattomataError("the trace holds currents, and no supply voltage is known", {
      place: { file: header.source },
      nextStep: "Pass it, as in --voltage 3.3V.",
    });
  }
  const watts = new Float64Array(values.length);
  for (let index = 0; index < values.length; index++) {
    watts[index] = (values[index] as number) * ((volts ? volts[index] : supply) as number);
  }
  return watts;
}
