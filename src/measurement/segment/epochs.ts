import { at } from "../../core/arrays.js";
import type { BoardEvent, BoardTime } from "../../device/firmware/events.js";

/** When an event happened on the board. Times compare only within an epoch, which ends when the clock restarts. */
export interface EpochTime extends BoardTime {
  epoch: number;
}

/** A damaged line: its neighbours are in order with each other, and it does not lie between them. */
function isStray(before: BoardTime | undefined, time: BoardTime, after: BoardTime | undefined): boolean {
  if (!before || !after || before.start_s > after.start_s) return false;
  return time.start_s < before.start_s || time.start_s > after.start_s;
}

/** Each event's time, or undefined where it was lost or cannot be true. */
export function epochTimes(events: readonly BoardEvent[]): Array<EpochTime | undefined> {
  const timed = events.flatMap(({ time }, index) => (time ? [{ time, index }] : []));
  const times = new Array<EpochTime | undefined>(events.length).fill(undefined);
  let previous: EpochTime | undefined;
  for (const [order, { time, index }] of timed.entries()) {
    const [next, nextButOne] = [timed[order + 1]?.time, timed[order + 2]?.time];
    const nextIsToBlame = next !== undefined && next.start_s < time.start_s && isStray(time, next, nextButOne);
    if (isStray(previous, time, next) && !nextIsToBlame) continue;
    const restarted = previous !== undefined && time.start_s < previous.start_s;
    times[index] = { start_s: time.start_s, end_s: time.end_s, epoch: (previous?.epoch ?? 0) + Number(restarted) };
    previous = at(times, index);
  }
  return times;
}

/** The time from the end of one event to the start of the other, where both are known on one clock. */
export function timeBetween(earlier: EpochTime | undefined, later: EpochTime | undefined): number | undefined {
  return earlier && later && earlier.epoch === later.epoch ? later.start_s - earlier.end_s : undefined;
}
