// The current on an even grid, so that the detector need not know of uneven times, gaps or a recording's length.
import { at, firstWhere } from "../../../core/arrays.js";
import { ValueTally } from "../../segment/meter/value-tally.js";
import { chunkEnd, hasGapBetween } from "../../trace/chunk.js";
import type { TimeSpan, Trace, TraceChunk } from "../../trace/types.js";
import { amperesOf } from "../currents.js";

/** The bins from `from` up to, but without, `to`. */
export interface BinRange {
  from: number;
  to: number;
}

/** Beyond this many, bins are widened up to `MAX_WIDTH_S`, which still resolves a radio's shortest interval. */
const USUAL_BINS = 2 ** 21;
const MAX_WIDTH_S = 0.5e-3;
/** Beyond this many, they are widened whatever their width. */
const MAX_BINS = 2 ** 25;
/** As a share of a bin. */
const ROUNDING = 1e-6;

/** Mean currents over equal shares of the measured time. Gaps are left out. */
export class CurrentBins {
  values = new Float32Array(2 ** 12);
  width_s = 0;
  samples = 0;
  clippedSamples = 0;
  readonly readings = new ValueTally();
  /** The parts between gaps, each with the measured time before it. */
  readonly parts: Array<TimeSpan & { before_s: number }> = [];
  private count = 0;
  private filled_s = 0;
  private charge_C = 0;

  static async read(trace: Trace): Promise<CurrentBins> {
    const bins = new CurrentBins();
    let previous: TraceChunk | undefined;
    for await (const chunk of trace.chunks()) {
      if (!(chunkEnd(chunk) > chunk.start_s)) continue;
      bins.place(chunk, !previous || hasGapBetween(previous, chunk));
      bins.add(chunk, amperesOf(trace, chunk));
      previous = chunk;
    }
    if (bins.filled_s > ROUNDING * bins.width_s) bins.closeBin();
    bins.values = bins.values.subarray(0, bins.count);
    return bins;
  }

  get span(): TimeSpan {
    return { from_s: this.parts[0]?.from_s ?? 0, to_s: this.parts.at(-1)?.to_s ?? 0 };
  }

  /** When bin `index` starts. At a gap, that is after it. */
  startOf(index: number): number {
    return this.timeAt(index, ROUNDING);
  }

  /** When the bin before `index` ends. At a gap, that is before it. */
  endOf(index: number): number {
    return index >= this.count ? this.span.to_s : this.timeAt(index, -ROUNDING);
  }

  /** The position of a time among the bins, with its fraction. */
  positionOf(time_s: number): number {
    const { parts } = this;
    const part = at(parts, Math.max(0, firstWhere(parts.length, (index) => at(parts, index).from_s > time_s) - 1));
    return (part.before_s + Math.max(0, Math.min(time_s, part.to_s) - part.from_s)) / this.width_s;
  }

  /** The bins that a span touches. */
  rangeOf(start_s: number, end_s: number): BinRange {
    const from = Math.floor(this.positionOf(start_s) + ROUNDING);
    return { from, to: Math.max(from, Math.min(this.count, Math.ceil(this.positionOf(end_s) - ROUNDING))) };
  }

  private timeAt(index: number, side: number): number {
    const { parts, width_s } = this;
    const after = firstWhere(parts.length, (part) => at(parts, part).before_s > (index + side) * width_s);
    const { from_s, to_s, before_s } = at(parts, Math.max(0, after - 1));
    return Math.min(to_s, from_s + Math.max(0, index * width_s - before_s));
  }

  private place(chunk: TraceChunk, followsGap: boolean): void {
    this.width_s ||= chunk.period_s;
    this.readings.add(chunk);
    this.samples += chunk.values.length;
    if (chunk.clipped) for (const flag of chunk.clipped) if (flag) this.clippedSamples++;
    const before_s = this.count * this.width_s + this.filled_s;
    const last = this.parts.at(-1);
    if (last && !followsGap) last.to_s = chunkEnd(chunk);
    else this.parts.push({ from_s: chunk.start_s, to_s: chunkEnd(chunk), before_s });
  }

  private add({ edges_s, period_s }: TraceChunk, amperes: Float64Array): void {
    for (let index = 0; index < amperes.length; ) {
      const fitting = edges_s ? 0 : Math.floor((this.width_s - this.filled_s) / period_s + ROUNDING);
      if (fitting === 0) {
        const length_s = edges_s ? (edges_s[index + 1] as number) - (edges_s[index] as number) : period_s;
        this.spread(amperes[index++] as number, length_s);
        continue;
      }
      const end = Math.min(amperes.length, index + fitting);
      this.filled_s += (end - index) * period_s;
      let total = 0;
      for (; index < end; index++) total += amperes[index] as number;
      this.charge_C += total * period_s;
      if (this.filled_s >= this.width_s * (1 - ROUNDING)) this.closeBin();
    }
  }

  private spread(current_A: number, length_s: number): void {
    for (let left_s = length_s; left_s > 0; ) {
      const taken_s = Math.min(left_s, this.width_s - this.filled_s);
      this.charge_C += current_A * taken_s;
      this.filled_s += taken_s;
      left_s -= taken_s;
      if (this.filled_s >= this.width_s * (1 - ROUNDING)) this.closeBin();
    }
  }

  private closeBin(): void {
    this.values[this.count++] = this.charge_C / this.filled_s;
    this.charge_C = 0;
    this.filled_s = 0;
    if (this.count === this.values.length) this.makeRoom();
  }

  private makeRoom(): void {
    const { values, count } = this;
    if (count >= MAX_BINS || (count >= USUAL_BINS && this.width_s < MAX_WIDTH_S)) {
      values.set(halved(values));
      this.count /= 2;
      this.width_s *= 2;
    } else {
      this.values = new Float32Array(2 * count);
      this.values.set(values);
    }
  }
}

/** The means of neighbouring pairs. An odd last value is left out. */
export function halved(values: Float32Array): Float32Array {
  const means = new Float32Array(values.length >> 1);
  for (let index = 0; index < means.length; index++) {
    means[index] = ((values[2 * index] as number) + (values[2 * index + 1] as number)) / 2;
  }
  return means;
}

export function sumOver(values: Float32Array | Uint8Array, { from, to }: BinRange): number {
  let total = 0;
  for (let index = from; index < to; index++) total += values[index] as number;
  return total;
}

/** The runs of flags that equal `flag`. */
export function runsOf(flags: Uint8Array, flag: 0 | 1): BinRange[] {
  const runs: BinRange[] = [];
  for (let from = flags.indexOf(flag); from >= 0; ) {
    const end = flags.indexOf(1 - flag, from);
    runs.push({ from, to: end < 0 ? flags.length : end });
    from = end < 0 ? -1 : flags.indexOf(flag, end);
  }
  return runs;
}

export const lengthOf = ({ from, to }: BinRange): number => to - from;
