// What the user's regions leave of the detected pulses.
import { at, firstWhere } from "../../../core/arrays.js";
import type { PlacedEvent } from "../placed.js";
import type { Interval } from "./join.js";

/** A time that regions cover without a break, with the one that starts it and the one that ends it. */
export interface Covered extends Interval {
  first: PlacedEvent;
  last: PlacedEvent;
}

export function coveredBy(regions: readonly PlacedEvent[]): Covered[] {
  const covered: Covered[] = [];
  for (const region of regions) {
    const open = covered.at(-1);
    if (!open || region.start_s > open.end_s) {
      covered.push({ start_s: region.start_s, end_s: region.end_s, first: region, last: region });
    } else if (region.end_s > open.end_s) [open.end_s, open.last] = [region.end_s, region];
  }
  return covered;
}

/** The parts of an interval outside the covered times, each with the regions that it touches. */
export function outside(
  { start_s, end_s }: Interval,
  covered: readonly Covered[],
): Array<Interval & { before?: PlacedEvent; after?: PlacedEvent }> {
  const parts: Array<Interval & { before?: PlacedEvent; after?: PlacedEvent }> = [];
  let [from_s, before]: [number, PlacedEvent?] = [start_s];
  const first = firstWhere(covered.length, (index) => at(covered, index).end_s >= start_s);
  for (let index = first; index < covered.length && at(covered, index).start_s <= end_s; index++) {
    const next = at(covered, index);
    if (next.start_s > from_s) parts.push({ start_s: from_s, end_s: next.start_s, before, after: next.first });
    [from_s, before] = [next.end_s, next.last];
  }
  if (from_s < end_s) parts.push({ start_s: from_s, end_s, before });
  return parts;
}

/**
 * A meter lags and a log's clock is uncertain, so a region's pulse sticks out of it a little. Such a margin counts to
 * the region, which is widened for that. It returns the other parts.
 */
export function unexplainedParts(
  pulses: readonly Interval[],
  covered: readonly Covered[],
  isMargin: (part: Interval, pulse: Interval) => boolean,
): Interval[] {
  return pulses.flatMap((pulse) =>
    outside(pulse, covered).filter((part) => {
      if (!(part.before ?? part.after) || !isMargin(part, pulse)) return true;
      if (part.before) part.before.marginEnd_s = part.end_s;
      else if (part.after) part.after.marginStart_s = part.start_s;
      return false;
    }),
  );
}
