import { at, groupBy, range } from "../../../core/arrays.js";
import { sum } from "../../../core/statistics.js";
import { sampleStart } from "../../trace/chunk.js";
import type { TraceChunk } from "../../trace/types.js";

/** What a trace's values show of its meter, in the trace's quantity. */
export interface MeterLimits {
  /** The step between readings, if it is so coarse that noise does not average it out near zero. */
  step?: number;
  /** The highest reading, if the trace stays at it as a saturated meter does, and when it reaches it. */
  flatTop?: { value: number; samples: number; starts_s: number[] };
}

/** The sample of values is halved when it has this many. */
const MAX_SAMPLED = 4096;
const MAX_STARTS = 10_000;
const MIN_TOP_SAMPLES = 8;
/** A noisy signal has at least this many different values. */
const MIN_DISTINCT = 5;
/** Readings are whole steps to within this share of a step. */
const ROUNDING = 0.02;
/** Without dither, two neighbouring readings make up this share of those near zero. */
const UNDITHERED = 0.95;
/** A signal that comes this close to its top has settled there, and was not cut off. */
const SETTLED = 1e-4;

function stepOf(values: Float64Array): number | undefined {
  const sorted = values.toSorted();
  let step = Number.POSITIVE_INFINITY;
  let neighbours = 0;
  for (let index = 1; index < sorted.length; index++) {
    const gap = (sorted[index] as number) - (sorted[index - 1] as number);
    if (gap === 0 || gap > 1.5 * step) continue;
    neighbours = 1.5 * gap < step ? 1 : neighbours + 1;
    step = Math.min(step, gap);
  }
  const isWhole = (value: number): boolean => Math.abs(value / step - Math.round(value / step)) < ROUNDING;
  if (neighbours < 2 || !sorted.every(isWhole)) return undefined;
  const nearZero = values.map((value) => Math.round(value / step)).filter((steps) => steps >= -2 && steps <= 3);
  const counts = [...groupBy(nearZero, (steps) => steps).values()].map(({ length }) => length).sort((a, b) => b - a);
  return sum(counts.slice(0, 2)) >= UNDITHERED * nearZero.length ? step : undefined;
}

/** Watches a trace for the two signs of a meter that does not suit it: too coarse a step, and too small a range. */
export class ValueTally {
  /** An even sample of the values, and the value before each. */
  private readonly sampled = new Float64Array(MAX_SAMPLED);
  private readonly previous = new Float64Array(MAX_SAMPLED);
  private count = 0;
  private stride = 1;
  private skip = 1;
  private top = Number.NEGATIVE_INFINITY;
  private topSamples = 0;
  private topRuns = 0;
  private readonly starts_s: number[] = [];

  add(chunk: TraceChunk): void {
    const { values } = chunk;
    for (let index = nextAtLeast(values, 0, this.top); index < values.length; ) {
      const value = values[index] as number;
      if (value > this.top) {
        this.top = value;
        this.topSamples = this.topRuns = this.starts_s.length = 0;
      }
      if (this.topRuns++ < MAX_STARTS) this.starts_s.push(sampleStart(chunk, index));
      for (; index < values.length && values[index] === value; index++) this.topSamples++;
      index = nextAtLeast(values, index, value);
    }
    for (; this.skip < values.length; this.skip += this.stride) {
      if (this.skip === 0) continue;
      this.sampled[this.count] = values[this.skip] as number;
      this.previous[this.count] = values[this.skip - 1] as number;
      if (++this.count === MAX_SAMPLED) this.thin();
    }
    this.skip -= values.length;
  }

  /** An odd stride does not fall in step with a load whose period is a power of two. */
  private thin(): void {
    this.count = MAX_SAMPLED / 2;
    this.stride = 2 * this.stride + 1;
    for (const list of [this.sampled, this.previous]) list.set(list.filter((_, index) => index % 2 === 0));
  }

  private isFlatTop(values: Float64Array): boolean {
    const { top, previous } = this;
    if (top <= 0 || this.topSamples < Math.max(MIN_TOP_SAMPLES, 2 * this.topRuns)) return false;
    // A meter with a coarse step reads a sleep as zero, which says nothing about its noise.
    const below = range(values.length).filter((index) => at(values, index) < top && at(values, index) !== 0);
    const changing = below.filter((index) => at(values, index) !== at(previous, index));
    const isNoisy = changing.length > below.length / 2 && new Set(values).size >= MIN_DISTINCT;
    return isNoisy && below.every((index) => top - at(values, index) > SETTLED * top);
  }

  limits(): MeterLimits {
    const values = this.sampled.subarray(0, this.count);
    const flatTop = { value: this.top, samples: this.topSamples, starts_s: this.starts_s };
    return { step: stepOf(values), flatTop: this.isFlatTop(values) ? flatTop : undefined };
  }
}

function nextAtLeast(values: Float64Array, from: number, min: number): number {
  let index = from;
  while (index < values.length && !((values[index] as number) >= min)) index++;
  return index;
}
