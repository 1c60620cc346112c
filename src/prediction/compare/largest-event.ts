// One far event raises a mean and its standard error alike, so no t-test ever finds it. It is tested against the
// baseline's largest event instead. The charges are taken to have a tail no heavier than Pareto's of index a. One of m
// new events then exceeds k times the largest of n with a chance of at most m / ((n + 1) kᵃ).
import { at } from "../../core/arrays.js";
import { extent, mean, sum } from "../../core/statistics.js";
import type { Profile } from "../../measurement/profile/types.js";
import { TOTAL } from "./comparison.js";
import type { ActivityRuns, MatchedActivities } from "./match-activities.js";
import { FAMILYWISE_ERROR_RATE } from "./significance.js";
import type { Change, Ratio, Variant } from "./types.js";

type FarEvent = Pick<Change, "baseline" | "value"> & Required<Ratio>;

/** Below 2 the charges would have no variance. A baseline with few events does not even show that they have one. */
const TAIL_INDEX = { usual: 2, ofFew: 1 };
const MIN_EVENTS = 5;
/** Beyond each end of a 95 % interval. */
const TAIL_PROBABILITY = 0.025;

function chargesIn({ runs }: Variant<Profile>, activity: ActivityRuns): number[] {
  return runs.flatMap((profile) => {
    const name = activity.get(profile)?.name;
    return profile.events.filter((event) => event.activity === name).map(({ own_charge_C }) => own_charge_C);
  });
}

/** The largest of the charges `after`, if it lies beyond chance in `tests` tests, and their mean beyond the limit. */
function farEventOf(before: number[], after: number[], tests: number, limit: number): FarEvent | undefined {
  const count = before.filter((charge_C) => charge_C > 0).length;
  if (count === 0 || !(mean(after) > (1 + limit) * mean(before))) return undefined;
  const index = count < MIN_EVENTS ? TAIL_INDEX.ofFew : TAIL_INDEX.usual;
  const factor = (m: number, n: number, chance: number): number => Math.max(1, (m / (n + 1) / chance) ** (1 / index));
  const [baseline, value] = [extent(before)[1], extent(after)[1]];
  const ratio = value / baseline;
  if (ratio <= factor(after.length, count, FAMILYWISE_ERROR_RATE / tests)) return undefined;
  const [below, above] = [factor(after.length, count, TAIL_PROBABILITY), factor(count, after.length, TAIL_PROBABILITY)];
  return { baseline, value, ratio, low: ratio / below, high: ratio * above };
}

/**
 * A far event gets a row where its activity's mean charge has passed. It also settles an unclear mean current, if it
 * raises that by more than the limit. Only for named activities: the detector makes it a new one, like any rare event.
 */
export function withLargestEvents(
  changes: readonly Change[],
  activities: MatchedActivities,
  variants: ReadonlyArray<Variant<Profile>>,
  { failAbove, isHigherBetter }: { failAbove?: number; isHigherBetter(change: Change): boolean },
): Change[] {
  const named = new Map(
    [...activities].filter(([, runs]) => [...runs.values()].every(({ source }) => source === "named")),
  );
  const [tests, limit] = [named.size * (variants.length - 1), failAbove ?? 0];
  const verdict = failAbove === undefined ? "worse" : "regression";
  return changes.flatMap((change): Change | Change[] => {
    const variant = variants.findLast(({ name }) => name === change.variant);
    if (!variant || change.where || change.verdict === verdict || isHigherBetter(change)) return change;
    const farIn = (activity: ActivityRuns): FarEvent | undefined =>
      farEventOf(chargesIn(at(variants, 0), activity), chargesIn(variant, activity), tests, limit);
    if (change.subject === TOTAL && change.attribute === "mean_current_A" && change.verdict === "unclear") {
      const far_C = sum([...named.values()].map((activity) => farIn(activity)?.value ?? 0));
      const far_A = far_C / sum(variant.runs.map(({ duration_s }) => duration_s));
      return Math.min(far_A, change.value - change.baseline) > limit * Math.abs(change.baseline)
        ? { ...change, verdict }
        : change;
    }
    const activity = change.attribute === "event_charge_C" ? named.get(change.subject) : undefined;
    const far = activity && farIn(activity);
    return far ? [change, { ...change, ...far, where: "largest event", configurations: 1, verdict }] : change;
  });
}
