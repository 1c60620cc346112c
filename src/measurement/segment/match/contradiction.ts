import { at, firstWhere, groupBy } from "../../../core/arrays.js";
import { extent } from "../../../core/statistics.js";
import { fitClock } from "../clock/fit.js";
import { sampled } from "../statistics.js";
import type { BurstScan } from "./burst-features.js";
import { lengthOf } from "./features.js";
import { filterFor } from "./filter-bank.js";
import type { MatchedStretch } from "./stretch.js";

/** In bins. In a shorter window, any spike is sharp. */
const MIN_LENGTH = 16;
const MIN_CALLS = 8;
const MIN_RELATIVE_STRENGTH = 0.25;
/** A call is at a burst if their middles are within this share of its length. */
const NEAR = 0.25;
/** Bursts and calls are equally many to within the first share, and less than the second share of the calls is at one. */
const [MIN_BURST_SHARE, MAX_PLACED_SHARE] = [0.5, 0.3];

/**
 * Whether the trace plainly shows the calls of some length, but not where the stretch puts them. Tasks that each keep
 * their own pace let another run's log fit one of them, while the others would pass for calls that draw nothing.
 */
export function isContradicted({ steps, points }: MatchedStretch, { curve, filters, detections }: BurstScan): boolean {
  const { map } = fitClock(sampled(points));
  const middles = steps
    .map((step) => ({ step, time_s: map.at((step.time.start_s + step.time.end_s) / 2).meter_s }))
    .filter(({ time_s }) => time_s > curve.from_s && time_s < curve.timeAt(curve.bins));
  const isInOtherCall = (time_s: number, series: number): boolean => {
    const next = firstWhere(middles.length, (index) => at(middles, index).time_s > time_s);
    return [middles[next - 1], middles[next]].some(
      (call) =>
        call && filterFor(filters, call.step) !== series && Math.abs(call.time_s - time_s) < lengthOf(call.step) / 2,
    );
  };
  // The harness's rows only bound the time in which it was at work.
  const placedCalls = middles.filter(({ step }) => step.kind === "call");
  return [...groupBy(placedCalls, ({ step }) => filterFor(filters, step))].some(([series, calls]) => {
    if (at(filters, series).length < MIN_LENGTH || calls.length < MIN_CALLS) return false;
    const [from_s, to_s] = [at(calls, 0).time_s, at(calls, calls.length - 1).time_s];
    const bursts = at(detections, series).filter(({ time_s }) => time_s >= from_s && time_s <= to_s);
    const minStrength = MIN_RELATIVE_STRENGTH * extent(bursts.map(({ strength }) => strength))[1];
    const sharp = bursts.filter(
      ({ isSharp, strength, time_s }) => isSharp && strength > minStrength && !isInOtherCall(time_s, series),
    );
    const placed = calls.filter(({ step, time_s }) => {
      const near_s = NEAR * lengthOf(step);
      const next = firstWhere(bursts.length, (index) => at(bursts, index).time_s > time_s - near_s);
      return (
        next < bursts.length && at(bursts, next).time_s < time_s + near_s && at(bursts, next).strength > minStrength
      );
    });
    return (
      sharp.length >= MIN_BURST_SHARE * calls.length &&
      sharp.length < calls.length / MIN_BURST_SHARE &&
      placed.length < MAX_PLACED_SHARE * calls.length
    );
  });
}
