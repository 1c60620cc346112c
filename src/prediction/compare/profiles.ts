import { at, unique } from "../../core/arrays.js";
import { UsageError } from "../../core/errors.js";
import { type Observer, silent } from "../../core/observer.js";
import { mean, sum } from "../../core/statistics.js";
import { formatQuantity } from "../../core/units.js";
import type { Activity, Profile } from "../../measurement/profile/types.js";
import { chargesAtEqualArguments } from "./arguments.js";
import { changesOf } from "./changes.js";
import { checkVariants, comparisonOf, selector, TOTAL, warnOfSupplies } from "./comparison.js";
import { type ActivityRuns, currentsAtEqualRates } from "./equal-rates.js";
import { withLargestEvents } from "./largest-event.js";
import { matchActivities } from "./match-activities.js";
import { MINOR_SHARE, poolsOf, warnOfPools } from "./pooled-activities.js";
import type { Change, ComparedRuns, CompareOptions, Comparison, RunEstimate, Variant } from "./types.js";

function estimate(value: number, error: number, degreesOfFreedom = Number.POSITIVE_INFINITY): RunEstimate {
  return { value, mean: value, variance: Number.isFinite(error) ? error ** 2 : value ** 2, degreesOfFreedom };
}

/** By the name that each has where it first occurs. */
function activitiesOf(profiles: readonly Profile[]): Map<string, ActivityRuns> {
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

function runsIn({ runs }: Variant<Profile>, activity: ActivityRuns): Activity[] {
  return runs.flatMap((profile) => activity.get(profile) ?? []);
}

/** An activity that only one side has, with what it adds to the mean current. */
function newOrGone(
  subject: string,
  activity: ActivityRuns,
  baseline: Variant<Profile>,
  variant: Variant<Profile>,
): Change[] {
  const [isBefore, isAfter] = [baseline, variant].map((side) => runsIn(side, activity).length > 0);
  if (isBefore === isAfter) return [];
  const currentIn = ({ runs }: Variant<Profile>): number =>
    sum(runs.map((profile) => activity.get(profile)?.own_charge_C ?? 0)) /
    sum(runs.map(({ duration_s }) => duration_s));
  const figures = { attribute: "mean_current_A", unit: "A", baseline: currentIn(baseline), value: currentIn(variant) };
  return [{ variant: variant.name, subject, ...figures, configurations: 1, verdict: isAfter ? "new" : "gone" }];
}

function warnOfNewOrGone(baseline: string, variant: string, changes: readonly Change[], observer: Observer): void {
  if (changes.length === 0) return;
  const listed = changes.map(
    ({ subject, verdict, baseline: before, value }) =>
      `${subject} is ${verdict} (${formatQuantity(before + value, "A")})`,
  );
  observer.warn({
    code: "not-compared",
    message: `${baseline} and ${variant} do not have the same activities: ${listed.join(", ")}`,
    nextStep: "They count in the mean current. Name the activities with --pin or --region to match them for certain.",
  });
}

/** Compares what drains a battery: the mean current, the baseline, and each activity's rate and own charge. */
export function compareProfiles(
  variants: ReadonlyArray<Variant<Profile>>,
  options: CompareOptions = {},
  observer: Observer = silent,
): Comparison {
  checkVariants(variants);
  if (options.workload) {
    throw new UsageError("a workload needs models, and these are recordings", {
      nextStep: "Store each with profile -o, and compare the folders' model.json.",
    });
  }
  const [baseline, others] = [at(variants, 0), variants.slice(1)];
  const suppliesDiffer = warnOfSupplies(variants, ({ mean_voltage_V }) => mean_voltage_V, observer);
  const activities = [...activitiesOf(unique(variants.flatMap(({ runs }) => runs)))];
  const rows = others.map((variant) => ({
    variant,
    compared: [
      ...totalEstimates(
        baseline,
        variant,
        activities.map(([, runs]) => runs),
        suppliesDiffer,
      ),
      ...bootEstimates(baseline, variant),
      ...stateEstimates(baseline, variant),
      ...activities.flatMap(([name, activity]) => activityEstimates(name, activity, [baseline, variant])),
    ],
    oneSided: activities.flatMap(([name, activity]) => newOrGone(name, activity, baseline, variant)),
    pools: poolsOf(activities, baseline, variant),
  }));
  const known = rows.flatMap(({ compared, oneSided, pools }) => [
    ...compared,
    ...oneSided,
    ...pools.map(({ together }) => together),
  ]);
  const isWanted = options.only?.length ? selector(options.only, known) : () => true;
  const isHigherBetter = selector(options.higherIsBetter ?? [], known);
  const listed: Change[] = [];
  const all = rows.flatMap(({ variant, compared, oneSided, pools }) => {
    const wanted = [...compared, ...oneSided].filter(isWanted).map(({ subject }) => subject);
    const pooled = pools.filter(
      ({ names, together }) => isWanted(together) || names.some((name) => wanted.includes(name)),
    );
    const isOwnRow = (row: ComparedRuns | Change): boolean =>
      isWanted(row) && !pooled.some(({ names }) => names.includes(row.subject));
    listed.push(...oneSided.filter(isOwnRow));
    warnOfPools(baseline.name, variant.name, pooled, observer);
    warnOfNewOrGone(baseline.name, variant.name, oneSided.filter(isOwnRow), observer);
    return [...compared.filter(isOwnRow), ...pooled.map(({ together }) => together)].map((row) => ({
      variant,
      compared: row,
    }));
  });
  const tested = changesOf(baseline, all, { ...options, isExact: () => false, isHigherBetter });
  const changes = withLargestEvents(tested, activities, variants, { ...options, isHigherBetter });
  const simulated = variants.some(({ runs }) => runs.some((profile) => profile.simulated));
  return comparisonOf(variants, [...changes, ...listed], { ...options, simulated }, observer);
}
