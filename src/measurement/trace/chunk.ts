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

/** The supply voltage of a chunk that carries none. A voltage is never guessed. */
export function fixedVoltage({ voltage_V, source, quantity }: TraceHeader): number {
  if (voltage_V !== undefined) return voltage_V;
  throw new WattomataError(`the trace holds ${quantity}s, and no supply voltage is known`, {
    place: { file: source },
    nextStep: "Pass it, as in --voltage 3.3V.",
  });
}

/** Each sample's power. */
export function wattsOf(header: TraceHeader, { values, volts }: TraceChunk): Float64Array {
  if (header.quantity === "power") return values;
  const supply = volts ? undefined : fixedVoltage(header);
  const watts = new Float64Array(values.length);
  for (let index = 0; index < values.length; index++) {
    watts[index] = (values[index] as number) * ((volts ? volts[index] : supply) as number);
  }
  return watts;
}
