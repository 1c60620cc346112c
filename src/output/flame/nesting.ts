import { at } from "../../core/arrays.js";
import type { ProfileEvent } from "../../measurement/profile/types.js";

/** An event that sticks out of another by less than this share of its own length lies within it. */
const TOLERANCE = 0.02;
/** Two activities run side by side if they overlap in part this often, for each time that one holds the other. */
const MIN_CROSSING_SHARE = 0.05;
const MAX_OPEN = 64;

const endOf = ({ start_s, duration_s }: ProfileEvent): number => start_s + duration_s;
const pairOf = (a: ProfileEvent, b: ProfileEvent): string => [a.activity, b.activity].sort().join("\n");

/** Visits each event with those that are running at its start, the latest last. */
function overlaps(
  events: readonly ProfileEvent[],
  visit: (index: number, other: number, isWithin: boolean) => void,
): void {
  let open: number[] = [];
  for (const [index, event] of events.entries()) {
    const slack_s = TOLERANCE * event.duration_s;
    open = open.filter((other) => endOf(at(events, other)) > event.start_s + slack_s).slice(-MAX_OPEN);
    for (const other of open) visit(index, other, endOf(at(events, other)) >= endOf(event) - slack_s);
    open.push(index);
  }
}

/**
 * The index of the event that each is part of, or -1. A radio that happens to send while a sensor is read is no part of
 * the reading, and gives itself away by overlapping it only in part at other times.
 */
export function callersOf(events: readonly ProfileEvent[]): Int32Array {
  const balance = new Map<string, number>();
  overlaps(events, (index, other, isWithin) => {
    const pair = pairOf(at(events, index), at(events, other));
    balance.set(pair, (balance.get(pair) ?? 0) + (isWithin ? MIN_CROSSING_SHARE : -1));
  });
  const callers = new Int32Array(events.length).fill(-1);
  overlaps(events, (index, other, isWithin) => {
    if (isWithin && (balance.get(pairOf(at(events, index), at(events, other))) ?? 0) > 0) callers[index] = other;
  });
  return callers;
}
