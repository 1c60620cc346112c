import { WattomataError } from "../src/core/errors.js";
import { formatQuantity } from "../src/core/units.js";
import type { TraceChunk } from "../src/measurement/trace/types.js";
import type { DriverContext } from "./driver.js";
import type { Connection } from "./link.js";
import { timeoutOf } from "./reading.js";

const FETCH_EVERY_S = 0.05;

export interface Fetched {
  chunks: TraceChunk[];
  /** Whether the meter holds more already. */
  hasMore: boolean;
}

/** Fetches from a meter's buffer until `stop`, and once more after that. `period_s` is the time between readings. */
export async function* fetchUntil(
  { name }: Connection,
  context: DriverContext,
  period_s: number,
  stop: AbortSignal,
  fetch: () => Promise<Fetched>,
): AsyncGenerator<TraceChunk, void> {
  for (let empty_s = 0; ; ) {
    const isLast = stop.aborted;
    const { chunks, hasMore } = await fetch();
    yield* chunks;
    if (isLast) return;
    empty_s = chunks.length > 0 ? 0 : empty_s + FETCH_EVERY_S;
    if (empty_s > timeoutOf(context) + 3 * period_s) {
      throw new WattomataError(`the meter answers, but has taken no reading for ${formatQuantity(empty_s, "s", 2)}`, {
        place: { file: name },
        nextStep: "Check its display, and that no other program controls it.",
      });
    }
    if (!hasMore) await context.sleep(FETCH_EVERY_S);
  }
}
