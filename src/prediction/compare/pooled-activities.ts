// The detector groups each recording's events by themselves, so one run's activity may be two in another. Those whose
// events overlap are compared together, by the current that they add, which does not depend on the grouping.
import type { Observer } from "../../core/observer.js";
import { sum } from "../../core/statistics.js";
import type { Activity, Distribution, Profile } from "../../measurement/profile/types.js";
import type { NamedRuns } from "./equal-rates.js";
import type { ComparedRuns, RunEstimate, Variant } from "./types.js";

export interface ActivityPool {
  names: string[];
  together: ComparedRuns;
}

/** A kind of event that nobody named, and that holds less of the charge than this, cannot fail the gate by itself. */
export const MINOR_SHARE = 0.02;
/** The detector tells events apart that differ by about these ratios. */
const RESOLUTION = { charge: 1.4, duration: 2 };

const intersect = (a: Distribution, b: Distribution, ratio: number): boolean =>
  a.min <= ratio * b.max && b.min <= ratio * a.max;

/** Whether some events of one, in one run, are like some of the other in another run. */
function overlap([, a]: NamedRuns, [, b]: NamedRuns, profiles: readonly Profile[]): boolean {
  const alike = (one?: Activity, other?: Activity): boolean =>
    one !== undefined &&
    other !== undefined &&
    intersect(one.per_event.own_charge_C, other.per_event.own_charge_C, RESOLUTION.charge) &&
    intersect(one.per_event.duration_s, other.per_event.duration_s, RESOLUTION.duration);
  return profiles.some((one) => profiles.some((other) => one !== other && alike(a.get(one), b.get(other))));
}

/** What some activities add to a run's long-run current. */
function addedCurrent(pool: readonly NamedRuns[], profile: Profile): RunEstimate {
  const parts = pool
    .flatMap(([, runs]) => runs.get(profile) ?? [])
    .map(({ rate_Hz = 0, rate_error_Hz = 0, count, per_event: { own_charge_C } }) => ({
      current_A: rate_Hz * own_charge_C.mean,
      variance: (rate_error_Hz * own_charge_C.mean) ** 2 + (rate_Hz * own_charge_C.standard_deviation) ** 2 / count,
    }));
  const value = sum(parts.map(({ current_A }) => current_A));
  const variance = sum(parts.map((part) => part.variance));
  return { value, mean: value, variance, degreesOfFreedom: Number.POSITIVE_INFINITY };
}

/** The groups of several unnamed activities that overlap, and of which both sides have some (connected components). */
export function poolsOf(
  activities: readonly NamedRuns[],
  baseline: Variant<Profile>,
  variant: Variant<Profile>,
): ActivityPool[] {
  const profiles = [...baseline.runs, ...variant.runs];
  let pools: NamedRuns[][] = [];
  for (const activity of activities) {
    if ([...activity[1].values()].some(({ source }) => source === "named")) continue;
    const near = pools.filter((pool) => pool.some((other) => overlap(activity, other, profiles)));
    pools = [...pools.filter((pool) => !near.includes(pool)), [...near.flat(), activity]];
  }
  return pools.flatMap((pool) => {
    const isOnBothSides = [baseline, variant].every(({ runs }) =>
      runs.some((run) => pool.some(([, own]) => own.has(run))),
    );
    if (pool.length < 2 || !isOnBothSides) return [];
    const names = activities.filter((activity) => pool.includes(activity)).map(([name]) => name);
    const together: ComparedRuns = {
      ...{ subject: names.join("+"), attribute: "mean_current_A", unit: "A", configurations: 1 },
      isMinor: profiles.every((run) => sum(pool.map(([, own]) => own.get(run)?.share ?? 0)) < MINOR_SHARE),
      baseline: baseline.runs.map((run) => addedCurrent(pool, run)),
      variant: variant.runs.map((run) => addedCurrent(pool, run)),
    };
    return { names, together };
  });
}

export function warnOfPools(
  baseline: string,
  variant: string,
  pools: readonly ActivityPool[],
  observer: Observer,
): void {
  if (pools.length === 0) return;
  observer.warn({
    code: "activities-pooled",
    message: `${baseline} and ${variant} may group like events into different activities, so only the summed current of ${pools.map(({ together }) => together.subject).join(" and of ")} is compared`,
    nextStep: "Name the activities with --pin or --region to compare each one's rate and charge.",
    activities: pools.flatMap(({ names }) => names),
  });
}
