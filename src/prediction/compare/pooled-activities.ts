// The detector groups each recording's events by themselves, so one run's activity may be two in another. The summed
// current of those whose events overlap does not depend on the grouping, so they fail only if that sum does.
import type { Observer } from "../../core/observer.js";
import { sum } from "../../core/statistics.js";
import type { Activity, Distribution, Profile } from "../../measurement/profile/types.js";
import type { ActivityRuns, MatchedActivities } from "./match-activities.js";
import { estimate, MINOR_SHARE, runsIn } from "./profile-estimates.js";
import type { Change, ComparedRuns, RunEstimate, Variant } from "./types.js";

export interface ActivityPool {
  variant: Variant<Profile>;
  names: string[];
  /** Their summed current. */
  compared: ComparedRuns;
}

/** The detector tells events apart that differ by about these ratios. */
const RESOLUTION = { charge: 1.4, duration: 2 };

const intersect = (a: Distribution, b: Distribution, ratio: number): boolean =>
  a.min <= ratio * b.max && b.min <= ratio * a.max;

/** Whether some events of one, in one run, are like some of the other in another run. */
function overlap(a: ActivityRuns, b: ActivityRuns, profiles: readonly Profile[]): boolean {
  const alike = (one?: Activity, other?: Activity): boolean =>
    one !== undefined &&
    other !== undefined &&
    intersect(one.per_event.own_charge_C, other.per_event.own_charge_C, RESOLUTION.charge) &&
    intersect(one.per_event.duration_s, other.per_event.duration_s, RESOLUTION.duration);
  return profiles.some((one) => profiles.some((other) => one !== other && alike(a.get(one), b.get(other))));
}

/** What some activities add to a run's long-run current. */
function addedCurrent(pool: readonly ActivityRuns[], profile: Profile): RunEstimate {
  const parts = pool
    .flatMap((runs) => runs.get(profile) ?? [])
    .map(({ rate_Hz = 0, rate_error_Hz = 0, count, per_event: { own_charge_C } }) => ({
      current_A: rate_Hz * own_charge_C.mean,
      variance: (rate_error_Hz * own_charge_C.mean) ** 2 + (rate_Hz * own_charge_C.standard_deviation) ** 2 / count,
    }));
  return estimate(sum(parts.map(({ current_A }) => current_A)), Math.sqrt(sum(parts.map(({ variance }) => variance))));
}

/** The groups of several unnamed activities that overlap, and of which both sides have some (connected components). */
export function poolsOf(
  activities: MatchedActivities,
  baseline: Variant<Profile>,
  variant: Variant<Profile>,
): ActivityPool[] {
  const profiles = [...baseline.runs, ...variant.runs];
  let pools: ActivityRuns[][] = [];
  for (const activity of activities.values()) {
    if ([...activity.values()].some(({ source }) => source === "named")) continue;
    const near = pools.filter((pool) => pool.some((other) => overlap(activity, other, profiles)));
    pools = [...pools.filter((pool) => !near.includes(pool)), [...near.flat(), activity]];
  }
  return pools.flatMap((pool) => {
    const isOnBothSides = [baseline, variant].every((side) => pool.some((runs) => runsIn(side, runs).length > 0));
    if (pool.length < 2 || !isOnBothSides) return [];
    const names = [...activities].filter(([, runs]) => pool.includes(runs)).map(([name]) => name);
    const compared: ComparedRuns = {
      ...{ subject: names.join("+"), attribute: "mean_current_A", unit: "A", configurations: 1 },
      isMinor: profiles.every((run) => sum(pool.map((runs) => runs.get(run)?.share ?? 0)) < MINOR_SHARE),
      baseline: baseline.runs.map((run) => addedCurrent(pool, run)),
      variant: variant.runs.map((run) => addedCurrent(pool, run)),
    };
    return { variant, names, compared };
  });
}

/** Only of those pools that bear on the variant's listed `changes`. */
export function warnOfPools(
  baseline: string,
  variant: Variant<Profile>,
  pools: readonly ActivityPool[],
  changes: readonly Change[],
  observer: Observer,
): void {
  const listed = pools.filter(
    (pool) => pool.variant === variant && changes.some(({ subject }) => pool.names.includes(subject)),
  );
  if (listed.length === 0) return;
  observer.warn({
    code: "activities-pooled",
    message: `${baseline} and ${variant.name} may group like events into different activities, so these fail only if their summed current does: ${listed.map(({ compared }) => compared.subject).join(", ")}`,
    nextStep: "Name the activities with --pin or --region to compare each one's rate and charge.",
    activities: listed.flatMap(({ names }) => names),
  });
}
