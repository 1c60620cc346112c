import { at } from "../core/arrays.js";
import type { Activity, Profile } from "../measurement/profile/types.js";
import { matchActivities } from "../prediction/compare/match-activities.js";

/**
 * The detector numbers activities by their charge, which a sweep's parameters change. So each detected activity gets
 * the name of the one that was most like it in the recordings before.
 */
export function withCommonNames(profiles: readonly Profile[]): Profile[] {
  const latest = new Map<string, Activity>();
  return profiles.map((profile) => {
    const detected = profile.activities.filter(({ source }) => source === "detected");
    const known = [...latest.values()];
    const matches = matchActivities(known, { ...profile, activities: detected });
    const unmatched = detected.filter((activity) => !matches.has(activity));
    const unused = known.filter((activity) => ![...matches.values()].includes(activity));
    // If just one is left on each side, it is the activity that the parameter has changed.
    if (unmatched.length === 1 && unused.length === 1) matches.set(at(unmatched, 0), at(unused, 0));
    const names = new Map<string, string>();
    for (const activity of detected) {
      let name = matches.get(activity)?.name ?? activity.name;
      for (let number = 1; !matches.has(activity) && latest.has(name); number++) name = `activity${number}`;
      names.set(activity.name, name);
      latest.set(name, { ...activity, name });
    }
    if ([...names].every(([before, after]) => before === after)) return profile;
    return {
      ...profile,
      activities: profile.activities.map((one) => ({ ...one, name: names.get(one.name) ?? one.name })),
      events: profile.events.map((one) => ({ ...one, activity: names.get(one.activity) ?? one.activity })),
    };
  });
}
