import { formatCount, formatQuantity } from "../src/core/units.js";
import { chunkEnd, hasGapBetween } from "../src/measurement/trace/chunk.js";
import type { TraceChunk } from "../src/measurement/trace/types.js";
import type { Driver, DriverContext } from "./driver.js";

/** Passes a stream on, and at its end warns of gaps and of samples beyond the meter's range. */
export async function* withStreamWarnings(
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
    if (gaps > 0 && driver.gapUncertainty) {
      observer.warn({
        code: "uncertain-time",
        message: driver.gapUncertainty,
        nextStep: "Record again if exact times matter.",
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
