import { figuresOf, joinTallies, NO_TALLY, type Tally, tallyOf } from "../../../measurement/trace/tally.js";
import type { TimeSpan } from "../../../measurement/trace/types.js";
import { isClipped } from "../../timeline/binner.js";
import { FLAG } from "../../timeline/bins.js";
import type { SpanFigures } from "../protocol.js";
import { type BlockIndex, FIELD, STATISTIC } from "./block-index.js";
import type { TraceStore } from "./store.js";

function addTotals(totals: Tally["current"], index: BlockIndex, block: number, group: number): void {
  totals.integral += index.get(block, group + STATISTIC.integral);
  totals.least = Math.min(totals.least, index.get(block, group + STATISTIC.min));
  totals.most = Math.max(totals.most, index.get(block, group + STATISTIC.max));
}

function sumBlocks(index: BlockIndex, first: number, end: number): { tally: Tally; clipped: boolean } {
  const tally = { ...NO_TALLY, current: { ...NO_TALLY.current }, power: { ...NO_TALLY.power } };
  let flags = 0;
  for (let block = first; block < end; block++) {
    tally.measured_s += index.get(block, FIELD.measured);
    tally.voltSeconds += index.get(block, FIELD.voltSeconds);
    flags |= index.get(block, FIELD.flags);
    addTotals(tally.current, index, block, FIELD.A);
    addTotals(tally.power, index, block, FIELD.W);
  }
  return { tally, clipped: (flags & FLAG.clipped) !== 0 };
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
