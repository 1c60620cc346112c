// One far event raises a mean and its standard error alike, so no t-test ever finds it. It is tested against the
// baseline's largest event instead. The charges are taken to have a tail no heavier than Pareto's of index 2, beyond
// which they would have no variance. One of m new events then exceeds k times the largest of n with a chance of at
// most m / ((n + 1) k²).
import { at } from "../../core/arrays.js";
import { extent, mean } from "../../core/statistics.js";
import type { Profile } from "../../measurement/profile/types.js";
import type { ActivityRuns, NamedRuns } from "./equal-rates.js";
import { FAMILYWISE_ERROR_RATE } from "./significance.js";
import type { Change, Variant } from "./types.js";

const TAIL_INDEX = 2;
/** Fewer say too little about their own scatter. */
const MIN_EVENTS = 5;

function chargesIn({ runs }: Variant<Profile>, activity: ActivityRuns): number[] {
  return runs.flatMap((profile) => {
    const name = activity.get(profile)?.name;
    return profile.events.filter((event) => event.activity === name).map(({ own_charge_C }) => own_charge_C);
  });
}

/**
 * The largest event of an activity whose mean charge has grown by more than the limit, yet has passed its own test.
 * It is listed only if it lies beyond chance in `tests` tests.
 */
function largestEventChange(
  ofMean: Change,
  activity: ActivityRuns,
  sides: readonly [baseline: Variant<Profile>, variant: Variant<Profile>],
  tests: number,
  failAbove?: number,
): Change[] {
  const verdict = failAbove === undefined ? "worse" : "regression";
  if (ofMean.verdict === verdict) return [];
  const [before, after] = [chargesIn(sides[0], activity), chargesIn(sides[1], activity)];
  const count = before.filter((charge_C) => charge_C > 0).length;
  if (count < MIN_EVENTS || mean(after) <= (1 + (failAbove ?? 0)) * mean(before)) return [];
  const [baseline, value] = [extent(before)[1], extent(after)[1]];
  const ratio = value / baseline;
  if (ratio <= 1 || after.length / (count + 1) / ratio ** TAIL_INDEX > FAMILYWISE_ERROR_RATE / tests) return [];
  const { low: _low, high: _high, ...quantity } = ofMean;
  return [{ ...quantity, where: "largest event", configurations: 1, baseline, value, ratio, verdict }];
}

/** Only for named activities, since the detector makes a far event a new one. The baseline is the first variant. */
export function withLargestEvents(
  changes: readonly Change[],
  activities: readonly NamedRuns[],
  variants: ReadonlyArray<Variant<Profile>>,
  { failAbove, isHigherBetter }: { failAbove?: number; isHigherBetter(change: Change): boolean },
): Change[] {
  const named = new Map(activities.filter(([, runs]) => [...runs.values()].every(({ source }) => source === "named")));
  const tests = named.size * (variants.length - 1);
  return changes.flatMap((change) => {
    const [activity, variant] = [named.get(change.subject), variants.findLast(({ name }) => name === change.variant)];
    const isMeanCharge = change.attribute === "event_charge_C" && !change.where && !isHigherBetter(change);
    if (!activity || !variant || !isMeanCharge) return change;
    return [change, ...largestEventChange(change, activity, [at(variants, 0), variant], tests, failAbove)];
  });
}
