// What the recording's ends and gaps do to events.
import { at, firstWhere } from "../../../core/arrays.js";
import { sum } from "../../../core/statistics.js";
import { byStart, type PlacedEvent } from "../placed.js";
import type { Region } from "../types.js";
import type { CurrentBins } from "./bins.js";
import type { Interval } from "./join.js";

/** Gaps of this share of an event's duration cut it. */
const MAX_MISSING_SHARE = 0.02;
/** As a share of a bin. */
const ROUNDING = 1e-3;

/** The parts of an interval between the recording's gaps. */
export function measuredParts({ parts }: CurrentBins, { start_s, end_s }: Interval): Interval[] {
  const first = firstWhere(parts.length, (index) => at(parts, index).to_s > start_s);
  const last = firstWhere(parts.length, (index) => at(parts, index).from_s >= end_s);
  return parts
    .slice(first, last)
    .map(({ from_s, to_s }) => ({ start_s: Math.max(start_s, from_s), end_s: Math.min(end_s, to_s) }));
}

/** Whether samples are missing in an event, or within `reach_s` of it, where it might have gone on. */
export function isCut(bins: CurrentBins, { start_s, end_s }: Interval, reach_s: number): boolean {
  const { from_s, to_s } = bins.span;
  const slack_s = ROUNDING * bins.width_s;
  if (start_s - reach_s < from_s - slack_s || end_s + reach_s > to_s + slack_s) return true;
  if (bins.parts.length === 1) return false;
  // A gap that is within reach counts in full.
  const before =
    bins.parts[firstWhere(bins.parts.length, (index) => at(bins.parts, index).from_s >= start_s - reach_s) - 1];
  const after = bins.parts[firstWhere(bins.parts.length, (index) => at(bins.parts, index).to_s > end_s + reach_s)];
  const around = {
    start_s: Math.min(start_s, before?.to_s ?? start_s),
    end_s: Math.max(end_s, after?.from_s ?? end_s),
  };
  const measured_s = sum(measuredParts(bins, around).map((part) => part.end_s - part.start_s));
  return around.end_s - around.start_s - measured_s > MAX_MISSING_SHARE * (end_s - start_s) + slack_s;
}

/** The user's regions, as far as they lie within the recording. */
export function namedEvents(bins: CurrentBins, regions: readonly Region[]): PlacedEvent[] {
  const { from_s, to_s } = bins.span;
  return regions
    .filter(({ start_s, end_s }) => start_s < to_s && (end_s > from_s || start_s >= from_s))
    .map(
      (region): PlacedEvent => ({
        activity: region.activity,
        start_s: Math.max(region.start_s, from_s),
        end_s: Math.min(region.end_s, to_s),
        arguments: region.arguments,
        incomplete: region.incomplete || isCut(bins, region, 0),
        source: "named",
        // Set here, so that a million events keep one compact shape.
        marginStart_s: undefined,
        marginEnd_s: undefined,
      }),
    )
    .sort(byStart);
}
