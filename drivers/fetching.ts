import { WattomataError } from "../src/core/errors.js";
import { formatQuantity } from "../src/core/units.js";
import { chunkEnd } from "../src/measurement/trace/chunk.js";
import type { TraceChunk } from "../src/measurement/trace/types.js";
import type { DriverContext } from "./driver.js";
import type { Connection } from "./link.js";
import { timeoutOf } from "./reading.js";

const FETCH_EVERY_S = 0.05;

export interface Fetched {
  chunks: TraceChunk[];
  /** Whether the meter may hold more already. */
  hasMore: boolean;
}

/** Fetches from a meter's buffer until `stop`, and then what it had taken by then. `period_s` is the time between readings. */
export async function* fetchUntil(
  { name }: Connection,
  context: DriverContext,
  period_s: number,
  stop: AbortSignal,
  fetch: () => Promise<Fetched>,
): AsyncGenerator<TraceChunk, void> {
  const started_s = context.now();
  let stopped_s: number | undefined;
  for (let [empty_s, end_s] = [0, 0]; ; ) {
    if (stop.aborted)
      stopped_s ??= Math.min(context.now() - started_s, context.settings.duration_s ?? Number.MAX_VALUE);
    const { chunks, hasMore } = await fetch();
    yield* chunks;
    end_s = Math.max(end_s, ...chunks.map(chunkEnd));
    if (stopped_s !== undefined && (!hasMore || end_s >= stopped_s)) return;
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
