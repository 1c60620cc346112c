import { at, firstWhere } from "../../core/arrays.js";
import type { KnownWarning } from "../../core/observer.js";
import { extent, sum } from "../../core/statistics.js";
import { formatCount, formatPercent, formatQuantity } from "../../core/units.js";
import type { Profile, ProfileEvent } from "../profile/types.js";
import type { TimeSpan } from "../trace/types.js";

const MIN_UNCOVERED_SHARE = 0.2;
/** Of the mean current that the activities add while the regions last. */
const MIN_ACTIVITY_OUTSIDE = 0.5;
const MIN_REGIONS = 5;
/** A pause in the regions may be a hole in the log if it is this many times longer than nine in ten of the others. */
const LONG_PAUSE = 3;
/** Holes are warned of from this share of the recording on. */
const MIN_HOLE_SHARE = 0.02;

type CoverageWarning = KnownWarning<"regions-partial">;

/** The mean current that the events add which start within a span. */
function addedCurrent(events: readonly ProfileEvent[], { from_s, to_s }: TimeSpan): number {
  const countUpTo = (time_s: number): number =>
    firstWhere(events.length, (index) => at(events, index).start_s >= time_s);
  return (
    sum(events.slice(countUpTo(from_s), countUpTo(to_s)).map(({ own_charge_C }) => own_charge_C)) / (to_s - from_s)
  );
}

function timeOf(time_s: number): string {
  return formatQuantity(time_s, "s", 4);
}

function uncoveredEnds({ events, duration_s, source }: Profile, span: TimeSpan): CoverageWarning[] {
  const { from_s, to_s } = span;
  const outside_s = duration_s - (to_s - from_s);
  if (outside_s < MIN_UNCOVERED_SHARE * duration_s) return [];
  const outside = events.filter(({ start_s }) => start_s < from_s || start_s >= to_s);
  const outside_A = sum(outside.map(({ own_charge_C }) => own_charge_C)) / outside_s;
  if (outside_A < MIN_ACTIVITY_OUTSIDE * addedCurrent(events, span)) return [];
  return [
    {
      code: "regions-partial",
      message: `the named regions lie only between ${timeOf(from_s)} and ${timeOf(to_s)}, but the device is as busy outside, so their counts and rates may be too low`,
      place: { file: source },
      nextStep: "If the log or the pin misses the rest, profile that time alone, with --from and --to.",
      ...span,
    },
  ];
}

function longPauses(named: readonly ProfileEvent[]): TimeSpan[] {
  const [starts_s, lengths_s] = [new Float64Array(named.length), new Float64Array(named.length)];
  let [count, busyUntil_s] = [0, at(named, 0).start_s];
  for (const { start_s, duration_s } of named) {
    if (start_s > busyUntil_s) [starts_s[count], lengths_s[count++]] = [busyUntil_s, start_s - busyUntil_s];
    busyUntil_s = Math.max(busyUntil_s, start_s + duration_s);
  }
  const sorted_s = lengths_s.slice(0, count).sort();
  const limit_s = LONG_PAUSE * (sorted_s[Math.floor(0.9 * (count - 1))] ?? 0);
  const pauses: TimeSpan[] = [];
  lengths_s.forEach((length_s, index) => {
    if (length_s > limit_s) pauses.push({ from_s: at(starts_s, index), to_s: at(starts_s, index) + length_s });
  });
  return pauses;
}

function holes(
  { events, duration_s, source }: Profile,
  named: readonly ProfileEvent[],
  span: TimeSpan,
): CoverageWarning[] {
  const pauses = longPauses(named);
  if (pauses.length === 0) return [];
  const lengthOf = ({ from_s, to_s }: TimeSpan): number => to_s - from_s;
  // What has no name elsewhere goes on in a true pause too, so a hole must hold the named activities' share besides.
  const named_s = lengthOf(span) - sum(pauses.map(lengthOf));
  const named_A = sum(named.map(({ own_charge_C }) => own_charge_C)) / named_s;
  const inPauses_C = sum(pauses.map((pause) => addedCurrent(events, pause) * lengthOf(pause)));
  const all_A = (addedCurrent(events, span) * lengthOf(span) - inPauses_C) / named_s;
  const busy = pauses.filter((pause) => addedCurrent(events, pause) > all_A - (1 - MIN_ACTIVITY_OUTSIDE) * named_A);
  const busy_s = sum(busy.map(lengthOf));
  if (busy_s < MIN_HOLE_SHARE * duration_s) return [];
  const longest = busy.reduce((a, b) => (lengthOf(b) > lengthOf(a) ? b : a));
  const more = busy.length > 1 ? ` and in ${formatCount(busy.length - 1, "more place")}` : "";
  return [
    {
      code: "regions-partial",
      message: `there are no named regions from ${timeOf(longest.from_s)} to ${timeOf(longest.to_s)}${more}, but the device is as busy then, so their counts and rates may be ${formatPercent(busy_s / lengthOf(span), 0)} too low`,
      place: { file: source },
      nextStep: "If the log has lost lines, profile the time before or after that, with --from and --to.",
      ...span,
    },
  ];
}

/** A log that lacks lines or a wire that comes loose leaves the firmware running, and its activities' rates too low. */
export function partialCoverageWarnings(profile: Profile): CoverageWarning[] {
  const names = new Set(profile.activities.filter(({ source }) => source === "named").map(({ name }) => name));
  const named = names.size > 0 ? profile.events.filter(({ activity }) => names.has(activity)) : [];
  if (named.length < MIN_REGIONS) return [];
  const span = { from_s: at(named, 0).start_s, to_s: extent(named.map((one) => one.start_s + one.duration_s))[1] };
  return [...uncoveredEnds(profile, span), ...holes(profile, named, span)];
}
