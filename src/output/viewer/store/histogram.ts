import { sum } from "../../../core/statistics.js";
import { sampleStart } from "../../../measurement/trace/chunk.js";
import type { TimeSpan, TraceChunk, TraceHeader } from "../../../measurement/trace/types.js";
import { type TraceUnit, valuesIn } from "../../timeline/binner.js";
import { classEdges, type HistogramAxis, type LevelHistogram } from "../protocol.js";
import { FIELD, STATISTIC } from "./block-index.js";
import { blocksWithin } from "./figures.js";
import type { TraceStore } from "./store.js";

export interface HistogramRequest extends HistogramAxis {
  unit: TraceUnit;
  /** Of a span with more samples, the blocks' random samples are counted. */
  maxSamples: number;
}

/** What reading a block's sample costs, in samples that lie side by side. */
const COST_OF_BLOCK = 8;

class ClassTotals {
  readonly times_s: Float64Array;
  readonly integrals: Float64Array;
  private readonly edges: Float64Array;
  private latest = 0;

  constructor(axis: HistogramAxis) {
    this.edges = Float64Array.from(classEdges(axis));
    const count = this.edges.length - 1;
    [this.edges[0], this.edges[count]] = [Number.NEGATIVE_INFINITY, Number.NaN];
    [this.times_s, this.integrals] = [new Float64Array(count), new Float64Array(count)];
  }

  /** A sample is usually near the one before it, so a search from there is quicker than a logarithm. */
  add(value: number, duration_s: number): void {
    const { edges, times_s, integrals } = this;
    let index = this.latest;
    while (value >= (edges[index + 1] as number)) index++;
    while (value < (edges[index] as number)) index--;
    this.latest = index;
    times_s[index] = (times_s[index] as number) + duration_s;
    integrals[index] = (integrals[index] as number) + value * duration_s;
  }

  /** Of the first and the last sample, only the part within the span counts. */
  addSamples(header: TraceHeader, chunk: TraceChunk, unit: TraceUnit, { from_s, to_s }: TimeSpan): void {
    const { values, factor } = valuesIn(header, chunk, unit);
    const { edges_s, period_s } = chunk;
    const last = values.length - 1;
    for (let index = 0; index <= last; index++) {
      const isWhole = !edges_s && index > 0 && index < last;
      const duration_s = isWhole
        ? period_s
        : Math.min(to_s, sampleStart(chunk, index + 1)) - Math.max(from_s, sampleStart(chunk, index));
      this.add((values[index] as number) * factor, duration_s);
    }
  }
}

function sharesOf(totals: Float64Array): number[] {
  const whole = sum(totals);
  return Array.from(totals, (total) => (whole > 0 ? total / whole : 0));
}

/** The share of the span's time at each level, and that of its charge or energy. */
export async function histogramWithin(
  store: TraceStore,
  wanted: TimeSpan,
  { unit, maxSamples, ...axis }: HistogramRequest,
  stop?: AbortSignal,
): Promise<LevelHistogram> {
  const classes = new ClassTotals(axis);
  const span = store.clamp(wanted);
  const [first, end] = blocksWithin(store, span);
  const isEstimated = span.to_s - span.from_s > maxSamples * store.period_s && first < end;
  const blocks = isEstimated ? store.index.spreadOver(first, end, maxSamples / COST_OF_BLOCK) : undefined;
  if (blocks) {
    const field = FIELD[unit] + STATISTIC.randomSample;
    for (const block of blocks) classes.add(store.index.get(block, field), store.index.get(block, FIELD.measured));
  } else {
    for await (const chunk of store.chunks(span, stop)) classes.addSamples(store.header, chunk, unit, span);
  }
  return {
    ...axis,
    timeShares: sharesOf(classes.times_s),
    integralShares: sharesOf(classes.integrals),
    randomSamples: blocks?.length,
  };
}
