// An activity in a few words, as the viewer's list and the report's table give it.
import type { Activity } from "../../measurement/profile/types.js";
import { showQuantity } from "../quantity.js";

/** Events in bursts have a period that differs from their mean interval by more than this. */
const SAME_INTERVAL = 0.1;

export function recurrenceText({ count, period_s, rate_Hz }: Activity, digits = 3): string {
  if (!period_s) return `${count} ×`;
  const period = showQuantity(period_s, "s", digits);
  const isEven = !rate_Hz || Math.abs(period_s * rate_Hz - 1) <= SAME_INTERVAL;
  return `${count} ×, ${isEven ? `every ${period}` : `mostly ${period} apart`}`;
}

export function eventText({ count, incomplete, per_event: { charge_C, duration_s } }: Activity): string {
  return count > incomplete
    ? `${showQuantity(charge_C.mean, "C")} in ${showQuantity(duration_s.mean, "s")}`
    : "cut off";
}
