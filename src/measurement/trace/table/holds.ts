import { formatPercent, formatQuantity } from "../../../core/units.js";
import type { TraceChunk } from "../types.js";
import type { Warn } from "../warnings.js";

/** A hold is suspect if it is this many times as long as the mean of the others, and this share of the whole. */
const [MIN_RATIO, MIN_SHARE] = [50, 0.01];
const MAX_TIMELESS_SHARE = 0.1;
/** Fewer rows than this were written by hand, and mean what they say. */
const MIN_ROWS = 100;

interface Holds {
  rows: number;
  /** The rows whose time is also the next row's. */
  timeless: number;
  total_s: number;
  longest_s: number;
  longestAt_s: number;
}

function addHolds(holds: Holds, edges_s: Float64Array): void {
  for (let row = 1; row < edges_s.length; row++) {
    const start_s = edges_s[row - 1] as number;
    const hold_s = (edges_s[row] as number) - start_s;
    holds.total_s += hold_s;
    if (hold_s === 0) holds.timeless++;
    else if (hold_s > holds.longest_s) [holds.longest_s, holds.longestAt_s] = [hold_s, start_s];
  }
  holds.rows += edges_s.length - 1;
}

function report({ rows, timeless, total_s, longest_s, longestAt_s }: Holds, file: string, warn: Warn): void {
  if (longest_s >= Math.max((MIN_RATIO * (total_s - longest_s)) / rows, MIN_SHARE * total_s)) {
    const share = formatPercent(longest_s / total_s, 0);
    warn({
      code: "long-hold",
      message: `the times are uneven, and the value at ${formatQuantity(longestAt_s, "s", 6)} holds for ${formatQuantity(longest_s, "s")}, ${share} of the trace`,
      place: { file },
      nextStep: "If the recording paused there, add a row with the value NaN where the pause begins.",
    });
  }
  if (timeless > MAX_TIMELESS_SHARE * rows) {
    warn({
      code: "repeated-times",
      message: `${formatPercent(timeless / rows, 0)} of the rows have the same time as the next, so they add nothing to means and totals`,
      place: { file },
      nextStep: `If the meter samples evenly, pass its rate with --rate. The rows come at ${formatQuantity(rows / total_s, "Hz", 4)} on average.`,
    });
  }
}

/** Each uneven row weighs as much as it lasts, so a pause passes as one long sample, and a repeated time as none. */
export async function* checkingHoldTimes(
  chunks: AsyncIterable<TraceChunk>,
  file: string,
  warn: Warn,
): AsyncGenerator<TraceChunk> {
  const holds = { rows: 0, timeless: 0, total_s: 0, longest_s: 0, longestAt_s: 0 };
  for await (const chunk of chunks) {
    addHolds(holds, chunk.edges_s as Float64Array);
    yield chunk;
  }
  if (holds.rows >= MIN_ROWS && holds.total_s > 0) report(holds, file, warn);
}
