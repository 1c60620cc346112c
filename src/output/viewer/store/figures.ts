import { extent } from "../../../core/statistics.js";
import { chunkEnd } from "../../../measurement/trace/chunk.js";
import { figuresOf, joinTallies, type Tally, tallyOf } from "../../../measurement/trace/tally.js";
import type { TimeSpan } from "../../../measurement/trace/types.js";
import { isClipped } from "../../timeline/binner.js";
import { FLAG } from "../../timeline/bins.js";
import type { SpanFigures } from "../protocol.js";
import { type BlockIndex, FIELD, STATISTIC } from "./block-index.js";
import type { TraceStore } from "./store.js";

/** In one pass and in local variables, since an hour has 350,000 blocks. */
function sumBlocks(index: BlockIndex, first: number, end: number): { tally: Tally; clipped: boolean } {
  let [measured_s, voltSeconds, flags, charge_C, energy_J] = [0, 0, 0, 0, 0];
  let [min_A, min_W] = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
  let [max_A, max_W] = [Number.NEGATIVE_INFINITY, Number.NEGATIVE_INFINITY];
  const { integral, min, max } = STATISTIC;
  const { A, W } = FIELD;
  for (let block = first; block < end; block++) {
    measured_s += index.get(block, FIELD.measured);
    voltSeconds += index.get(block, FIELD.voltSeconds);
    flags |= index.get(block, FIELD.flags);
    charge_C += index.get(block, A + integral);
    energy_J += index.get(block, W + integral);
    min_A = Math.min(min_A, index.get(block, A + min));
    max_A = Math.max(max_A, index.get(block, A + max));
    min_W = Math.min(min_W, index.get(block, W + min));
    max_W = Math.max(max_W, index.get(block, W + max));
  }
  const current = { integral: charge_C, min: min_A, max: max_A };
  const power = { integral: energy_J, min: min_W, max: max_W };
  return { tally: { measured_s, voltSeconds, current, power }, clipped: (flags & FLAG.clipped) !== 0 };
}

/** The blocks that lie wholly within the span. */
export function blocksWithin({ index }: TraceStore, { from_s, to_s }: TimeSpan): [first: number, end: number] {
  return [index.firstFrom(FIELD.start, from_s), index.firstFrom(FIELD.end, to_s)];
}

/** What `trace info` gives for the span: whole blocks come from the index, and the two ends from the samples. */
export async function figuresWithin(store: TraceStore, wanted: TimeSpan): Promise<SpanFigures> {
  const { index, header } = store;
  const span = store.clamp(wanted);
  const [first, end] = blocksWithin(store, span);
  let { tally, clipped } = sumBlocks(index, first, end);
  const ends =
    first < end
      ? [
          { ...span, to_s: index.get(first, FIELD.start) },
          { ...span, from_s: index.get(end - 1, FIELD.end) },
        ]
      : [span];
  // The duration runs from the first sample to the last, also where the span begins or ends in a gap.
  const bounds_s = first < end ? [index.get(first, FIELD.start), index.get(end - 1, FIELD.end)] : [];
  for (const part of ends) {
    for await (const chunk of store.chunks(part)) {
      tally = joinTallies(tally, tallyOf(header, chunk, part));
      clipped ||= isClipped(chunk, 0, chunk.values.length);
      const [from_s, to_s] = [Math.max(part.from_s, chunk.start_s), Math.min(part.to_s, chunkEnd(chunk))];
      if (to_s > from_s) bounds_s.push(from_s, to_s);
    }
  }
  const [start_s, end_s] = bounds_s.length > 0 ? extent(bounds_s) : [span.from_s, span.to_s];
  const duration_s = Math.max(0, end_s - start_s);
  const missing_s = duration_s - tally.measured_s;
  return { ...figuresOf(tally), duration_s, gap_s: missing_s > store.period_s / 2 ? missing_s : 0, clipped };
}
