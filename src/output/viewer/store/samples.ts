// Where the viewer finds single samples again, without holding a long recording in memory.
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { at, firstWhere } from "../../../core/arrays.js";
import { chunkEnd } from "../../../measurement/trace/chunk.js";
import { openTrace } from "../../../measurement/trace/open.js";
import { createRecording, type RecordingWriter } from "../../../measurement/trace/recording/writer.js";
import { withinSpan } from "../../../measurement/trace/slice.js";
import type { TimeSpan, Trace, TraceChunk, TraceHeader } from "../../../measurement/trace/types.js";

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
const MAX_UNSPOOLED_BYTES = 64e6;

function bytesOf({ values, volts, edges_s, digital, clipped }: TraceChunk): number {
  return [values, volts, edges_s, digital, clipped].reduce(
    (sum, part) => sum + (part?.byteLength ?? 0),
    CHUNK_OVERHEAD_BYTES,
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
      yield* await kept.chunks;
    },
  };
}

/** The latest samples from memory, and earlier ones from the recording that is being written at `file`. */
export class GrowingRecording implements SampleSource {
  protected recent: TraceChunk[] = [];
  protected bytes = 0;
  private hasDropped = false;
  private opened?: { trace: Promise<Trace>; until_s: number };

  constructor(
    protected file: string,
    protected readonly maxBytes = RECENT_BYTES,
  ) {}

  add(chunk: TraceChunk): void | Promise<void> {
    this.keep(chunk);
    this.dropOldest();
  }

  async *chunks(span: TimeSpan): AsyncGenerator<TraceChunk> {
    const { recent } = this;
    const first = firstWhere(recent.length, (index) => chunkEnd(at(recent, index)) >= span.from_s);
    const end = firstWhere(recent.length, (index) => at(recent, index).start_s > span.to_s);
    const [oldest, held] = [recent[0], recent.slice(first, end)];
    if (this.hasDropped && oldest && span.from_s < oldest.start_s) {
      const older = { from_s: span.from_s, to_s: Math.min(span.to_s, oldest.start_s - 1e-3 * oldest.period_s) };
      for await (const chunk of (await this.openUntil(older.to_s)).chunks(older)) {
        const part = withinSpan(chunk, older);
        if (part) yield part;
      }
    }
    yield* held;
  }

  protected keep(chunk: TraceChunk): void {
    this.recent.push(chunk);
    this.bytes += bytesOf(chunk);
  }

  protected dropOldest(): void {
    if (this.bytes <= this.maxBytes) return;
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

/** For samples that cannot be read at any position. Once they outgrow memory, they go to a temporary recording. */
export class SpooledSamples extends GrowingRecording {
  private folder?: string;
  private writer?: RecordingWriter;

  constructor(
    private readonly header: TraceHeader,
    maxBytes = MAX_UNSPOOLED_BYTES,
  ) {
    super("", maxBytes);
  }

  override async add(chunk: TraceChunk): Promise<void> {
    this.keep(chunk);
    if (this.writer) await this.writer.append(chunk);
    else if (this.bytes > this.maxBytes) {
      this.folder = await mkdtemp(join(tmpdir(), "wattomata-view-"));
      this.file = join(this.folder, "samples.wtrace");
      this.writer = await createRecording(this.file, this.header);
      for (const held of this.recent) await this.writer.append(held);
    }
    this.dropOldest();
  }

  async close(): Promise<void> {
    await this.writer?.close().catch(() => {});
    if (this.folder) await rm(this.folder, { recursive: true, force: true });
  }
}
