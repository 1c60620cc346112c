import { mean, sum } from "../../core/statistics.js";
import type { Activity, Profile } from "../../measurement/profile/types.js";
import type { ActivityRuns } from "./match-activities.js";
import type { RunEstimate } from "./types.js";

/** Rates that lie within this many standard errors of their mean may differ by chance. */
const MAX_DEVIATIONS = 2;

/** The detector may split a kind of event in one run and not in another, so only a name makes two rates one. */
function commonRateOf(runs: ActivityRuns, profiles: readonly Profile[]): number | undefined {
  const all = profiles.flatMap((profile) => runs.get(profile) ?? []);
  if (all.length < profiles.length || all.some(({ source }) => source !== "named")) return undefined;
  const common_Hz = mean(all.map(({ rate_Hz = 0 }) => rate_Hz));
  const agrees = ({ rate_Hz = 0, rate_error_Hz = 0 }: Activity): boolean =>
    Math.abs(rate_Hz - common_Hz) <= MAX_DEVIATIONS * rate_error_Hz;
  return all.every(agrees) ? common_Hz : undefined;
}

/**
 * Each run's mean current if the activities whose rates agree had all come at one rate (direct standardisation).
 * Their chance counts then cannot hide a new activity or a costlier state.
 */
export function currentsAtEqualRates(profiles: readonly Profile[], activities: readonly ActivityRuns[]): RunEstimate[] {
  const rates_Hz = activities.map((runs) => commonRateOf(runs, profiles));
  return profiles.map((profile) => {
    const parts = activities.flatMap((runs, index) => {
      const [common_Hz, activity] = [rates_Hz[index], runs.get(profile)];
      if (common_Hz === undefined || !activity) return [];
      const { rate_Hz = 0, rate_error_Hz = 0, per_event } = activity;
      const charge_C = per_event.own_charge_C.mean;
      return [{ change_A: (common_Hz - rate_Hz) * charge_C, variance: (rate_error_Hz * charge_C) ** 2 }];
    });
    const { mean_current_A, standard_error_A } = profile.long_run;
    const value = mean_current_A + sum(parts.map(({ change_A }) => change_A));
    const variance = Math.max(0, standard_error_A ** 2 - sum(parts.map((part) => part.variance)));
    return { value, mean: value, variance, degreesOfFreedom: Number.POSITIVE_INFINITY };
  });
}
