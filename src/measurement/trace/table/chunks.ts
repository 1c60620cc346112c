import { at } from "../../../core/arrays.js";
import type { SampleBlock } from "../signals/samples.js";
import { sliceChunk, withoutMissing } from "../slice.js";
import type { TraceChunk } from "../types.js";
import type { Rows } from "./rows.js";
import type { Clock } from "./times.js";
import type { Grid } from "./timing.js";

function secondsOf(times: Float64Array, { origin, perSecond }: Clock, into: Float64Array): Float64Array {
  for (let row = 0; row < times.length; row++) into[row] = ((times[row] as number) - origin) / perSecond;
  return into;
}

/** Rows at a fixed rate. Their times come from the grid, so that rounding in the table leaves no trace. */
export async function* evenChunks(
  blocks: AsyncIterable<SampleBlock>,
  { period, runs }: Grid,
  clock: Clock,
): AsyncGenerator<TraceChunk> {
  const period_s = period / clock.perSecond;
  let firstRow = 0;
  let run = 0;
  for await (const samples of blocks) {
    const count = samples.values.length;
    for (let from = 0; from < count; ) {
      if (runs[run + 1]?.firstRow === firstRow + from) run++;
      const to = Math.min(count, (runs[run + 1]?.firstRow ?? Number.POSITIVE_INFINITY) - firstRow);
      const { start, firstRow: runRow } = at(runs, run);
      const start_s = (start - clock.origin) / clock.perSecond + (firstRow + from - runRow) * period_s;
      yield* withoutMissing({ ...sliceChunk({ ...samples, start_s, period_s }, from, to), start_s });
      from = to;
    }
    firstRow += count;
  }
}

function unevenChunk(samples: SampleBlock, edges_s: Float64Array, otherwise_s: number): TraceChunk {
  const start_s = at(edges_s, 0);
  const period_s = (at(edges_s, edges_s.length - 1) - start_s) / samples.values.length;
  return { ...samples, start_s, period_s: period_s || otherwise_s, edges_s };
}

/** Rows that each hold until the next. Nothing says how long the last one holds, so it lasts no time. */
export async function* heldChunks(blocks: AsyncIterable<Rows>, clock: Clock): AsyncGenerator<TraceChunk> {
  let waiting: Rows | undefined;
  let period_s = 0;
  const chunkOf = ({ times, ...samples }: Rows, next: Float64Array): TraceChunk => {
    const edges_s = secondsOf(times, clock, new Float64Array(times.length + 1));
    secondsOf(next, clock, edges_s.subarray(-1));
    const chunk = unevenChunk(samples, edges_s, period_s);
    period_s = chunk.period_s;
    return chunk;
  };
  for await (const rows of blocks) {
    if (waiting) yield* withoutMissing(chunkOf(waiting, rows.times.subarray(0, 1)));
    waiting = rows;
  }
  if (waiting) yield* withoutMissing(chunkOf(waiting, waiting.times.subarray(-1)));
}

/** Rows of a running total. What it grew by belongs to the time since the row before; rows of one time merge. */
export async function* counterChunks(
  blocks: AsyncIterable<Rows>,
  clock: Clock,
  onFall?: (time_s: number) => void,
): AsyncGenerator<TraceChunk> {
  let last: { time_s: number; total: number; levels: number } | undefined;
  for await (const rows of blocks) {
    const size = rows.times.length;
    const times_s = secondsOf(rows.times, clock, new Float64Array(size));
    const [edges_s, values] = [new Float64Array(size + 1), new Float64Array(size)];
    const [volts, digital] = [rows.volts && new Float64Array(size), rows.digital && new Uint32Array(size)];
    let count = 0;
    for (let row = 0; row < size; row++) {
      const now = {
        time_s: times_s[row] as number,
        total: rows.values[row] as number,
        levels: rows.digital?.[row] ?? 0,
      };
      if (Number.isNaN(now.total) || rows.clipped?.[row] || now.time_s === last?.time_s) continue;
      if (last) {
        if (now.total < last.total) onFall?.(now.time_s);
        edges_s[count] = last.time_s;
        edges_s[count + 1] = now.time_s;
        if (volts) volts[count] = rows.volts?.[row] as number;
        if (digital) digital[count] = last.levels;
        values[count++] = (now.total - last.total) / (now.time_s - last.time_s);
      }
      last = now;
    }
    const samples = {
      values: values.subarray(0, count),
      volts: volts?.subarray(0, count),
      digital: digital?.subarray(0, count),
    };
    if (count > 0) yield unevenChunk(samples, edges_s.subarray(0, count + 1), 0);
  }
}
