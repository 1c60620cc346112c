// What each recording says about each quantity that is compared, with its uncertainty.
import { at } from "../../core/arrays.js";
import { mean, sum } from "../../core/statistics.js";
import type { Activity, Profile } from "../../measurement/profile/types.js";
import { chargesAtEqualArguments } from "./arguments.js";
import { TOTAL } from "./comparison.js";
import { currentsAtEqualRates } from "./equal-rates.js";
import type { ActivityRuns, MatchedActivities } from "./match-activities.js";
import type { ComparedRuns, RunEstimate, Variant } from "./types.js";

/** A kind of event that nobody named, and that holds less of the charge than this, cannot fail the gate by itself. */
export const MINOR_SHARE = 0.02;

export function estimate(value: number, error: number, degreesOfFreedom = Number.POSITIVE_INFINITY): RunEstimate {
  return { value, mean: value, variance: Number.isFinite(error) ? error ** 2 : value ** 2, degreesOfFreedom };
}

function totalEstimates(
  baseline: Variant<Profile>,
  variant: Variant<Profile>,
  activities: readonly ActivityRuns[],
  withPower: boolean,
): ComparedRuns[] {
  const total = (attribute: string, unit: string, of: (profile: Profile) => RunEstimate): ComparedRuns => ({
    ...{ subject: TOTAL, attribute, unit, configurations: 1 },
    baseline: baseline.runs.map(of),
    variant: variant.runs.map(of),
  });
  const longRun = ({ long_run }: Profile, factor = 1): RunEstimate =>
    estimate(factor * long_run.mean_current_A, factor * long_run.standard_error_A);
  const current = total("mean_current_A", "A", (profile) => longRun(profile));
  const standardised = currentsAtEqualRates([...baseline.runs, ...variant.runs], activities);
  const { length } = baseline.runs;
  return [
    { ...current, isPrimary: true },
    {
      ...current,
      where: "at equal rates",
      baseline: standardised.slice(0, length),
      variant: standardised.slice(length),
    },
    ...(withPower ? [total("mean_power_W", "W", (profile) => longRun(profile, profile.mean_voltage_V))] : []),
    total("baseline_current_A", "A", ({ baseline_current_A, states }) =>
      estimate(baseline_current_A, states.find(({ kind }) => kind === "baseline")?.current_error_A ?? 0),
    ),
  ];
}

/** The mean current leaves a boot out. A recording may begin within it or after it, so it cannot fail the gate. */
function bootEstimates(baseline: Variant<Profile>, variant: Variant<Profile>): ComparedRuns[] {
  const chargeOf = ({ states }: Profile): RunEstimate =>
    estimate(sum(states.filter(({ kind }) => kind === "boot").map(({ charge_C }) => charge_C)), 0);
  const [before, after] = [baseline.runs.map(chargeOf), variant.runs.map(chargeOf)];
  const quantity = { subject: "boot", attribute: "charge_C", unit: "C", configurations: 1, isMinor: true };
  return [...before, ...after].some(({ value }) => value > 0)
    ? [{ ...quantity, baseline: before, variant: after }]
    : [];
}

/** The detector's numbers mean nothing in another recording, so only states that the user has named are compared. */
function stateEstimates(baseline: Variant<Profile>, variant: Variant<Profile>): ComparedRuns[] {
  const named = at(baseline.runs, 0).states.filter(({ kind, name }) => kind === "level" && !/^state\d+$/.test(name));
  return named.flatMap(({ name }) => {
    const [before = [], after = []] = [baseline, variant].map(({ runs }) =>
      runs
        .flatMap(({ states }) => states.filter((state) => state.name === name))
        .map((state) => estimate(state.mean_current_A, state.current_error_A)),
    );
    const quantity = { subject: name, attribute: "mean_current_A", unit: "A", configurations: 1 };
    return after.length > 0 ? [{ ...quantity, baseline: before, variant: after }] : [];
  });
}

const completeCount = ({ count, incomplete }: Activity): number => count - incomplete;

function activityEstimates(
  subject: string,
  runs: ActivityRuns,
  sides: ReadonlyArray<Variant<Profile>>,
): ComparedRuns[] {
  const [before = [], after = []] = sides.map((side) => runsIn(side, runs));
  if (before.length === 0 || after.length === 0) return [];
  const all = [...before, ...after];
  const isMinor = all.every(({ source, share }) => source === "detected" && share < MINOR_SHARE);
  const matched = at(after, 0).name === subject ? undefined : at(after, 0).name;
  // A single event has no scatter of its own, and borrows that of the other runs.
  const repeated = all.filter((activity) => completeCount(activity) > 1);
  const usualDeviation = mean(repeated.map(({ per_event }) => per_event.own_charge_C.standard_deviation)) || 0;
  const charge = (activity: Activity): RunEstimate[] => {
    const [count, { mean: value, standard_deviation }] = [completeCount(activity), activity.per_event.own_charge_C];
    if (count <= 1) return count === 1 ? [estimate(value, usualDeviation)] : [];
    return [estimate(value, standard_deviation / Math.sqrt(count), count - 1)];
  };
  const rate = ({ rate_Hz, rate_error_Hz = 0 }: Activity): RunEstimate[] =>
    rate_Hz === undefined ? [] : [estimate(rate_Hz, rate_error_Hz)];
  const figure = (attribute: string, unit: string, of: (activity: Activity) => RunEstimate[]): ComparedRuns[] => {
    const [baseline, variant] = [before.flatMap(of), after.flatMap(of)];
    if (baseline.length === 0 || variant.length === 0) return [];
    return [{ subject, attribute, matched, unit, configurations: 1, isMinor, baseline, variant }];
  };
  const charges = figure("event_charge_C", "C", charge);
  const events = sides.flatMap(({ runs: profiles }) =>
    profiles
      .filter((profile) => runs.has(profile))
      .map((profile) =>
        profile.events.filter(({ activity, incomplete }) => activity === runs.get(profile)?.name && !incomplete),
      ),
  );
  const alike = chargesAtEqualArguments(events);
  const stratified = (plain: ComparedRuns): ComparedRuns[] =>
    alike
      ? [
          {
            ...plain,
            configurations: alike.configurations,
            baseline: alike.estimates.slice(0, before.length),
            variant: alike.estimates.slice(before.length),
          },
          { ...plain, where: "all arguments" },
        ]
      : [plain];
  // A run without a named activity has seen it 0 times, give or take one.
  const absentFrom = (side: number): RunEstimate[] =>
    all.every(({ source }) => source === "named")
      ? at(sides, side).runs.flatMap((run) => (runs.has(run) ? [] : [estimate(0, 1 / run.duration_s)]))
      : [];
  const rates = figure("rate_Hz", "Hz", rate).map((seen) => ({
    ...seen,
    baseline: [...seen.baseline, ...absentFrom(0)],
    variant: [...seen.variant, ...absentFrom(1)],
  }));
  return [...rates, ...charges.flatMap(stratified)];
}

export function runsIn({ runs }: Variant<Profile>, activity: ActivityRuns): Activity[] {
  return runs.flatMap((profile) => activity.get(profile) ?? []);
}

export function profileEstimates(
  baseline: Variant<Profile>,
  variant: Variant<Profile>,
  activities: MatchedActivities,
  withPower: boolean,
): ComparedRuns[] {
  return [
    ...totalEstimates(baseline, variant, [...activities.values()], withPower),
    ...bootEstimates(baseline, variant),
    ...stateEstimates(baseline, variant),
    ...[...activities].flatMap(([name, activity]) => activityEstimates(name, activity, [baseline, variant])),
  ];
}
