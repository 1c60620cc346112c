import type { TraceChunk } from "../src/measurement/trace/types.js";

export interface Sample {
  value: number;
  volts?: number;
  digital?: number;
  clipped?: boolean;
}

/** Gathers single samples into chunks, for meters that send a few thousand a second at most. */
export class ChunkBuilder {
  private samples: Sample[] = [];
  private edges: number[] = [];
  private done: TraceChunk[] = [];

  /** Without `period_s` the samples are uneven. */
  constructor(private readonly period_s?: number) {}

  /** A sample that does not start exactly where the last one ended begins a new chunk. */
  add(sample: Sample, start_s: number, end_s: number): void {
    if (this.edges.at(-1) !== start_s) {
      this.close();
      this.edges.push(start_s);
    }
    this.samples.push(sample);
    this.edges.push(end_s);
  }

  take(): TraceChunk[] {
    this.close();
    return this.done.splice(0);
  }

  private close(): void {
    const samples = this.samples.splice(0);
    const edges = this.edges.splice(0);
    const [first] = samples;
    const [start_s = 0] = edges;
    if (!first) return;
    const period_s = this.period_s ?? ((edges.at(-1) ?? 0) - start_s) / samples.length;
    const chunk: TraceChunk = { start_s, period_s, values: Float64Array.from(samples, ({ value }) => value) };
    if (this.period_s === undefined) chunk.edges_s = Float64Array.from(edges);
    if (first.volts !== undefined) chunk.volts = Float64Array.from(samples, ({ volts }) => volts ?? Number.NaN);
    if (first.digital !== undefined) chunk.digital = Uint32Array.from(samples, ({ digital }) => digital ?? 0);
    if (samples.some(({ clipped }) => clipped))
      chunk.clipped = Uint8Array.from(samples, ({ clipped }) => (clipped ? 1 : 0));
    this.done.push(chunk);
  }
}
