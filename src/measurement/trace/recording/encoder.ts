import { at } from "../../../core/arrays.js";
import { chunkEnd } from "../chunk.js";
import { sliceChunk } from "../slice.js";
import type { TraceChunk } from "../types.js";
import { encodeChunk, MAX_CHUNK_SAMPLES } from "./format.js";

/** A crash loses at most this much of a recording. */
const MAX_PENDING_S = 1;

function join(chunks: readonly TraceChunk[], count: number): TraceChunk {
  const first = at(chunks, 0);
  const joined = <Values extends Float64Array | Uint32Array | Uint8Array>(
    part: (chunk: TraceChunk) => Values | undefined,
    create: () => Values,
  ): Values | undefined => {
    if (!chunks.some(part)) return undefined;
    const whole = create();
    let offset = 0;
    for (const chunk of chunks) {
      whole.set(part(chunk) ?? [], offset);
      offset += chunk.values.length;
    }
    return whole;
  };
  const span_s = chunkEnd(at(chunks, chunks.length - 1)) - first.start_s;
  return {
    start_s: first.start_s,
    period_s: first.edges_s && span_s > 0 ? span_s / count : first.period_s,
    edges_s: joined(
      ({ edges_s }) => edges_s,
      () => new Float64Array(count + 1),
    ),
    values: joined(
      ({ values }) => values,
      () => new Float64Array(count),
    ) as Float64Array,
    volts: joined(
      ({ volts }) => volts,
      () => new Float64Array(count),
    ),
    digital: joined(
      ({ digital }) => digital,
      () => new Uint32Array(count),
    ),
    clipped: joined(
      ({ clipped }) => clipped,
      () => new Uint8Array(count),
    ),
    otherValues: chunks.some(({ otherValues }) => otherValues)
      ? joined(
          ({ otherValues, values }) => otherValues ?? values,
          () => new Float64Array(count),
        )
      : undefined,
  };
}

/** Turns chunks of any size into the bytes of stored ones, which are large enough to be read quickly. */
export class ChunkEncoder {
  private pending: TraceChunk[] = [];
  private count = 0;

  /** The stored chunks that `chunk` completes. */
  *add(chunk: TraceChunk): Generator<Buffer> {
    for (let from = 0; from < chunk.values.length; ) {
      if (!this.continues(sliceChunk(chunk, from, from + 1))) yield* this.flush();
      const to = Math.min(chunk.values.length, from + MAX_CHUNK_SAMPLES - this.count);
      const part = sliceChunk(chunk, from, to);
      this.pending.push(part);
      this.count += to - from;
      if (this.count === MAX_CHUNK_SAMPLES || chunkEnd(part) - at(this.pending, 0).start_s >= MAX_PENDING_S)
        yield* this.flush();
      from = to;
    }
  }

  /** What is pending, and the mark of a finished recording. */
  *finish(): Generator<Buffer> {
    yield* this.flush();
    yield encodeChunk({ start_s: 0, period_s: 0, values: new Float64Array(0) });
  }

  private *flush(): Generator<Buffer> {
    const { pending, count } = this;
    [this.pending, this.count] = [[], 0];
    if (count > 0) yield encodeChunk(join(pending, count));
  }

  private continues(next: TraceChunk): boolean {
    const [first, last] = [this.pending[0], this.pending.at(-1)];
    if (!first || !last) return true;
    if (!first.edges_s !== !next.edges_s || !first.volts !== !next.volts) return false;
    if (next.edges_s) return next.start_s === chunkEnd(last);
    const expected_s = first.start_s + this.count * first.period_s;
    return next.period_s === first.period_s && Math.abs(next.start_s - expected_s) < 1e-4 * first.period_s;
  }
}
