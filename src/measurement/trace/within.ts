import { WattomataError } from "../../core/errors.js";
import { formatQuantity } from "../../core/units.js";
import { chunkEnd } from "./chunk.js";
import { sliceChunk, withinSpan } from "./slice.js";
import type { TimeSpan, Trace, TraceChunk } from "./types.js";

/** The chunks of a trace, cut to the samples that reach into the span. It is an error if there are none. */
export async function* chunksWithin(trace: Trace, span: TimeSpan): AsyncGenerator<TraceChunk> {
  let found = false;
  for await (const whole of trace.chunks(span)) {
    if (whole.start_s >= span.to_s) break;
    const chunk = withinSpan(whole, span);
    found ||= chunk !== undefined && chunkEnd(chunk) > chunk.start_s;
    if (chunk) yield chunk;
  }
  if (!found) throw await nothingWithin(trace);
}

async function nothingWithin(trace: Trace): Promise<WattomataError> {
  const place = { file: trace.source };
  let [start_s, end_s] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for await (const chunk of trace.chunks()) [start_s, end_s] = [Math.min(start_s, chunk.start_s), chunkEnd(chunk)];
  if (!(end_s > start_s))
    return new WattomataError("the trace holds no samples that last any time", {
      place,
      nextStep: "Record or export it again.",
    });
  return new WattomataError("there are no samples between --from and --to", {
    place,
    nextStep: `The trace runs from ${formatQuantity(start_s, "s", 6)} to ${formatQuantity(end_s, "s", 6)}.`,
  });
}

/** The part of a trace that `--from` and `--to` choose. Uneven samples are cut at its bounds, and even ones stay whole. */
export function cropped(trace: Trace, span: TimeSpan): Trace {
  const { from_s, to_s } = span;
  const cut = (chunk: TraceChunk): TraceChunk => {
    if (!chunk.edges_s || (chunk.start_s >= from_s && chunkEnd(chunk) <= to_s)) return chunk;
    const edges_s = chunk.edges_s.map((edge_s) => Math.min(to_s, Math.max(from_s, edge_s)));
    return sliceChunk({ ...chunk, edges_s }, 0, chunk.values.length);
  };
  return {
    ...trace,
    async *chunks(asked = span): AsyncGenerator<TraceChunk> {
      if (asked.from_s <= from_s && asked.to_s >= to_s) {
        for await (const chunk of chunksWithin(trace, span)) yield cut(chunk);
        return;
      }
      const both = { from_s: Math.max(from_s, asked.from_s), to_s: Math.min(to_s, asked.to_s) };
      for await (const whole of trace.chunks(both)) {
        if (whole.start_s >= to_s) return;
        const chunk = withinSpan(whole, span);
        if (chunk) yield cut(chunk);
      }
    },
  };
}
