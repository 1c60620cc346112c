import { extent } from "../../core/statistics.js";
import { recordedTime } from "../../measurement/profile/activities.js";
import type { Activity, Profile, ProfileEvent } from "../../measurement/profile/types.js";
import { labelOf } from "../compare/comparison.js";
import type { Comparison } from "../compare/types.js";
import type { Battery } from "../predict/battery.js";
import { lifeOfProfile } from "../predict/profile-life.js";
import type { BudgetFigure } from "./budget.js";

/** The label is the name without its unit, as in `mean_current` for `mean_current_A`. */
function figuresOf(prefix: string, values: Record<string, number | undefined>): BudgetFigure[] {
  return Object.entries(values).map(([key, value]) => {
    const [, label = key, unit] = /^(.+)_(A|W|C|J|s|Hz)$/.exec(key) ?? [];
    return { name: prefix + key, label: prefix + label, unit, value, isShare: key === "share" || undefined };
  });
}

function activityFigures(activity: Activity, { duration_s, events }: Profile): BudgetFigure[] {
  const { name, count, share, rate_Hz, period_s, peak_current_A, own_charge_C } = activity;
  const each = count > activity.incomplete ? activity.per_event : undefined;
  // A cut event is a lower bound, and so can break an upper limit.
  const own = events.filter((event) => event.activity === name);
  const largest = (of: (event: ProfileEvent) => number): number | undefined => each && extent(own.map(of))[1];
  return figuresOf(`${name}.`, {
    count,
    share,
    rate_Hz,
    period_s: period_s ?? (rate_Hz ? 1 / rate_Hz : undefined),
    mean_current_A: own_charge_C / duration_s,
    peak_current_A,
    event_charge_C: each?.own_charge_C.mean,
    event_energy_J: each?.own_energy_J.mean,
    event_duration_s: each?.duration_s.mean,
    max_charge_C: largest((event) => event.own_charge_C),
    max_duration_s: largest(recordedTime),
  });
}

/** What a budget can limit in a profile. */
export function profileFigures(profile: Profile, battery?: Battery): BudgetFigure[] {
  const { mean_current_A, mean_power_W, baseline_current_A, charge_C, energy_J, duration_s, activities } = profile;
  const totals = { mean_current_A, mean_power_W, baseline_current_A, charge_C, energy_J, duration_s };
  const names = new Set(activities.map(({ name }) => name));
  return [
    ...figuresOf("", { ...totals, long_run_current_A: profile.long_run.mean_current_A }),
    ...figuresOf("", battery ? { life_s: lifeOfProfile(profile, battery)?.life_s } : {}),
    ...activities.flatMap((activity) => activityFigures(activity, profile)),
    ...profile.states
      .filter(({ name }) => !names.has(name))
      .flatMap((state) =>
        figuresOf(`${state.name}.`, { mean_current_A: state.mean_current_A, duration_s: state.duration_s }),
      ),
  ];
}

/** What a budget can limit where models are compared: each compared value, under its row's name. */
export function changeFigures({ changes }: Comparison, variant: string): BudgetFigure[] {
  return changes
    .filter((change) => change.variant === variant && change.where === undefined)
    .map((change) => {
      const name = labelOf(change);
      return { name, label: change.unit && name.replace(/_[^_.]+$/, ""), unit: change.unit, value: change.value };
    });
}
