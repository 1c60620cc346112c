import { formatCount, formatQuantity } from "../src/core/units.js";
import { chunkEnd, hasGapBetween } from "../src/trace/chunk.js";
import type { TraceChunk } from "../src/trace/types.js";
import type { Driver, DriverContext } from "./driver.js";

/** Buffers and a slow start explain this much lag, and the two clocks may differ by this share. */
const USUAL_LAG_S = 0.5;
const CLOCK_TOLERANCE = 0.002;

/**
 * For meters that can lose samples without a sign. A shortfall against the host's clock may as well be slow delivery,
 * and says nothing of where a loss lies, so it gives a warning and never a gap.
 */
export function warnIfBehind({ observer }: DriverContext, sampled_s: number, elapsed_s: number): void {
  if (elapsed_s * (1 - CLOCK_TOLERANCE) - sampled_s <= USUAL_LAG_S) return;
  const [sampled, elapsed] = [sampled_s, elapsed_s].map((time) => formatQuantity(time, "s", 4));
  observer.warn({
    code: "slow-stream",
    message: `${sampled} of samples took ${elapsed} to arrive; if some were lost unnoticed, later times are too early`,
    nextStep: "Close programs that load the computer or use the port, and record again.",
  });
}

/** Passes a stream on, and at its end warns of gaps and of samples beyond the meter's range. */
export async function* reportingFlaws(
  samples: AsyncIterable<TraceChunk>,
  driver: Driver,
  { observer }: DriverContext,
): AsyncGenerator<TraceChunk> {
  let previous: TraceChunk | undefined;
  let [gaps, missing_s, clipped] = [0, 0, 0];
  try {
    for await (const chunk of samples) {
      if (previous && hasGapBetween(previous, chunk) && !driver.isPlannedGap?.(chunk)) {
        gaps++;
        missing_s += chunk.start_s - chunkEnd(previous);
      }
      clipped += chunk.clipped?.filter(Boolean).length ?? 0;
      previous = chunk;
      yield chunk;
    }
  } finally {
    if (gaps > 0) {
      observer.warn({
        code: "lost-samples",
        message: `samples were lost: ${formatCount(gaps, "gap")}, ${formatQuantity(missing_s, "s")} in all`,
        nextStep: "Plug the meter in without a hub, and close other programs that use its port or load the computer.",
      });
    }
    if (clipped > 0) {
      observer.warn({
        code: "clipped",
        message: `${formatCount(clipped, "sample")} lay beyond the meter's range`,
        nextStep: "Choose a larger range or a smaller shunt, or soften the peaks with a capacitor.",
      });
    }
  }
}
