import { firstWhere } from "../../core/arrays.js";
import type { TimeSpan } from "../../measurement/trace/types.js";

/** What happened somewhere within a bin. `merged` says that it holds more than one sample. */
export const FLAG = { clipped: 1, gap: 2, merged: 4 } as const;

/** A trace in intervals of any width, each with its extremes, so that no spike is lost. Without samples, they are NaN. */
export interface Bins {
  /** One more than there are bins. */
  edges_s: Float64Array;
  low: Float32Array;
  mean: Float32Array;
  high: Float32Array;
  flags: Uint8Array;
  /** The bits of the digital channels that were high at some time in the bin, and of those that were low. */
  everHigh: Uint32Array | Uint8Array;
  everLow: Uint32Array | Uint8Array;
}

/** Gathers samples, or finer bins, into bins. */
export class BinWriter {
  private readonly edges: number[] = [];
  private readonly lows: number[] = [];
  private readonly means: number[] = [];
  private readonly highs: number[] = [];
  private readonly flagsOfBins: number[] = [];
  private readonly everHighs: number[] = [];
  private readonly everLows: number[] = [];
  private everHigh = 0;
  private everLow = 0;
  private low = Number.POSITIVE_INFINITY;
  private high = Number.NEGATIVE_INFINITY;
  private area = 0;
  private covered_s = 0;
  private flags = 0;

  constructor(start_s: number) {
    this.edges.push(start_s);
  }

  /** Adds an interval to the open bin. */
  add(low: number, mean: number, high: number, duration_s: number, flags: number): void {
    this.flags |= flags | (this.low <= this.high ? FLAG.merged : 0);
    if (Number.isNaN(mean)) return;
    this.low = Math.min(this.low, low);
    this.high = Math.max(this.high, high);
    this.area += mean * duration_s;
    this.covered_s += duration_s;
  }

  addLevels(everHigh: number, everLow: number): void {
    this.everHigh |= everHigh;
    this.everLow |= everLow;
  }

  addGap(): void {
    this.flags |= FLAG.gap;
  }

  /** Ends the open bin, and opens the next. */
  close(end_s: number): void {
    const empty = this.low > this.high;
    this.edges.push(end_s);
    this.lows.push(empty ? Number.NaN : this.low);
    this.highs.push(empty ? Number.NaN : this.high);
    this.means.push(this.covered_s > 0 ? this.area / this.covered_s : (this.low + this.high) / 2);
    this.flagsOfBins.push(this.flags);
    this.everHighs.push(this.everHigh);
    this.everLows.push(this.everLow);
    this.everHigh = 0;
    this.everLow = 0;
    this.low = Number.POSITIVE_INFINITY;
    this.high = Number.NEGATIVE_INFINITY;
    this.area = 0;
    this.covered_s = 0;
    this.flags = 0;
  }

  finish(): Bins {
    return {
      edges_s: Float64Array.from(this.edges),
      low: Float32Array.from(this.lows),
      mean: Float32Array.from(this.means),
      high: Float32Array.from(this.highs),
      flags: Uint8Array.from(this.flagsOfBins),
      everHigh: Uint32Array.from(this.everHighs),
      everLow: Uint32Array.from(this.everLows),
    };
  }
}

/** The index of the last of the ascending `times` that is not after `time`, and 0 if there is none. */
export function indexAt(times: ArrayLike<number>, time: number): number {
  return Math.max(0, firstWhere(times.length, (index) => (times[index] as number) > time) - 1);
}

/** The bins that touch `span`. Those narrower than one of its `columns` are merged to about that width. */
export function reduceBins(bins: Bins, { from_s, to_s }: TimeSpan, columns: number): Bins {
  const { edges_s, low, mean, high, flags } = bins;
  const last = Math.min(indexAt(edges_s, to_s), mean.length - 1);
  const first = indexAt(edges_s, from_s);
  const column_s = (to_s - from_s) / columns;
  let opened_s = edges_s[first] as number;
  const writer = new BinWriter(opened_s);
  for (let index = first; index <= last; index++) {
    const end_s = edges_s[index + 1] as number;
    const width_s = end_s - (edges_s[index] as number);
    writer.add(low[index] as number, mean[index] as number, high[index] as number, width_s, flags[index] as number);
    writer.addLevels(bins.everHigh[index] as number, bins.everLow[index] as number);
    // A wide neighbour must not be smeared with this bin's extremes.
    const nextIsWide = (edges_s[index + 2] as number) - end_s >= column_s;
    if (index === last || nextIsWide || end_s - opened_s >= column_s) {
      writer.close(end_s);
      opened_s = end_s;
    }
  }
  return writer.finish();
}

/** The bins of `earlier` from `from_s` until `later` begins, and then `later`. */
export function joinBins(earlier: Bins, later: Bins, from_s: number): Bins {
  const first = indexAt(earlier.edges_s, from_s);
  const end = Math.max(first, indexAt(earlier.edges_s, later.edges_s[0] as number));
  const column = (name: keyof Bins): number[] => [...earlier[name].subarray(first, end), ...later[name]];
  return {
    edges_s: Float64Array.from(column("edges_s")),
    low: Float32Array.from(column("low")),
    mean: Float32Array.from(column("mean")),
    high: Float32Array.from(column("high")),
    flags: Uint8Array.from(column("flags")),
    everHigh: Uint32Array.from(column("everHigh")),
    everLow: Uint32Array.from(column("everLow")),
  };
}

/** Bins as the page holds them: rounded, and without what can be told from the rest. */
export interface StoredBins extends Omit<Bins, "edges_s"> {
  steps_ns: Float32Array;
}

/** Ascending times as whole steps, which repeat and so compress. Each step makes up for the rounding of the last. */
export function toSteps(times_s: Float64Array, zero_s = 0): Float32Array {
  let total = 0;
  return Float32Array.from(times_s, (time_s) => {
    const step = Math.fround(Math.round((time_s - zero_s) * 1e9) - total);
    total += step;
    return step;
  });
}

export function fromSteps(steps_ns: Float32Array, zero_s = 0): Float64Array {
  const times_s = new Float64Array(steps_ns.length);
  for (let index = 0, total = 0; index < times_s.length; index++) {
    total += steps_ns[index] as number;
    times_s[index] = zero_s + total / 1e9;
  }
  return times_s;
}

/** Keeps 11 of a float's 23 bits of mantissa: an error of at most 0.025 %. */
export function rounded(values: Float32Array): Float32Array {
  const bits = new Uint32Array(values.slice().buffer);
  return new Float32Array(bits.map((word) => (word + 0x800) & 0xfffff000).buffer);
}

/** Up to eight channels need only a byte. */
function narrowed(levels: Bins["everHigh"]): Bins["everHigh"] {
  return levels.every((word) => word <= 0xff) ? new Uint8Array(levels) : levels;
}

export function storeBins({ edges_s, low, mean, high, flags, everHigh, everLow }: Bins, zero_s = 0): StoredBins {
  const rest = { flags, everHigh: narrowed(everHigh), everLow: narrowed(everLow) };
  const ofMerged = (values: Float32Array): Float32Array =>
    rounded(values.filter((_, index) => (flags[index] as number) & FLAG.merged));
  return { steps_ns: toSteps(edges_s, zero_s), low: ofMerged(low), mean: rounded(mean), high: ofMerged(high), ...rest };
}

export function restoreBins({ steps_ns, mean, flags, everHigh, everLow, ...merged }: StoredBins, zero_s = 0): Bins {
  const [low, high] = [mean.slice(), mean.slice()];
  for (let index = 0, next = 0; index < mean.length; index++) {
    if (!((flags[index] as number) & FLAG.merged)) continue;
    low[index] = merged.low[next] as number;
    high[index] = merged.high[next++] as number;
  }
  return { edges_s: fromSteps(steps_ns, zero_s), low, mean, high, flags, everHigh, everLow };
}
