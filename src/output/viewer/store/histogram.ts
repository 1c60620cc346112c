import { sum } from "../../../core/statistics.js";
import { sampleStart } from "../../../measurement/trace/chunk.js";
import type { TimeSpan, TraceChunk, TraceHeader } from "../../../measurement/trace/types.js";
import { type TraceUnit, valuesIn } from "../../timeline/binner.js";
import type { LevelHistogram } from "../protocol.js";
import { FIELD, STATISTIC } from "./block-index.js";
import { blocksWithin } from "./figures.js";
import type { TraceStore } from "./store.js";

const CLASSES = 48;
/** The histogram of a span with more samples rests on one sample of each block, if those are enough. */
const MAX_SAMPLES_COUNTED = 1.25e6;
const MIN_EXAMPLES = 1000;

export interface HistogramRange {
  unit: TraceUnit;
  /** Values outside count in the first or the last class. */
  low: number;
  high: number;
  logarithmic: boolean;
}

class ClassTimes {
  readonly times_s = new Float64Array(CLASSES);
  private readonly scale: number;

  constructor(private readonly range: HistogramRange) {
    const { low, high, logarithmic } = range;
    this.scale = CLASSES / (logarithmic ? Math.log(high / low) : high - low);
  }

  add(value: number, duration_s: number): void {
    const { low, logarithmic } = this.range;
    const position = value > low ? this.scale * (logarithmic ? Math.log(value / low) : value - low) : 0;
    const index = position < CLASSES ? position | 0 : CLASSES - 1;
    this.times_s[index] = (this.times_s[index] as number) + duration_s;
  }

  /** Of the first and the last sample, only the part within the span counts. */
  addSamples(header: TraceHeader, chunk: TraceChunk, { from_s, to_s }: TimeSpan): void {
    const { values, factor } = valuesIn(header, chunk, this.range.unit);
    const last = values.length - 1;
    for (let index = 0; index <= last; index++) {
      const isWhole = !chunk.edges_s && index > 0 && index < last;
      const duration_s = isWhole
        ? chunk.period_s
        : Math.min(to_s, sampleStart(chunk, index + 1)) - Math.max(from_s, sampleStart(chunk, index));
      this.add((values[index] as number) * factor, duration_s);
    }
  }
}

/** The share of the span's time at each level. `quick` takes examples wherever there are enough. */
export async function histogramWithin(
  store: TraceStore,
  wanted: TimeSpan,
  range: HistogramRange,
  quick = false,
): Promise<LevelHistogram> {
  const { unit, ...axis } = range;
  const classes = new ClassTimes(range);
  const span = store.clamp(wanted);
  const [first, end] = blocksWithin(store, span);
  const isLong = quick || span.to_s - span.from_s > MAX_SAMPLES_COUNTED * store.period_s;
  const examples = isLong && end - first >= MIN_EXAMPLES ? end - first : undefined;
  if (examples) {
    const example = FIELD[unit] + STATISTIC.example;
    for (let block = first; block < end; block++)
      classes.add(store.index.get(block, example), store.index.get(block, FIELD.measured));
  } else {
    for await (const chunk of store.chunks(span)) classes.addSamples(store.header, chunk, span);
  }
  const total_s = sum(classes.times_s);
  return { ...axis, shares: Array.from(classes.times_s, (time_s) => time_s / total_s || 0), examples };
}
