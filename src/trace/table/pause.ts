import { formatPercent, formatQuantity } from "../../core/units.js";
import type { TraceChunk } from "../types.js";
import type { Warn } from "../warnings.js";

/** A hold is suspect if it is this many times as long as the mean of the others, and this share of the whole. */
const [LEAST_RATIO, LEAST_SHARE] = [50, 0.01];
/** Fewer rows than this were written by hand, and mean what they say. */
const LEAST_ROWS = 100;

/** Uneven rows have no gaps, so a pause in the recording would pass as one long sample, and weigh on every figure. */
export async function* warningOfPause(
  chunks: AsyncIterable<TraceChunk>,
  file: string,
  warn: Warn,
): AsyncGenerator<TraceChunk> {
  let [rows, total_s, longest_s, longestAt_s] = [0, 0, 0, 0];
  for await (const chunk of chunks) {
    const edges_s = chunk.edges_s as Float64Array;
    for (let row = 0; row < chunk.values.length; row++) {
      const hold_s = (edges_s[row + 1] as number) - (edges_s[row] as number);
      total_s += hold_s;
      if (hold_s > longest_s) [longest_s, longestAt_s] = [hold_s, edges_s[row] as number];
    }
    rows += chunk.values.length;
    yield chunk;
  }
  if (rows < LEAST_ROWS || longest_s < Math.max((LEAST_RATIO * (total_s - longest_s)) / rows, LEAST_SHARE * total_s))
    return;
  const share = formatPercent(longest_s / total_s, 0);
  warn({
    code: "long-hold",
    message: `the times are uneven, and the value at ${formatQuantity(longestAt_s, "s", 6)} holds for ${formatQuantity(longest_s, "s")}, ${share} of the trace`,
    place: { file },
    nextStep: "If the recording paused there, add a row with the value NaN where the pause begins.",
  });
}
