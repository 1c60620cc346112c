import { at, unique } from "../../core/arrays.js";
import { UsageError } from "../../core/errors.js";
import { type Observer, silent } from "../../core/observer.js";
import { sum } from "../../core/statistics.js";
import { formatQuantity } from "../../core/units.js";
import type { Profile } from "../../measurement/profile/types.js";
import { changesOf } from "./changes.js";
import { checkVariants, comparisonOf, selector, warnOfSupplies } from "./comparison.js";
import { withLargestEvents } from "./largest-event.js";
import { type ActivityRuns, activitiesOf } from "./match-activities.js";
import { poolsOf, warnOfPools } from "./pooled-activities.js";
import { profileEstimates, runsIn } from "./profile-estimates.js";
import type { Change, CompareOptions, Comparison, Variant } from "./types.js";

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
  const listed = changes
    .filter(({ verdict }) => verdict === "new" || verdict === "gone")
    .map(
      ({ subject, verdict, baseline: before, value }) =>
        `${subject} is ${verdict} (${formatQuantity(before + value, "A")})`,
    );
  if (listed.length === 0) return;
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
  const activities = activitiesOf(unique(variants.flatMap(({ runs }) => runs)));
  const rows = others.flatMap((variant) =>
    profileEstimates(baseline, variant, activities, suppliesDiffer).map((compared) => ({ variant, compared })),
  );
  const oneSided = others.flatMap((variant) =>
    [...activities].flatMap(([name, activity]) => newOrGone(name, activity, baseline, variant)),
  );
  const pools = others.flatMap((variant) => poolsOf(activities, baseline, variant));
  const known = [...[...rows, ...pools].map(({ compared }) => compared), ...oneSided];
  const isWanted = options.only?.length ? selector(options.only, known) : () => true;
  const settings = { ...options, isExact: () => false, isHigherBetter: selector(options.higherIsBetter ?? [], known) };

  const ofPools = changesOf(baseline, pools, settings);
  const passed = pools.filter((_, index) => at(ofPools, index).verdict !== "regression");
  const wanted = rows
    .filter(({ compared }) => isWanted(compared))
    .map(({ variant, compared }) => {
      const isInPassedPool = passed.some((pool) => pool.variant === variant && pool.names.includes(compared.subject));
      return { variant, compared: isInPassedPool ? { ...compared, isMinor: true } : compared };
    });
  const changes = [
    ...withLargestEvents(changesOf(baseline, wanted, settings), activities, variants, settings),
    ...[...oneSided, ...ofPools].filter(isWanted),
  ];
  for (const variant of others) {
    const own = changes.filter((change) => change.variant === variant.name);
    warnOfNewOrGone(baseline.name, variant.name, own, observer);
    warnOfPools(baseline.name, variant, pools, own, observer);
  }
  const simulated = variants.some(({ runs }) => runs.some((profile) => profile.simulated));
  return comparisonOf(variants, changes, { ...options, simulated }, observer);
}
