import { firstWhere } from "../../../core/arrays.js";
import { chunkEnd, sampleStart, wattsOf } from "../../trace/chunk.js";
import type { Trace, TraceChunk, TraceHeader } from "../../trace/types.js";

/** Where a time goes that falls inside a sample: to that sample's start, to its end, or nowhere. */
export type Snap = "back" | "forward" | "exact";

/** Times at which the energy so far is wanted. They ascend; one that does not is taken as the one before it. */
export interface Probes {
  times: Float64Array;
  snap(index: number): Snap;
}

/** The snapped times, and the energy up to each. Only differences within one reading of the trace mean anything. */
export interface Readings {
  times: Float64Array;
  joules: Float64Array;
}

/** A sample's power is its value times `scale`. A fixed voltage is left as the scale, which spares a copy. */
export function powerOf(header: TraceHeader, chunk: TraceChunk): { values: Float64Array; scale: number } {
  const isScaled = header.quantity === "current" && !chunk.volts && header.voltage_V !== undefined;
  return isScaled
    ? { values: chunk.values, scale: header.voltage_V ?? 1 }
    : { values: wattsOf(header, chunk), scale: 1 };
}

// Each hot loop is a function by itself, which V8 compiles once and keeps.
function sumUp(values: Float64Array, sums: Float64Array): void {
  for (let index = 0, total = 0; index < values.length; index++) {
    total += values[index] as number;
    sums[index + 1] = total;
  }
}

function sumByLength(values: Float64Array, edges_s: Float64Array, sums: Float64Array): void {
  for (let index = 0; index < values.length; index++) {
    const length_s = (edges_s[index + 1] as number) - (edges_s[index] as number);
    sums[index + 1] = (sums[index] as number) + (values[index] as number) * length_s;
  }
}

/** The energy from the start of one chunk to the start of each of its samples. */
class RunningEnergy {
  private sums = new Float64Array(0);
  private scale = 1;
  last_W = 0;

  load(header: TraceHeader, chunk: TraceChunk): void {
    const { values, scale } = powerOf(header, chunk);
    const edges = chunk.edges_s;
    if (this.sums.length <= values.length) this.sums = new Float64Array(values.length + 1);
    if (edges) sumByLength(values, edges, this.sums);
    else sumUp(values, this.sums);
    this.last_W = scale * (values.at(-1) ?? 0);
    this.scale = edges ? scale : scale * chunk.period_s;
  }

  before(sample: number): number {
    return (this.sums[sample] as number) * this.scale;
  }
}

function sampleAt(chunk: TraceChunk, time_s: number): number {
  const { edges_s, start_s, period_s, values } = chunk;
  const index = edges_s
    ? firstWhere(values.length, (sample) => (edges_s[sample + 1] as number) > time_s)
    : Math.floor((time_s - start_s) / period_s);
  return Math.min(Math.max(index, 0), values.length - 1);
}

class Reader implements Readings {
  readonly times: Float64Array;
  readonly joules: Float64Array;
  private next = 0;

  constructor(private readonly probes: Probes) {
    this.times = probes.times;
    this.joules = new Float64Array(this.times.length);
    for (let index = 1; index < this.times.length; index++) {
      this.times[index] = Math.max(this.times[index] as number, this.times[index - 1] as number);
    }
  }

  read(chunk: TraceChunk, energy: RunningEnergy, base_J: number): void {
    const end_s = chunkEnd(chunk);
    for (; this.next < this.times.length && (this.times[this.next] as number) < end_s; this.next++) {
      const time_s = Math.max(this.times[this.next] as number, chunk.start_s);
      const sample = sampleAt(chunk, time_s);
      const from_s = sampleStart(chunk, sample);
      const length_s = sampleStart(chunk, sample + 1) - from_s;
      const snap = time_s > from_s ? this.probes.snap(this.next) : "back";
      const share = snap === "exact" ? (time_s - from_s) / length_s : Number(snap === "forward");
      this.times[this.next] = snap === "forward" ? sampleStart(chunk, sample + 1) : from_s + share * length_s;
      this.joules[this.next] = base_J + energy.before(sample) * (1 - share) + energy.before(sample + 1) * share;
    }
  }

  finish(end_s: number, total_J: number): void {
    this.times.fill(end_s, this.next);
    this.joules.fill(total_J, this.next);
  }
}

/** Answers all the lists in one reading of the stretch that they cover. Their times are snapped in place. */
export async function readEnergies<const Lists extends readonly Probes[]>(
  trace: Trace,
  lists: Lists,
  onProgress?: (share: number) => void,
): Promise<{ [Index in keyof Lists]: Readings }> {
  const readers = lists.map((probes) => new Reader(probes));
  const from_s = Math.min(...readers.map(({ times }) => times[0] ?? Number.POSITIVE_INFINITY));
  const to_s = Math.max(...readers.map(({ times }) => times.at(-1) ?? Number.NEGATIVE_INFINITY));
  const energy = new RunningEnergy();
  let [total_J, end_s] = [0, from_s];
  let last_W: number | undefined;
  for await (const chunk of from_s <= to_s ? trace.chunks({ from_s, to_s }) : []) {
    if (chunk.start_s > to_s) break;
    if (chunk.values.length === 0 || chunkEnd(chunk) < from_s) continue;
    // A gap counts at the last power before it. Only segments in which gaps are negligible are kept.
    if (last_W !== undefined) total_J += last_W * Math.max(0, chunk.start_s - end_s);
    energy.load(trace, chunk);
    last_W = energy.last_W;
    for (const reader of readers) reader.read(chunk, energy, total_J);
    total_J += energy.before(chunk.values.length);
    end_s = chunkEnd(chunk);
    onProgress?.((end_s - from_s) / (to_s - from_s));
  }
  for (const reader of readers) reader.finish(end_s, total_J);
  return readers as { [Index in keyof Lists]: Readings };
}

export function timeSpanned({ times }: Readings, from: number, to: number): number {
  return (times[to] as number) - (times[from] as number);
}

function energySpanned({ joules }: Readings, from: number, to: number): number {
  return (joules[to] as number) - (joules[from] as number);
}

/** The mean power between two readings. It is NaN if no time lies between them. */
export function powerSpanned(readings: Readings, from: number, to: number): number {
  const length_s = timeSpanned(readings, from, to);
  return length_s > 0 ? energySpanned(readings, from, to) / length_s : Number.NaN;
}
