import { chunkEnd, sampleStart } from "../../measurement/trace/chunk.js";
import { otherQuantity } from "../../measurement/trace/tally.js";
import type { TraceChunk, TraceHeader } from "../../measurement/trace/types.js";
import { type BinWriter, FLAG, indexAt } from "./bins.js";

/** Gives the time by which a bin that starts at `start_s` should end. It is asked with ascending times. */
export type BinResolution = (start_s: number) => number;

export type TraceUnit = "A" | "W";

export interface BinnerSettings {
  header: TraceHeader;
  unit: TraceUnit;
  /** The only digital channel to keep, as bit 0. Default: all, each in its own bit. */
  marker?: string;
  /** Added to the meter's times in what is written. */
  offset_s: number;
  resolution: BinResolution;
}

/** The index of the first sample that starts at or after `time_s`, give or take rounding. */
export function sampleFrom(chunk: TraceChunk, time_s: number): number {
  const count = chunk.values.length;
  if (!chunk.edges_s) return Math.max(0, Math.min(count, Math.ceil((time_s - chunk.start_s) / chunk.period_s - 1e-3)));
  return time_s <= sampleStart(chunk, 0) ? 0 : Math.min(count, indexAt(chunk.edges_s, time_s) + 1);
}

/** The samples in `unit` are `values` times `factor`. A constant voltage goes into the factor, which spares a copy. */
export function valuesIn(
  header: TraceHeader,
  chunk: TraceChunk,
  unit: TraceUnit,
): { values: Float64Array; factor: number } {
  const { quantity, voltage_V = Number.NaN } = header;
  if ((unit === "A") === (quantity === "current")) return { values: chunk.values, factor: 1 };
  if (chunk.volts) return { values: otherQuantity(header, chunk.values, chunk.volts), factor: 1 };
  return { values: chunk.values, factor: unit === "W" ? voltage_V : 1 / voltage_V };
}

/** The bits that are high in some of the samples, and those that are low in some. */
export function levelsIn(digital: Uint32Array, from: number, to: number): [everHigh: number, everLow: number] {
  let some = 0;
  let all = -1;
  let index = from;
  // Four at a time halves the cost, which is that of the loop.
  for (; index + 3 < to; index += 4) {
    const a = (digital[index] as number) | 0;
    const b = (digital[index + 1] as number) | 0;
    const c = (digital[index + 2] as number) | 0;
    const d = (digital[index + 3] as number) | 0;
    some |= a | b | c | d;
    all &= a & b & c & d;
  }
  for (; index < to; index++) {
    some |= digital[index] as number;
    all &= digital[index] as number;
  }
  return [some, ~all];
}

export function isClipped({ clipped }: TraceChunk, from: number, to: number): boolean {
  if (clipped) for (let index = from; index < to; index++) if (clipped[index]) return true;
  return false;
}

function unevenMean(values: Float64Array, edges: Float64Array, from: number, to: number): number {
  let area = 0;
  for (let index = from; index < to; index++) {
    area += (values[index] as number) * ((edges[index + 1] as number) - (edges[index] as number));
  }
  const duration_s = (edges[to] as number) - (edges[from] as number);
  return duration_s > 0 ? area / duration_s : (values[from] as number);
}

/** Streams one trace's chunks into bins. */
export class Binner {
  private readonly shift: number;
  private readonly mask: number;
  /** Where the samples so far end, on the meter's clock. */
  private end_s: number | undefined;
  /** Where the open bin should end. Undefined while no bin is open. */
  private due_s: number | undefined;

  constructor(
    private readonly writer: BinWriter,
    private readonly settings: BinnerSettings,
  ) {
    const { marker, header } = settings;
    this.shift = marker === undefined ? 0 : header.channels.indexOf(marker);
    this.mask = marker === undefined ? 2 ** header.channels.length - 1 : Number(this.shift >= 0);
  }

  /** Adds the samples from index `first` up to `end`. */
  add(chunk: TraceChunk, first = 0, end = chunk.values.length): void {
    const { header, unit, resolution } = this.settings;
    const { values, factor } = valuesIn(header, chunk, unit);
    this.bridgeTo(chunk);
    for (let from = first; from < end; ) {
      this.due_s ??= resolution(sampleStart(chunk, from));
      const to = Math.min(end, Math.max(from + 1, sampleFrom(chunk, this.due_s)));
      this.addSamples(chunk, values, factor, from, to);
      this.end_s = sampleStart(chunk, to);
      if (to < end || chunkEnd(chunk) >= this.due_s) this.close();
      from = to;
    }
  }

  /** Ends the open bin. */
  close(): void {
    if (this.due_s !== undefined) this.writer.close((this.end_s as number) + this.settings.offset_s);
    this.due_s = undefined;
  }

  /** A gap within the open bin only flags it, so that many short gaps cannot swell the result. */
  private bridgeTo({ start_s, period_s }: TraceChunk): void {
    if (this.end_s === undefined || start_s - this.end_s <= period_s / 2) return;
    const within = this.due_s !== undefined && start_s < this.due_s;
    if (!within) this.close();
    this.writer.addGap();
    if (!within) this.writer.close(start_s + this.settings.offset_s);
  }

  private addSamples(chunk: TraceChunk, values: Float64Array, factor: number, from: number, to: number): void {
    let low = Number.POSITIVE_INFINITY;
    let high = Number.NEGATIVE_INFINITY;
    let total = 0;
    for (let index = from; index < to; index++) {
      const value = values[index] as number;
      if (value < low) low = value;
      if (value > high) high = value;
      total += value;
    }
    const mean = chunk.edges_s ? unevenMean(values, chunk.edges_s, from, to) : total / (to - from);
    const duration_s = sampleStart(chunk, to) - sampleStart(chunk, from);
    const flags = (to - from > 1 ? FLAG.merged : 0) | (isClipped(chunk, from, to) ? FLAG.clipped : 0);
    this.writer.add(low * factor, mean * factor, high * factor, duration_s, flags);
    if (!chunk.digital || this.mask === 0) return;
    const [everHigh, everLow] = levelsIn(chunk.digital, from, to);
    this.writer.addLevels((everHigh >>> this.shift) & this.mask, (everLow >>> this.shift) & this.mask);
  }
}
