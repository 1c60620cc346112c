import { at, groupBy } from "../../../core/arrays.js";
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
const MAX_SAMPLED = 8192;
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

function stepOf(values: readonly number[]): number | undefined {
  const distinct = Float64Array.from(new Set(values)).sort();
  const gaps = distinct.subarray(1).map((value, index) => value - at(distinct, index));
  const step = gaps.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY);
  const isWhole = (value: number): boolean => Math.abs(value / step - Math.round(value / step)) < ROUNDING;
  if (gaps.filter((gap) => gap < 1.5 * step).length < 2 || !distinct.every(isWhole)) return undefined;
  const nearZero = values.map((value) => Math.round(value / step)).filter((steps) => steps >= -2 && steps <= 3);
  const counts = [...groupBy(nearZero, (steps) => steps).values()].map(({ length }) => length).sort((a, b) => b - a);
  return sum(counts.slice(0, 2)) >= UNDITHERED * nearZero.length ? step : undefined;
}

/** Watches a trace for the two signs of a meter that does not suit it: too coarse a step, and too small a range. */
export class ValueTally {
  /** An even sample of the values, each followed by the one before it. */
  private pairs: number[] = [];
  private stride = 1;
  private skip = 1;
  private top = Number.NEGATIVE_INFINITY;
  private topSamples = 0;
  private topRuns = 0;
  private starts_s: number[] = [];

  add(chunk: TraceChunk): void {
    const { values } = chunk;
    for (let index = nextAtLeast(values, 0, this.top); index < values.length; ) {
      const value = values[index] as number;
      if (value > this.top) [this.top, this.topSamples, this.topRuns, this.starts_s] = [value, 0, 0, []];
      if (this.topRuns++ < MAX_STARTS) this.starts_s.push(sampleStart(chunk, index));
      for (; values[index] === value; index++) this.topSamples++;
      index = nextAtLeast(values, index, value);
    }
    for (; this.skip < values.length; this.skip += this.stride) {
      const index = Math.max(1, this.skip);
      if (index < values.length) this.pairs.push(values[index] as number, values[index - 1] as number);
      if (this.pairs.length < 2 * MAX_SAMPLED) continue;
      this.pairs = this.pairs.filter((_, place) => place % 4 < 2);
      this.stride = 2 * this.stride + 1;
    }
    this.skip -= values.length;
  }

  limits(): MeterLimits {
    const { pairs, top, topSamples, starts_s } = this;
    const values = pairs.filter((_, place) => place % 2 === 0);
    // A meter with a coarse step reads a sleep as zero, which says nothing about its noise.
    const below = values.flatMap((value, index) => (value < top && value !== 0 ? [index] : []));
    const changing = below.filter((index) => at(values, index) !== at(pairs, 2 * index + 1));
    const isNoisy = changing.length > below.length / 2 && new Set(values).size >= MIN_DISTINCT;
    const hasSettled = below.some((index) => top - at(values, index) < SETTLED * top);
    const isFlat = topSamples >= Math.max(MIN_TOP_SAMPLES, 2 * this.topRuns) && isNoisy && !hasSettled && top > 0;
    return { step: stepOf(values), flatTop: isFlat ? { value: top, samples: topSamples, starts_s } : undefined };
  }
}

function nextAtLeast(values: Float64Array, from: number, least: number): number {
  let index = from;
  while (index < values.length && !((values[index] as number) >= least)) index++;
  return index;
}
