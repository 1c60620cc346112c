import { at } from "../../core/arrays.js";
import { chunkEnd, sampleStart } from "../../measurement/trace/chunk.js";
import type { TimeSpan } from "../../measurement/trace/types.js";
import { Binner, sampleFrom } from "./binner.js";
import { type Bins, BinWriter } from "./bins.js";
import type { TimelineWithTraces } from "./build.js";

/** Reads a span from the traces again, in about `count` bins. They hold single samples if there are no more than that. */
export async function binsWithin(
  { recordings, timeline: { parts, unit } }: TimelineWithTraces,
  span: TimeSpan,
  count: number,
  signal?: AbortSignal,
): Promise<Bins> {
  const resolution = (start_s: number): number => start_s + (span.to_s - span.from_s) / count;
  let writer: BinWriter | undefined;
  for (const [index, { trace, marker }] of recordings.entries()) {
    const { offset_s, period_s, ...part } = at(parts, index);
    if (part.to_s <= span.from_s || part.from_s >= span.to_s) continue;
    const [from_s, to_s] = [span.from_s - offset_s - period_s, span.to_s - offset_s + period_s];
    let binner: Binner | undefined;
    for await (const chunk of trace.chunks({ from_s, to_s })) {
      if (signal?.aborted || chunk.start_s > to_s) break;
      const [first, end] = [Math.max(0, sampleFrom(chunk, from_s) - 1), sampleFrom(chunk, to_s)];
      if (chunkEnd(chunk) < from_s || first >= end) continue;
      writer ??= new BinWriter(sampleStart(chunk, first) + offset_s);
      binner ??= new Binner(writer, { header: trace, unit, marker, offset_s, resolution });
      binner.add(chunk, first, end);
    }
    binner?.close();
  }
  return (writer ?? new BinWriter(span.from_s)).finish();
}
