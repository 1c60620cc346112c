import { chunkEnd } from "../../../measurement/trace/chunk.js";
import { sliceChunk, withinSpan } from "../../../measurement/trace/slice.js";
import type { TimeSpan, Trace, TraceChunk, TraceHeader } from "../../../measurement/trace/types.js";
import type { TraceUnit } from "../../timeline/binner.js";
import { LEVEL_PROBES, lowLevelOf } from "../../timeline/low-level.js";
import type { TraceStatus } from "../protocol.js";
import { BlockIndex, FIELD, type IndexLimits, STATISTIC } from "./block-index.js";
import type { SampleSource } from "./samples.js";
import { yielding } from "./yielding.js";

const SHORT_CHUNK_SAMPLES = 8192;

async function* shortChunks(chunks: AsyncIterable<TraceChunk>): AsyncGenerator<TraceChunk> {
  for await (const chunk of chunks) {
    const { length } = chunk.values;
    for (let from = 0; from < length; from += SHORT_CHUNK_SAMPLES)
      yield sliceChunk(chunk, from, Math.min(length, from + SHORT_CHUNK_SAMPLES));
  }
}

/** A trace that can be drawn and summed at any zoom while it is still being read or recorded. */
export class TraceStore {
  readonly index: BlockIndex;
  extent: TimeSpan = { from_s: 0, to_s: 0 };
  samples = 0;
  private measured_s = 0;
  private hasVolts = false;
  private everHigh = 0;
  private everLow = 0;

  constructor(
    readonly name: string,
    readonly header: TraceHeader,
    private readonly source: SampleSource,
    limits?: IndexLimits,
  ) {
    this.index = new BlockIndex(header, limits);
  }

  get period_s(): number {
    return this.measured_s / this.samples || 1e-6;
  }

  get hasVoltage(): boolean {
    return this.hasVolts || this.header.voltage_V !== undefined;
  }

  /** The chunk can be drawn at once. Await the result before the next, unless the source is known not to wait. */
  add(chunk: TraceChunk): void | Promise<void> {
    if (chunk.values.length === 0) return;
    const { index, extent, samples } = this;
    index.add(chunk, samples > 0 && chunk.start_s - extent.to_s > chunk.period_s / 2);
    for (let block = index.firstFrom(FIELD.end, chunk.start_s); block < index.count; block++) {
      this.everHigh |= index.get(block, FIELD.everHigh);
      this.everLow |= index.get(block, FIELD.everLow);
    }
    this.extent = { from_s: samples > 0 ? extent.from_s : chunk.start_s, to_s: chunkEnd(chunk) };
    this.samples += chunk.values.length;
    this.measured_s += chunkEnd(chunk) - chunk.start_s;
    this.hasVolts ||= chunk.volts !== undefined;
    return this.source.add(chunk);
  }

  /** The part of `span` that has been added. It is empty or reversed if there is none. */
  clamp({ from_s, to_s }: TimeSpan): TimeSpan {
    return { from_s: Math.max(from_s, this.extent.from_s), to_s: Math.min(to_s, this.extent.to_s) };
  }

  /** The samples that reach into `span`. */
  async *chunks(span: TimeSpan, stop?: AbortSignal): AsyncGenerator<TraceChunk> {
    if (span.from_s >= span.to_s) return;
    for await (const chunk of yielding(this.source.chunks(span))) {
      stop?.throwIfAborted();
      if (chunk.start_s >= span.to_s) return;
      const part = withinSpan(chunk, span);
      if (part) yield part;
    }
  }

  /** What has been added so far, as a trace that stays as it is. Its chunks are short, for work that is slow. */
  snapshot(stop?: AbortSignal): Trace {
    const { extent } = this;
    const read = (span: TimeSpan): AsyncGenerator<TraceChunk> =>
      this.chunks({ from_s: Math.max(extent.from_s, span.from_s), to_s: Math.min(extent.to_s, span.to_s) }, stop);
    return { ...this.header, chunks: (span = extent) => yielding(shortChunks(read(span))) };
  }

  status(): TraceStatus {
    const { name, extent, samples, period_s, everHigh, everLow } = this;
    const { quantity, voltage_V, rate_Hz, channels, simulated = false } = this.header;
    const changing = everHigh & everLow;
    return {
      ...{ name, extent, samples, period_s, rate_Hz, simulated },
      lowLevel: { A: this.lowLevel("A"), W: this.lowLevel("W") },
      voltage_V: this.hasVolts ? undefined : voltage_V,
      units: this.hasVoltage ? ["A", "W"] : [quantity === "current" ? "A" : "W"],
      channels: channels.map((name, bit) => ({ name, bit, changes: ((changing >>> bit) & 1) === 1 })),
    };
  }

  async close(): Promise<void> {
    await this.source.close?.();
  }

  private lowLevel(unit: TraceUnit): number | undefined {
    const { index } = this;
    const meanOf = (block: number): number =>
      index.get(block, FIELD[unit] + STATISTIC.integral) / index.get(block, FIELD.measured);
    return lowLevelOf(Float32Array.from(index.spreadOver(0, index.count, LEVEL_PROBES), meanOf));
  }
}
