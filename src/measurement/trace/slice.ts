import { firstWhere } from "../../core/arrays.js";
import { chunkEnd, sampleStart } from "./chunk.js";
import type { TimeSpan, TraceChunk } from "./types.js";

export const ALL_TIME: TimeSpan = { from_s: Number.NEGATIVE_INFINITY, to_s: Number.POSITIVE_INFINITY };

/** The samples from `from` up to, but without, `to`. It shares the chunk's memory. */
export function sliceChunk(chunk: TraceChunk, from: number, to: number): TraceChunk {
  const [start_s, end_s] = [sampleStart(chunk, from), sampleStart(chunk, to)];
  return {
    start_s,
    period_s: chunk.edges_s && end_s > start_s ? (end_s - start_s) / (to - from) : chunk.period_s,
    edges_s: chunk.edges_s?.subarray(from, to + 1),
    values: chunk.values.subarray(from, to),
    otherValues: chunk.otherValues?.subarray(from, to),
    volts: chunk.volts?.subarray(from, to),
    digital: chunk.digital?.subarray(from, to),
    clipped: chunk.clipped?.subarray(from, to),
  };
}

/** The parts of a chunk between its NaN values, which become gaps. */
export function* withoutMissing(chunk: TraceChunk): Generator<TraceChunk> {
  const { values } = chunk;
  for (let from = 0; from < values.length; ) {
    const to = nextMissing(values, from);
    if (to > from) yield sliceChunk(chunk, from, to);
    from = to + 1;
  }
}

function nextMissing(values: Float64Array, from: number): number {
  let index = from;
  while (index < values.length && !Number.isNaN(values[index])) index++;
  return index;
}

/** How many samples start before `time_s`. */
function samplesBefore(chunk: TraceChunk, time_s: number): number {
  return firstWhere(chunk.values.length, (index) => sampleStart(chunk, index) >= time_s);
}

/** The samples that lie at least partly within the span, if there are any. */
export function withinSpan(chunk: TraceChunk, { from_s, to_s }: TimeSpan): TraceChunk | undefined {
  // A bound that is meant to fall on a sample's edge misses it by rounding.
  const slack = chunk.period_s * 1e-6;
  const whole = samplesBefore(chunk, from_s - slack);
  const from = whole > 0 && sampleStart(chunk, whole) > from_s + slack ? whole - 1 : whole;
  const to = samplesBefore(chunk, to_s - slack);
  return from < to && chunkEnd(chunk) >= from_s ? sliceChunk(chunk, from, to) : undefined;
}
