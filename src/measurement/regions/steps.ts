// Steps in the current, as the peaks of a difference of two adjacent means (a Haar wavelet).
import { firstWhere } from "../../core/arrays.js";
import { extent } from "../../core/statistics.js";
import { resample } from "../trace/resample.js";
import type { Trace, TraceChunk } from "../trace/types.js";

const BLOCK_BITS = 16;
const IN_BLOCK = (1 << BLOCK_BITS) - 1;
const MAX_UINT32 = 2 ** 32 - 1;

/** How finely the current is looked at: in bins of whole samples, and with means of `width` bins. */
export interface StepGrid {
  period_s: number;
  samplesPerBin: number;
  width: number;
}

/** The steps of one direction, in time order. Noise alone gives millions, so each takes only 8 bytes. */
export class StepList {
  length = 0;
  origin_s = 0;
  private readonly samples: Array<Uint32Array | Float64Array> = [];
  private readonly sizes: Float32Array[] = [];

  constructor(private readonly period_s: number) {}

  add(sample: number, size: number): void {
    const [block, index] = [this.length >>> BLOCK_BITS, this.length++ & IN_BLOCK];
    if (index === 0) {
      this.samples.push(new Uint32Array(IN_BLOCK + 1));
      this.sizes.push(new Float32Array(IN_BLOCK + 1));
    }
    const samples = this.samples[block];
    if (sample > MAX_UINT32 && samples instanceof Uint32Array) this.samples[block] = Float64Array.from(samples);
    (this.samples[block] as Float64Array)[index] = sample;
    (this.sizes[block] as Float32Array)[index] = size;
  }

  timeAt(step: number): number {
    const sample = (this.samples[step >>> BLOCK_BITS] as Float64Array)[step & IN_BLOCK] as number;
    return this.origin_s + sample * this.period_s;
  }

  /** In the trace's quantity, and positive. */
  sizeAt(step: number): number {
    return (this.sizes[step >>> BLOCK_BITS] as Float32Array)[step & IN_BLOCK] as number;
  }

  firstFrom(time_s: number): number {
    return firstWhere(this.length, (step) => this.timeAt(step) >= time_s);
  }
}

export interface CurrentSteps {
  rises: StepList;
  falls: StepList;
}

export function spanOfSteps({ rises, falls }: CurrentSteps): [first_s: number, last_s: number] {
  return extent(
    [rises, falls].flatMap((list) => (list.length > 0 ? [list.timeAt(0), list.timeAt(list.length - 1)] : [])),
  );
}

/** Of the peaks within `width` bins of each other, the largest counts. */
class PeakFinder {
  readonly steps: StepList;
  private readonly samplesPerBin: number;
  private readonly width: number;
  private bin = 0;
  private height = 0;
  private before = 0;
  private after = 0;
  private last = 0;

  constructor({ period_s, samplesPerBin, width }: StepGrid) {
    this.samplesPerBin = samplesPerBin;
    this.steps = new StepList(period_s);
    this.width = width;
  }

  add(bin: number, height: number): void {
    if (bin === this.bin + 1) this.after = height;
    if (this.height > 0 && bin - this.bin > this.width) this.keep();
    if (height > this.height) {
      this.bin = bin;
      this.height = height;
      this.before = this.after = this.last;
    }
    this.last = height;
  }

  /** A step's peak is a triangle, so the heights on both sides tell where in its bin it lies, and how high it is. */
  private keep(): void {
    const { height, before, after } = this;
    const slope = height - Math.min(before, after);
    const shift = slope > 0 && before <= height ? (after - before) / (2 * slope) : 0;
    const size = height + Math.abs(shift) * slope;
    this.steps.add(Math.round((this.bin - this.width + shift) * this.samplesPerBin), size / this.width);
    this.height = 0;
  }
}

class HaarFilter {
  readonly rises: PeakFinder;
  readonly falls: PeakFinder;
  private readonly recent: Float64Array;
  private bin = 0;
  private filled = 0;
  private difference = 0;

  constructor(grid: StepGrid) {
    [this.rises, this.falls] = [new PeakFinder(grid), new PeakFinder(grid)];
    this.recent = new Float64Array(2 * grid.width);
  }

  add(values: Float64Array): void {
    const { recent, rises, falls } = this;
    const { length } = recent;
    for (let index = 0; index < values.length; index++) {
      const value = values[index] as number;
      const bin = ++this.bin;
      if (Number.isNaN(value)) {
        if (this.filled > 0) recent.fill(0);
        this.filled = this.difference = 0;
        continue;
      }
      const slot = bin % length;
      this.difference += value - 2 * (recent[(slot + (length >> 1)) % length] as number) + (recent[slot] as number);
      recent[slot] = value;
      if (++this.filled < length) continue;
      rises.add(bin, this.difference);
      falls.add(bin, -this.difference);
    }
  }
}

/** A step is placed between two samples, also where a bin holds several. */
export async function findSteps(trace: Trace, grid: StepGrid): Promise<CurrentSteps> {
  const filter = new HaarFilter(grid);
  const [rises, falls] = [filter.rises.steps, filter.falls.steps];
  const chunks = async function* (): AsyncGenerator<TraceChunk> {
    let isFirst = true;
    for await (const chunk of trace.chunks()) {
      if (isFirst) rises.origin_s = falls.origin_s = chunk.start_s;
      isFirst = false;
      yield chunk;
    }
  };
  for await (const { values } of resample(chunks(), 1 / (grid.period_s * grid.samplesPerBin))) filter.add(values);
  return { rises, falls };
}
