// Totals and extremes of consecutive blocks of samples, so that a long span is drawn and summed without reading it.
import { firstWhere } from "../../../core/arrays.js";
import { sampleStart } from "../../../measurement/trace/chunk.js";
import type { TraceChunk, TraceHeader } from "../../../measurement/trace/types.js";
import { isClipped, levelsIn, type TraceUnit, valuesIn } from "../../timeline/binner.js";
import { FLAG } from "../../timeline/bins.js";

/** A block's numbers, by their offset. `A` and `W` each lead a group of `STATISTIC`s. */
export const FIELD = {
  start: 0,
  end: 1,
  measured: 2,
  samples: 3,
  voltSeconds: 4,
  flags: 5,
  everHigh: 6,
  everLow: 7,
  A: 8,
  W: 12,
} as const;
/** `example` is one sample of the block, chosen at random, for histograms. */
export const STATISTIC = { integral: 0, min: 1, max: 2, example: 3 } as const;
/** In a block's flags, beside those of a bin. */
export const GAP_BEFORE = 0x100;

const STRIDE = 16;

export interface IndexLimits {
  maxBlocks: number;
  /** Samples in a block at first. */
  blockSize: number;
}

/** 51 MB. An hour at 100 kS/s ends with 1,024 samples in a block. */
const LIMITS: IndexLimits = { maxBlocks: 400_000, blockSize: 256 };
/** A meter must not wait long while a full index is compacted. */
export const LIVE_LIMITS: IndexLimits = { maxBlocks: 100_000, blockSize: 256 };

/** Writes the integral and the extremes of some samples into `into`, from `offset` on. */
function summarise(
  chunk: TraceChunk,
  values: Float64Array,
  from: number,
  to: number,
  into: Float64Array,
  offset: number,
): void {
  const { edges_s, period_s } = chunk;
  let min = values[from] as number;
  let max = min;
  let sum = 0;
  for (let index = from; index < to; index++) {
    const value = values[index] as number;
    if (value < min) min = value;
    if (value > max) max = value;
    sum += value;
  }
  let integral = edges_s ? 0 : sum * period_s;
  for (let index = from; edges_s && index < to; index++)
    integral += (values[index] as number) * ((edges_s[index + 1] as number) - (edges_s[index] as number));
  into[offset + STATISTIC.integral] = integral;
  into[offset + STATISTIC.min] = min;
  into[offset + STATISTIC.max] = max;
}

function mergeStatistics(data: Float64Array, to: number, from: number, takesExample: boolean): void {
  const { integral, min, max, example } = STATISTIC;
  data[to + integral] = (data[to + integral] as number) + (data[from + integral] as number);
  data[to + min] = Math.min(data[to + min] as number, data[from + min] as number);
  data[to + max] = Math.max(data[to + max] as number, data[from + max] as number);
  if (takesExample) data[to + example] = data[from + example] as number;
}

/** Its memory has a bound: when it is full, neighbouring blocks are merged and new ones are twice as long. */
export class BlockIndex {
  count = 0;
  private readonly data: Float64Array;
  private blockSize: number;
  private seed = 1;

  constructor(
    private readonly header: TraceHeader,
    private readonly limits: IndexLimits = LIMITS,
  ) {
    this.data = new Float64Array((limits.maxBlocks + 1) * STRIDE);
    this.blockSize = limits.blockSize;
  }

  get(block: number, field: number): number {
    return this.data[block * STRIDE + field] as number;
  }

  /** The first block whose start or end is not before `time_s`. */
  firstFrom(field: typeof FIELD.start | typeof FIELD.end, time_s: number): number {
    return firstWhere(this.count, (block) => this.get(block, field) >= time_s);
  }

  add(chunk: TraceChunk, afterGap: boolean): void {
    const signals = { A: valuesIn(this.header, chunk, "A"), W: valuesIn(this.header, chunk, "W") };
    for (let from = 0; from < chunk.values.length; ) {
      const isAfterGap = afterGap && from === 0;
      const room = this.count === 0 || isAfterGap ? 0 : this.blockSize - this.get(this.count - 1, FIELD.samples);
      const to = Math.min(chunk.values.length, from + (room > 0 ? room : this.blockSize));
      this.writeNext(chunk, signals, from, to, isAfterGap);
      if (room > 0) this.merge(this.count - 1, this.count);
      else if (++this.count === this.limits.maxBlocks) this.compact();
      from = to;
    }
  }

  private writeNext(
    chunk: TraceChunk,
    signals: Record<TraceUnit, ReturnType<typeof valuesIn>>,
    from: number,
    to: number,
    afterGap: boolean,
  ): void {
    const { data } = this;
    const base = this.count * STRIDE;
    const measured_s = sampleStart(chunk, to) - sampleStart(chunk, from);
    // The voltage's statistics land where the current's are written next.
    if (chunk.volts) summarise(chunk, chunk.volts, from, to, data, base + FIELD.A);
    data[base + FIELD.voltSeconds] = chunk.volts
      ? (data[base + FIELD.A] as number)
      : (this.header.voltage_V ?? Number.NaN) * measured_s;
    summarise(chunk, signals.A.values, from, to, data, base + FIELD.A);
    if (signals.W.values !== signals.A.values) summarise(chunk, signals.W.values, from, to, data, base + FIELD.W);
    else
      for (let index = 0; index < STATISTIC.example; index++)
        data[base + FIELD.W + index] = data[base + FIELD.A + index] as number;
    const example = from + Math.floor(this.random() * (to - from));
    this.scale(base + FIELD.A, signals.A, example);
    this.scale(base + FIELD.W, signals.W, example);
    const [everHigh, everLow] = chunk.digital ? levelsIn(chunk.digital, from, to) : [0, 0];
    data[base + FIELD.start] = sampleStart(chunk, from);
    data[base + FIELD.end] = sampleStart(chunk, to);
    data[base + FIELD.measured] = measured_s;
    data[base + FIELD.samples] = to - from;
    data[base + FIELD.flags] = (isClipped(chunk, from, to) ? FLAG.clipped : 0) | (afterGap ? GAP_BEFORE : 0);
    data[base + FIELD.everHigh] = everHigh;
    data[base + FIELD.everLow] = everLow;
  }

  private scale(group: number, { values, factor }: ReturnType<typeof valuesIn>, example: number): void {
    const { data } = this;
    data[group + STATISTIC.example] = values[example] as number;
    for (let index = group; index <= group + STATISTIC.example; index++) data[index] = (data[index] as number) * factor;
  }

  /** Park and Miller's generator. An example at a fixed place in each block could alias with a periodic load. */
  private random(): number {
    this.seed = (this.seed * 48_271) % 0x7fffffff;
    return this.seed / 0x7fffffff;
  }

  private merge(into: number, next: number): void {
    const { data } = this;
    const to = into * STRIDE;
    const from = next * STRIDE;
    const flags = data[from + FIELD.flags] as number;
    data[from + FIELD.flags] = flags & GAP_BEFORE ? (flags ^ GAP_BEFORE) | FLAG.gap : flags;
    data[to + FIELD.end] = data[from + FIELD.end] as number;
    for (let field: number = FIELD.measured; field <= FIELD.voltSeconds; field++)
      data[to + field] = (data[to + field] as number) + (data[from + field] as number);
    for (let field: number = FIELD.flags; field <= FIELD.everLow; field++)
      data[to + field] = (data[to + field] as number) | (data[from + field] as number);
    const takesExample = this.random() * this.get(into, FIELD.measured) < this.get(next, FIELD.measured);
    mergeStatistics(data, to + FIELD.A, from + FIELD.A, takesExample);
    mergeStatistics(data, to + FIELD.W, from + FIELD.W, takesExample);
  }

  private compact(): void {
    this.blockSize *= 2;
    // A block across a long gap would draw samples where there are none, so that is the last resort.
    this.mergePairs(
      (block) => this.get(block + 1, FIELD.start) - this.get(block, FIELD.end) <= this.get(block, FIELD.measured),
    );
    if (this.count > 0.75 * this.limits.maxBlocks) this.mergePairs(() => true);
  }

  private mergePairs(mayMerge: (block: number) => boolean): void {
    let kept = 0;
    for (let block = 0; block < this.count; block++, kept++) {
      const merges = block + 1 < this.count && mayMerge(block);
      for (let field = 0; field < STRIDE; field++) this.data[kept * STRIDE + field] = this.get(block, field);
      if (merges) this.merge(kept, ++block);
    }
    this.count = kept;
  }
}
