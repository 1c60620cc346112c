import { groupBy, thinned } from "../../core/arrays.js";
import { silent } from "../../core/observer.js";
import type { Region } from "../profile/types.js";
import { type EnergyCurve, readEnergyCurve } from "../segment/meter/energy-curve.js";
import { surveyTrace } from "../segment/meter/survey.js";
import type { Trace } from "../trace/types.js";

const MAX_SAMPLED = 500;
const MAX_BINS = 1 << 23;
/** A region that is off by less than this share of its length, and a sample, counts as in place. */
export const MAX_SHIFT_SHARE = 0.05;
const MIN_SHARE_IN_PLACE = 0.8;

/** Whether a region differs from the time on both of its sides, and would not do so much more a little earlier or later. */
function standsOut(curve: EnergyCurve, { start_s, end_s }: Region, sign: number): boolean {
  const [from, to] = [curve.positionOf(start_s), curve.positionOf(end_s)];
  const length = Math.max(to - from, 1);
  const power = (shift: number): number => sign * curve.power(from + shift, from + shift + length);
  const height = power(0) - Math.max(power(-length), power(length));
  const gain = Math.max(...[-0.5, -0.25, -0.1, 0.1, 0.25, 0.5].map((share) => power(share * length))) - power(0);
  return height > 0 && gain < (MAX_SHIFT_SHARE + 0.5 / length) * height;
}

/** Whether the regions of some activity lie on bursts of the current, or on dips. */
export async function showsInCurrent(trace: Trace, regions: readonly Region[]): Promise<boolean> {
  const survey = await surveyTrace(trace, { channels: [], maxToggles: 0, expected_s: 0 }, silent);
  const { from_s, to_s, period_s } = survey;
  const curve = await readEnergyCurve(trace, survey, Math.max(period_s, (to_s - from_s) / MAX_BINS));
  const recorded = regions.filter(({ start_s, end_s }) => start_s > from_s && end_s < to_s);
  return [...groupBy(recorded, ({ activity }) => activity).values()].some((all) => {
    const some = thinned(all, MAX_SAMPLED);
    const countOf = (sign: number): number => some.filter((region) => standsOut(curve, region, sign)).length;
    return Math.max(countOf(1), countOf(-1)) >= MIN_SHARE_IN_PLACE * some.length;
  });
}
