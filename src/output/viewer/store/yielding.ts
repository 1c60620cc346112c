import { setImmediate as nextTurn } from "node:timers/promises";

const MAX_BUSY_MS = 4;

/** The same items, with a turn of the event loop now and then, so that the page and the meter are served meanwhile. */
export async function* yielding<T>(items: AsyncIterable<T>): AsyncGenerator<T> {
  let since = performance.now();
  for await (const item of items) {
    yield item;
    if (performance.now() - since < MAX_BUSY_MS) continue;
    await nextTurn();
    since = performance.now();
  }
}
