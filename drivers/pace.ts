import { formatQuantity } from "../src/core/units.js";
import type { DriverContext } from "./driver.js";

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
