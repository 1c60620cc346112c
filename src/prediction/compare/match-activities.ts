import type { Activity, Profile } from "../../measurement/profile/types.js";

/** One activity, in each run that has it. */
export type ActivityRuns = Map<Profile, Activity>;
/** By the name that each has where it first occurs. */
export type MatchedActivities = ReadonlyMap<string, ActivityRuns>;

/** Two kinds of event that differ by more than this are not the same: a factor of 3 in duration alone, say. */
const MAX_DISTANCE = Math.log(3);
/** The rate is what a regression often changes, so it only decides between kinds that look alike. */
const RATE_WEIGHT = 0.25;
/** Unless the rate is the same: then it is probably one activity whose cost has changed a lot. */
const [SAME_RATE, MAX_DISTANCE_AT_SAME_RATE] = [0.03, Math.log(20)];

function logRatio(a: number | undefined, b: number | undefined): number {
  return a === b ? 0 : Math.abs(Math.log((a ?? 0) / (b ?? 0))) || 0;
}

/** On a logarithmic scale, by duration and mean current. Infinite if they cannot be the same activity. */
function distanceOf(a: Activity, b: Activity): number {
  const durationOf = ({ per_event }: Activity): number => per_event.duration_s.mean;
  const currentOf = (activity: Activity): number => activity.per_event.charge_C.mean / durationOf(activity);
  const shape = Math.hypot(logRatio(durationOf(a), durationOf(b)), logRatio(currentOf(a), currentOf(b)));
  const hasSameRate = a.period_s !== undefined && logRatio(a.period_s, b.period_s) < SAME_RATE;
  if (!(shape <= (hasSameRate ? MAX_DISTANCE_AT_SAME_RATE : MAX_DISTANCE))) return Number.POSITIVE_INFINITY;
  return shape + RATE_WEIGHT * Math.min(logRatio(a.rate_Hz, b.rate_Hz), MAX_DISTANCE);
}

/**
 * For each activity of `profile`, the one of `known` that it is. Names that the user gave decide. The detector's names
 * change from run to run, so the rest are paired by likeness, the closest pair first.
 */
export function matchActivities(known: readonly Activity[], { activities }: Profile): Map<Activity, Activity> {
  const isNamed = ({ source }: Activity): boolean => source === "named";
  const pairs = activities.flatMap((activity) =>
    known.map((other) => {
      const byName = activity.name === other.name && (isNamed(activity) || isNamed(other));
      const byLikeness = isNamed(activity) && isNamed(other) ? Number.POSITIVE_INFINITY : distanceOf(activity, other);
      return { activity, other, distance: byName ? -1 : byLikeness };
    }),
  );
  const [matches, taken] = [new Map<Activity, Activity>(), new Set<Activity>()];
  for (const { activity, other } of pairs
    .filter((pair) => Number.isFinite(pair.distance))
    .sort((a, b) => a.distance - b.distance)) {
    if (matches.has(activity) || taken.has(other)) continue;
    matches.set(activity, other);
    taken.add(other);
  }
  return matches;
}

export function activitiesOf(profiles: readonly Profile[]): MatchedActivities {
  const byFirst = new Map<Activity, ActivityRuns>();
  for (const profile of profiles) {
    const matches = matchActivities([...byFirst.keys()], profile);
    for (const activity of profile.activities) {
      const first = matches.get(activity) ?? activity;
      byFirst.set(first, (byFirst.get(first) ?? new Map()).set(profile, activity));
    }
  }
  const byName = new Map<string, ActivityRuns>();
  for (const [first, runs] of byFirst) {
    let name = first.name;
    for (let copy = 2; byName.has(name); copy++) name = `${first.name} (${copy})`;
    byName.set(name, runs);
  }
  return byName;
}
