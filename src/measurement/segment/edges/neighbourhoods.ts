import { at } from "../../../core/arrays.js";
import type { TimeSpan } from "../../trace/types.js";
import { relevantDamageIn, type Survey } from "../meter/survey.js";
import type { PlacedCall } from "../placement.js";

/** An event, and the quiet time on each side of it, which is negative where events overlap. */
export interface Neighbourhood extends PlacedCall {
  before_s: number;
  after_s: number;
}

export function neighbourhoods(events: readonly PlacedCall[], { from_s, to_s }: TimeSpan): Neighbourhood[] {
  let busyUntil_s = Number.NEGATIVE_INFINITY;
  const pauses = events.slice(1).map(({ start_s }, index) => {
    busyUntil_s = Math.max(busyUntil_s, at(events, index).end_s);
    return start_s - busyUntil_s;
  });
  return events.map(({ step, start_s, end_s, deviation_s }, index) => {
    const [before_s, after_s] = [pauses[index - 1], pauses[index]];
    const fallback_s = before_s ?? after_s ?? end_s - start_s;
    return {
      step,
      start_s,
      end_s,
      deviation_s,
      before_s: Math.min(before_s ?? fallback_s, Math.abs(start_s - from_s)),
      after_s: Math.min(after_s ?? fallback_s, Math.abs(to_s - end_s)),
    };
  });
}

export function isUndamaged(survey: Survey, { start_s, end_s, before_s, after_s }: Neighbourhood): boolean {
  return relevantDamageIn(survey, start_s - before_s / 2, end_s + after_s / 2).length === 0;
}
