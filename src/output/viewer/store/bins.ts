import { chunkEnd } from "../../../measurement/trace/chunk.js";
import type { TimeSpan } from "../../../measurement/trace/types.js";
import { Binner, type TraceUnit } from "../../timeline/binner.js";
import { type Bins, BinWriter, FLAG } from "../../timeline/bins.js";
import { FIELD, GAP_BEFORE, STATISTIC } from "./block-index.js";
import type { TraceStore } from "./store.js";

/** Fewer blocks than this would show as steps on a screen, so the samples are read. */
const MIN_BLOCKS = 700;

/** Bins end at multiples of their width, so that a moving picture does not flicker. */
function gridOf(step_s: number): (start_s: number) => number {
  return (start_s) => (Math.floor(start_s / step_s + 1e-4) + 1) * step_s;
}

/** A span may begin or end within a gap. */
function writerFrom(from_s: number, firstSample_s: number, period_s: number): BinWriter {
  if (firstSample_s - from_s <= period_s / 2) return new BinWriter(firstSample_s);
  const writer = new BinWriter(from_s);
  writer.addGap();
  writer.close(firstSample_s);
  return writer;
}

function finishAt(writer: BinWriter, lastSampleEnd_s: number, to_s: number, period_s: number): Bins {
  if (to_s - lastSampleEnd_s > period_s / 2) {
    writer.addGap();
    writer.close(to_s);
  }
  return writer.finish();
}

function binsOfBlocks(
  { index, period_s }: TraceStore,
  first: number,
  end: number,
  span: TimeSpan,
  step_s: number,
  unit: TraceUnit,
): Bins {
  const writer = writerFrom(span.from_s, index.get(first, FIELD.start), period_s);
  const [group, grid] = [FIELD[unit], gridOf(step_s)];
  let due_s = grid(index.get(first, FIELD.start));
  for (let block = first; block < end; block++) {
    const measured_s = index.get(block, FIELD.measured);
    const end_s = index.get(block, FIELD.end);
    const max = index.get(block, group + STATISTIC.max);
    const mean = measured_s > 0 ? index.get(block, group + STATISTIC.integral) / measured_s : max;
    const flags =
      (index.get(block, FIELD.flags) & ~GAP_BEFORE) | (index.get(block, FIELD.samples) > 1 ? FLAG.merged : 0);
    writer.add(index.get(block, group + STATISTIC.min), mean, max, measured_s, flags);
    writer.addLevels(index.get(block, FIELD.everHigh), index.get(block, FIELD.everLow));
    const isLast = block + 1 === end;
    const hasGap = !isLast && (index.get(block + 1, FIELD.flags) & GAP_BEFORE) !== 0;
    const next_s = hasGap ? index.get(block + 1, FIELD.start) : end_s;
    const isLongGap = next_s - end_s >= step_s;
    if (isLongGap) writer.close(end_s);
    if (hasGap) writer.addGap();
    if (!isLast && !isLongGap && next_s < due_s) continue;
    writer.close(next_s);
    due_s = grid(next_s);
  }
  return finishAt(writer, index.get(end - 1, FIELD.end), span.to_s, period_s);
}

async function binsOfSamples(store: TraceStore, span: TimeSpan, step_s: number, unit: TraceUnit): Promise<Bins> {
  let open: { writer: BinWriter; binner: Binner } | undefined;
  let end_s = span.from_s;
  for await (const chunk of store.chunks(span)) {
    if (!open) {
      const writer = writerFrom(span.from_s, chunk.start_s, chunk.period_s);
      open = {
        writer,
        binner: new Binner(writer, { header: store.header, unit, offset_s: 0, resolution: gridOf(step_s) }),
      };
    }
    open.binner.add(chunk);
    end_s = chunkEnd(chunk);
  }
  open?.binner.close();
  return finishAt(open?.writer ?? new BinWriter(span.from_s), end_s, span.to_s, store.period_s);
}

/** A span in bins of about `step_s`, or of one sample each where those are longer. */
export async function binsOf(store: TraceStore, wanted: TimeSpan, step_s: number, unit: TraceUnit): Promise<Bins> {
  const span = store.clamp(wanted);
  const first = store.index.firstFrom(FIELD.end, span.from_s);
  const end = store.index.firstFrom(FIELD.start, span.to_s);
  return end - first >= MIN_BLOCKS
    ? binsOfBlocks(store, first, end, span, step_s, unit)
    : binsOfSamples(store, span, step_s, unit);
}
