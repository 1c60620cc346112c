// Where the viewer finds single samples again, without holding a long recording in memory.
import { at, firstWhere } from "../../../core/arrays.js";
import { chunkEnd } from "../../../measurement/trace/chunk.js";
import { openTrace } from "../../../measurement/trace/open.js";
import { withinSpan } from "../../../measurement/trace/slice.js";
import type { TimeSpan, Trace, TraceChunk } from "../../../measurement/trace/types.js";

export interface SampleSource {
  /** Is given every chunk, in order. */
  add(chunk: TraceChunk): void | Promise<void>;
  /** It may give samples outside the span too. */
  chunks(span: TimeSpan): AsyncIterable<TraceChunk>;
  close?(): Promise<void>;
}

/** What a chunk costs besides its samples, which counts for a meter that sends them singly. */
const CHUNK_OVERHEAD_BYTES = 200;
/** Half of this must hold more than a recording's writer keeps back. */
const RECENT_BYTES = 24e6;
const KEPT_SAMPLES = { min: 1e5, max: 2e6 };

export function bytesOf({ values, otherValues, volts, edges_s, digital, clipped }: TraceChunk): number {
  return [values, otherValues, volts, edges_s, digital, clipped].reduce(
    (sum, part) => sum + (part?.byteLength ?? 0),
    CHUNK_OVERHEAD_BYTES,
  );
}

/** Those of some chunks in time order that touch `span`. */
export function chunksTouching(chunks: readonly TraceChunk[], span: TimeSpan): TraceChunk[] {
  return chunks.slice(
    firstWhere(chunks.length, (index) => chunkEnd(at(chunks, index)) >= span.from_s),
    firstWhere(chunks.length, (index) => at(chunks, index).start_s > span.to_s),
  );
}

async function collect(chunks: AsyncIterable<TraceChunk>): Promise<TraceChunk[]> {
  const all: TraceChunk[] = [];
  for await (const chunk of chunks) all.push(chunk);
  return all;
}

/** For a file that can be read at any position. The last span of some length is kept, for its figures and the next zoom. */
export function seekableSamples(trace: Trace): SampleSource {
  let kept: (TimeSpan & { chunks: Promise<TraceChunk[]> }) | undefined;
  return {
    add(): void {},
    async *chunks(span: TimeSpan): AsyncGenerator<TraceChunk> {
      const samples = (span.to_s - span.from_s) * (trace.rate_Hz ?? 0);
      const isKept = kept && kept.from_s <= span.from_s && kept.to_s >= span.to_s;
      if (!isKept && (samples < KEPT_SAMPLES.min || samples > KEPT_SAMPLES.max)) return yield* trace.chunks(span);
      if (!kept || !isKept) kept = { ...span, chunks: collect(trace.chunks(span)) };
      yield* await kept.chunks.catch((error: unknown) => {
        kept = undefined;
        throw error;
      });
    },
  };
}

/** The latest samples from memory, and earlier ones from the recording that is being written at `file`. */
export class GrowingRecording implements SampleSource {
  private recent: TraceChunk[] = [];
  private bytes = 0;
  private hasDropped = false;
  private opened?: { trace: Promise<Trace>; until_s: number };

  constructor(
    private readonly file: string,
    private readonly maxBytes = RECENT_BYTES,
  ) {}

  add(chunk: TraceChunk): void {
    this.recent.push(chunk);
    this.bytes += bytesOf(chunk);
    if (this.bytes > this.maxBytes) this.dropOldest();
  }

  async *chunks(span: TimeSpan): AsyncGenerator<TraceChunk> {
    const [oldest, held] = [this.recent[0], chunksTouching(this.recent, span)];
    if (this.hasDropped && oldest && span.from_s < oldest.start_s) {
      const older = { from_s: span.from_s, to_s: Math.min(span.to_s, oldest.start_s - 1e-3 * oldest.period_s) };
      for await (const chunk of (await this.openUntil(older.to_s)).chunks(older)) {
        const part = withinSpan(chunk, older);
        if (part) yield part;
      }
    }
    yield* held;
  }

  private dropOldest(): void {
    let count = 0;
    while (this.bytes > 0.9 * this.maxBytes && count < this.recent.length - 1)
      this.bytes -= bytesOf(at(this.recent, count++));
    this.recent = this.recent.slice(count);
    this.hasDropped = true;
  }

  /** An open recording does not see what is appended later. */
  private openUntil(time_s: number): Promise<Trace> {
    if (!this.opened || this.opened.until_s < time_s) {
      const until_s = at(this.recent, Math.floor(this.recent.length / 2)).start_s;
      this.opened = { trace: openTrace(this.file), until_s };
    }
    return this.opened.trace;
  }
}
