// Totals and extremes of consecutive blocks of samples, so that a long span is drawn and summed without reading it.
import { firstWhere } from "../../../core/arrays.js";
import { seededRandom } from "../../../core/random.js";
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
/** `randomSample` is one of the block's samples, for the histograms of long spans. */
export const STATISTIC = { integral: 0, min: 1, max: 2, randomSample: 3 } as const;
/** In a block's flags, beside those of a bin. */
export const GAP_BEFORE = 0x100;

const STRIDE = 16;
/** With each new block, a compaction goes through this many old ones. */
const COMPACTION_STEP = 64;

export interface IndexLimits {
  maxBlocks: number;
  /** Samples in a block at first. */
  blockSize: number;
}

/** 51 MB. An hour at 100 kS/s has about 1,000 samples in a block. */
const LIMITS: IndexLimits = { maxBlocks: 400_000, blockSize: 256 };

/** For at most that many samples. Blocks that have their final size from the start need no compaction. */
export function limitsFor(samples: number): IndexLimits {
  return { ...LIMITS, blockSize: Math.max(LIMITS.blockSize, Math.ceil(samples / (0.9 * LIMITS.maxBlocks))) };
}

/** Smaller, since the meter waits while a request goes through all blocks. */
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
  let sum = (to - from) % 2 === 1 ? min : 0;
  // In pairs, so that an addition need not wait for the one before it.
  for (let index = from + ((to - from) % 2); index < to; index += 2) {
    const first = values[index] as number;
    const second = values[index + 1] as number;
    if (first < min) min = first;
    if (first > max) max = first;
    if (second < min) min = second;
    if (second > max) max = second;
    sum += first + second;
  }
  let integral = edges_s ? 0 : sum * period_s;
  for (let index = from; edges_s && index < to; index++)
    integral += (values[index] as number) * ((edges_s[index + 1] as number) - (edges_s[index] as number));
  into[offset + STATISTIC.integral] = integral;
  into[offset + STATISTIC.min] = min;
  into[offset + STATISTIC.max] = max;
}

function mergeStatistics(data: Float64Array, to: number, from: number, takesSample: boolean): void {
  const { integral, min, max, randomSample } = STATISTIC;
  data[to + integral] = (data[to + integral] as number) + (data[from + integral] as number);
  data[to + min] = Math.min(data[to + min] as number, data[from + min] as number);
  data[to + max] = Math.max(data[to + max] as number, data[from + max] as number);
  if (takesSample) data[to + randomSample] = data[from + randomSample] as number;
}

/**
 * Its memory has a bound: when it is full, neighbouring blocks are merged and new ones are twice as long. That is done a
 * few blocks at a time, as in a gap buffer, so that a meter never waits for it.
 */
export class BlockIndex {
  count = 0;
  private readonly data: Float64Array;
  private blockSize: number;
  /** A sample at a fixed place in each block could alias with a periodic load. */
  private readonly random = seededRandom(1);
  private compaction?: { mergesAcrossGaps: boolean };
  /** The blocks that the compaction has been through, and the free places between them and the others. */
  private compacted = 0;
  private hole = 0;

  constructor(
    private readonly header: TraceHeader,
    private readonly limits: IndexLimits = LIMITS,
  ) {
    // Blocks are added during a compaction, which may take two passes.
    this.data = new Float64Array(Math.ceil(limits.maxBlocks * (1 + 3 / COMPACTION_STEP) + 3) * STRIDE);
    this.blockSize = limits.blockSize;
  }

  get(block: number, field: number): number {
    return this.data[this.offsetOf(block) + field] as number;
  }

  /** The first block whose start or end is not before `time_s`. */
  firstFrom(field: typeof FIELD.start | typeof FIELD.end, time_s: number): number {
    return firstWhere(this.count, (block) => this.get(block, field) >= time_s);
  }

  /** All blocks from `first` up to `end`, or a stratified sample of `max`, which no periodic load aliases with. */
  spreadOver(first: number, end: number, max: number): Uint32Array {
    const blocks = new Uint32Array(Math.max(0, Math.min(end - first, Math.ceil(max))));
    const [stride, random] = [(end - first) / blocks.length, seededRandom(1)];
    return blocks.map((_, index) => first + Math.floor((index + random.uniform()) * stride));
  }

  add(chunk: TraceChunk, afterGap: boolean): void {
    const signals = { A: valuesIn(this.header, chunk, "A"), W: valuesIn(this.header, chunk, "W") };
    for (let from = 0; from < chunk.values.length; ) {
      const isAfterGap = afterGap && from === 0;
      const room = this.count === 0 || isAfterGap ? 0 : this.blockSize - this.get(this.count - 1, FIELD.samples);
      const to = Math.min(chunk.values.length, from + (room > 0 ? room : this.blockSize));
      this.writeNext(chunk, signals, from, to, isAfterGap);
      if (room > 0) this.merge(this.offsetOf(this.count - 1), this.offsetOf(this.count));
      else if (++this.count >= this.limits.maxBlocks || this.compaction) this.compactSome();
      from = to;
    }
  }

  private offsetOf(block: number): number {
    return (block < this.compacted ? block : block + this.hole) * STRIDE;
  }

  private writeNext(
    chunk: TraceChunk,
    signals: Record<TraceUnit, ReturnType<typeof valuesIn>>,
    from: number,
    to: number,
    afterGap: boolean,
  ): void {
    const { data } = this;
    const base = this.offsetOf(this.count);
    const measured_s = sampleStart(chunk, to) - sampleStart(chunk, from);
    // The voltage's statistics land where the current's are written next.
    if (chunk.volts) summarise(chunk, chunk.volts, from, to, data, base + FIELD.A);
    data[base + FIELD.voltSeconds] = chunk.volts
      ? (data[base + FIELD.A] as number)
      : (this.header.voltage_V ?? Number.NaN) * measured_s;
    summarise(chunk, signals.A.values, from, to, data, base + FIELD.A);
    if (signals.W.values !== signals.A.values) summarise(chunk, signals.W.values, from, to, data, base + FIELD.W);
    else
      for (let index = 0; index < STATISTIC.randomSample; index++)
        data[base + FIELD.W + index] = data[base + FIELD.A + index] as number;
    const chosen = from + Math.floor(this.random.uniform() * (to - from));
    this.scale(base + FIELD.A, signals.A, chosen);
    this.scale(base + FIELD.W, signals.W, chosen);
    const [everHigh, everLow] = chunk.digital ? levelsIn(chunk.digital, from, to) : [0, 0];
    data[base + FIELD.start] = sampleStart(chunk, from);
    data[base + FIELD.end] = sampleStart(chunk, to);
    data[base + FIELD.measured] = measured_s;
    data[base + FIELD.samples] = to - from;
    data[base + FIELD.flags] = (isClipped(chunk, from, to) ? FLAG.clipped : 0) | (afterGap ? GAP_BEFORE : 0);
    data[base + FIELD.everHigh] = everHigh;
    data[base + FIELD.everLow] = everLow;
  }

  private scale(group: number, { values, factor }: ReturnType<typeof valuesIn>, chosen: number): void {
    const { data } = this;
    data[group + STATISTIC.randomSample] = values[chosen] as number;
    for (let index = group; index <= group + STATISTIC.randomSample; index++)
      data[index] = (data[index] as number) * factor;
  }

  /** Adds the block at the offset `from` to the one at `to`. */
  private merge(to: number, from: number): void {
    const { data } = this;
    const flags = data[from + FIELD.flags] as number;
    data[from + FIELD.flags] = flags & GAP_BEFORE ? (flags ^ GAP_BEFORE) | FLAG.gap : flags;
    data[to + FIELD.end] = data[from + FIELD.end] as number;
    for (let field: number = FIELD.measured; field <= FIELD.voltSeconds; field++)
      data[to + field] = (data[to + field] as number) + (data[from + field] as number);
    for (let field: number = FIELD.flags; field <= FIELD.everLow; field++)
      data[to + field] = (data[to + field] as number) | (data[from + field] as number);
    const takesSample =
      this.random.uniform() * (data[to + FIELD.measured] as number) < (data[from + FIELD.measured] as number);
    mergeStatistics(data, to + FIELD.A, from + FIELD.A, takesSample);
    mergeStatistics(data, to + FIELD.W, from + FIELD.W, takesSample);
  }

  private compactSome(): void {
    if (!this.compaction) this.blockSize *= 2;
    this.compaction ??= { mergesAcrossGaps: false };
    const { mergesAcrossGaps } = this.compaction;
    for (let step = 0; step < COMPACTION_STEP && this.compacted < this.count; step++) {
      const block = this.compacted;
      const [from, to] = [this.offsetOf(block), block * STRIDE];
      const gap_s = this.get(block + 1, FIELD.start) - this.get(block, FIELD.end);
      const merges = block + 1 < this.count && (mergesAcrossGaps || gap_s <= this.get(block, FIELD.measured));
      this.data.copyWithin(to, from, from + STRIDE);
      this.compacted++;
      if (!merges) continue;
      this.merge(to, from + STRIDE);
      this.hole++;
      this.count--;
    }
    if (this.compacted < this.count) return;
    this.compacted = this.hole = 0;
    // A block across a long gap draws samples where there are none, so that is the last resort.
    this.compaction = this.count > 0.75 * this.limits.maxBlocks ? { mergesAcrossGaps: true } : undefined;
  }
}
