import type { KnownWarning } from "../../core/observer.js";
import { extent, sum } from "../../core/statistics.js";
import { formatQuantity } from "../../core/units.js";
import type { Profile } from "../profile/types.js";

const MIN_UNCOVERED_SHARE = 0.2;
/** Of the mean current that the activities add while the regions last. */
const MIN_ACTIVITY_OUTSIDE = 0.5;
const MIN_REGIONS = 5;

/** A log that starts late or a wire that comes loose leaves the firmware running, and its activities' rates too low. */
export function partialCoverageWarnings({
  activities,
  events,
  duration_s,
  source,
}: Profile): Array<KnownWarning<"regions-partial">> {
  const names = new Set(activities.filter((activity) => activity.source === "named").map(({ name }) => name));
  const named = names.size > 0 ? events.filter(({ activity }) => names.has(activity)) : [];
  if (named.length < MIN_REGIONS) return [];
  const [from_s, to_s] = [named[0]?.start_s ?? 0, extent(named.map((one) => one.start_s + one.duration_s))[1]];
  const outside_s = duration_s - (to_s - from_s);
  if (outside_s < MIN_UNCOVERED_SHARE * duration_s) return [];
  const outside = events.filter(({ start_s }) => start_s < from_s || start_s >= to_s);
  const outside_C = sum(outside.map(({ own_charge_C }) => own_charge_C));
  const inside_C = sum(activities.map(({ own_charge_C }) => own_charge_C)) - outside_C;
  if (outside_C / outside_s < (MIN_ACTIVITY_OUTSIDE * inside_C) / (to_s - from_s)) return [];
  const [from, to] = [from_s, to_s].map((time_s) => formatQuantity(time_s, "s", 4));
  return [
    {
      code: "regions-partial",
      message: `the named regions lie only between ${from} and ${to}, but the device is as busy outside, so their counts and rates may be too low`,
      place: { file: source },
      nextStep: "If the log or the pin misses the rest, profile that time alone, with --from and --to.",
      from_s,
      to_s,
    },
  ];
}
