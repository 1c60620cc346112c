import { groupBy, thinned } from "../../../core/arrays.js";
import type { SyncPoint } from "../clock/fit.js";
import type { Lag, PlacedCall, SurveyedTrace } from "../placement.js";
import { type Excerpt, readExcerpts } from "./excerpts.js";
import { neighbourhoods } from "./neighbourhoods.js";
import { fitEdge } from "./response.js";

/** More edges than these add nothing to the map of a clock. */
const MAX_EVENTS = 20_000;

/** An edge that shows less often than this is some other edge nearby, which is found only where the map is loose. */
const MIN_CLEAR_SHARE = 0.5;

function groupOf({ side, event }: Excerpt): string {
  return `${side} ${event.step.name}`;
}

function syncPointOf(excerpt: Excerpt, decay_s: number): SyncPoint[] {
  const { shift_s, variance, isClear } = fitEdge(excerpt, decay_s);
  if (!isClear) return [];
  const { side, origin_s, start_s, end_s } = excerpt;
  const { time, event } = excerpt.event.step;
  const share = { start: 0, whole: 0.5, end: 1 }[side];
  const board_s = time.start_s + share * (time.end_s - time.start_s);
  const meter_s = origin_s + start_s + share * (end_s - start_s) + shift_s;
  return [{ board_s, meter_s, variance, group: groupOf(excerpt), event }];
}

/** Where the meter sees the events' edges, to a fraction of a sample. They are looked for at `placed` plus the delay. */
export async function seenEdges(
  recording: SurveyedTrace,
  placed: readonly PlacedCall[],
  lag: Lag,
): Promise<SyncPoint[]> {
  const excerpts = await readExcerpts(recording, thinned(neighbourhoods(placed, recording.survey), MAX_EVENTS), lag);
  return [...groupBy(excerpts, groupOf).values()].flatMap((group) => {
    const points = group.flatMap((excerpt) => syncPointOf(excerpt, lag.decay_s));
    return points.length >= MIN_CLEAR_SHARE * group.length ? points : [];
  });
}
