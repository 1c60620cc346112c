import type { Fix } from "../clock/fit.js";
import type { Lag, Placed, Recording } from "../placement.js";
import { thinned } from "../sorted.js";
import { neighbourhoods, readExcerpts } from "./excerpts.js";
import { fitEdge } from "./response.js";

/** More edges than these add nothing to the map of a clock. */
const MOST_EVENTS = 20_000;

/** Where the meter sees the events' edges, to a fraction of a sample. They are looked for at `placed` plus the delay. */
export async function seenEdges(recording: Recording, placed: readonly Placed[], lag: Lag): Promise<Fix[]> {
  const excerpts = await readExcerpts(recording, thinned(neighbourhoods(placed), MOST_EVENTS), lag);
  return excerpts.flatMap((excerpt): Fix[] => {
    const { shift_s, variance, isClear } = fitEdge(excerpt, lag.decay_s);
    if (!isClear) return [];
    const { side, origin_s, start_s, end_s } = excerpt;
    const { time, name, event } = excerpt.event.step;
    const share = { start: 0, whole: 0.5, end: 1 }[side];
    const board_s = time.start_s + share * (time.end_s - time.start_s);
    const meter_s = origin_s + start_s + share * (end_s - start_s) + shift_s;
    return [{ board_s, meter_s, variance, family: `${side} ${name}`, event }];
  });
}
