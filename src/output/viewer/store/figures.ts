import { sampleStart } from "../../../measurement/trace/chunk.js";
import { figuresOf, joinTallies, NO_TALLY, type Tally, tallyOf } from "../../../measurement/trace/tally.js";
import type { TimeSpan, TraceChunk } from "../../../measurement/trace/types.js";
import { isClipped, type TraceUnit, valuesIn } from "../../timeline/binner.js";
import { FLAG } from "../../timeline/bins.js";
import type { LevelHistogram, SpanFigures } from "../protocol.js";
import { type BlockIndex, FIELD, STATISTIC } from "./block-index.js";
import type { TraceStore } from "./store.js";

const CLASSES = 48;
/** The histogram of a span with more samples rests on one sample of each block, if those are enough. */
const MAX_SAMPLES_COUNTED = 1.5e6;
const MIN_EXAMPLES = 1000;

function tallyOfBlocks(index: BlockIndex, first: number, end: number): Tally {
  const total = (field: number): number => {
    let sum = 0;
    for (let block = first; block < end; block++) sum += index.get(block, field);
    return sum;
  };
  const totals = (group: number): Tally["current"] => {
    let least = Number.POSITIVE_INFINITY;
    let most = Number.NEGATIVE_INFINITY;
    let integral = 0;
    for (let block = first; block < end; block++) {
      integral += index.get(block, group + STATISTIC.integral);
      least = Math.min(least, index.get(block, group + STATISTIC.min));
      most = Math.max(most, index.get(block, group + STATISTIC.max));
    }
    return { integral, least, most };
  };
  return {
    measured_s: total(FIELD.measured),
    voltSeconds: total(FIELD.voltSeconds),
    current: totals(FIELD.A),
    power: totals(FIELD.W),
  };
}

/** The blocks that lie wholly within the span. */
function blocksWithin({ index }: TraceStore, { from_s, to_s }: TimeSpan): [first: number, end: number] {
  return [index.firstFrom(FIELD.start, from_s), index.firstFrom(FIELD.end, to_s)];
}

/** What `trace info` gives for the span: whole blocks come from the index, and the two ends from the samples. */
export async function figuresWithin(store: TraceStore, wanted: TimeSpan): Promise<SpanFigures> {
  const { index, header } = store;
  const span = store.clamp(wanted);
  const [first, end] = blocksWithin(store, span);
  let tally = first < end ? tallyOfBlocks(index, first, end) : NO_TALLY;
  let clipped = false;
  for (let block = first; block < end; block++) clipped ||= (index.get(block, FIELD.flags) & FLAG.clipped) !== 0;
  const ends =
    first < end
      ? [
          { ...span, to_s: index.get(first, FIELD.start) },
          { ...span, from_s: index.get(end - 1, FIELD.end) },
        ]
      : [span];
  for (const part of ends) {
    for await (const chunk of store.chunks(part)) {
      tally = joinTallies(tally, tallyOf(header, chunk, part));
      clipped ||= isClipped(chunk, 0, chunk.values.length);
    }
  }
  const duration_s = Math.max(0, span.to_s - span.from_s);
  const missing_s = duration_s - tally.measured_s;
  return { ...figuresOf(tally), duration_s, gap_s: missing_s > store.period_s / 2 ? missing_s : 0, clipped };
}

export interface HistogramRange {
  unit: TraceUnit;
  /** Values outside count in the first or the last class. */
  low: number;
  high: number;
  logarithmic: boolean;
}

/** The share of the span's time at each level. `quick` takes examples wherever there are enough. */
export async function histogramWithin(
  store: TraceStore,
  wanted: TimeSpan,
  range: HistogramRange,
  quick = false,
): Promise<LevelHistogram> {
  const { unit, low, high, logarithmic } = range;
  const times_s = new Float64Array(CLASSES);
  const scale = CLASSES / (logarithmic ? Math.log(high / low) : high - low);
  const count = (value: number, duration_s: number): void => {
    const position = value > low ? scale * (logarithmic ? Math.log(value / low) : value - low) : 0;
    const index = position < CLASSES ? Math.floor(position) : CLASSES - 1;
    times_s[index] = (times_s[index] as number) + duration_s;
  };
  const span = store.clamp(wanted);
  const [first, end] = blocksWithin(store, span);
  const isLong = quick || span.to_s - span.from_s > MAX_SAMPLES_COUNTED * store.period_s;
  const examples = isLong && end - first >= MIN_EXAMPLES ? end - first : undefined;
  if (examples) {
    for (let block = first; block < end; block++)
      count(store.index.get(block, FIELD[unit] + STATISTIC.example), store.index.get(block, FIELD.measured));
  } else {
    for await (const chunk of store.chunks(span)) countSamples(chunk, valuesIn(store.header, chunk, unit), span, count);
  }
  const total_s = times_s.reduce((sum, time_s) => sum + time_s, 0);
  return { low, high, logarithmic, shares: Array.from(times_s, (time_s) => time_s / total_s || 0), examples };
}

function countSamples(
  chunk: TraceChunk,
  { values, factor }: ReturnType<typeof valuesIn>,
  span: TimeSpan,
  count: (value: number, duration_s: number) => void,
): void {
  for (let index = 0, start_s = Math.max(span.from_s, chunk.start_s); index < values.length; index++) {
    const end_s = Math.min(span.to_s, sampleStart(chunk, index + 1));
    count((values[index] as number) * factor, end_s - start_s);
    start_s = end_s;
  }
}
