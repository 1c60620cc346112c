// A raised level that no region explains may go on beneath regions, which then do not cut it into pieces.
import { at, firstWhere } from "../../../core/arrays.js";
import { sum } from "../../../core/statistics.js";
import type { Excess } from "./excess.js";
import { durationOf, type Interval } from "./join.js";
import { type Covered, outside } from "./unexplained.js";

/** A pulse of which regions take more is rather their own lead-in and tail. */
const MAX_COVERED_SHARE = 0.25;
/** The currents before and after a region are one level if they lie within this ratio. */
const SAME_RATIO = 1.5;

/**
 * The covered times, without those that stand on a longer pulse which has one level on both of their sides. In `excess`,
 * that level replaces these. Parts of a pulse up to `margin_s` are too short to show a level.
 */
export function withoutSpansOnLevels(
  covered: readonly Covered[],
  pulses: readonly Interval[],
  excess: Excess,
  margin_s: number,
): readonly Covered[] {
  if (covered.length === 0) return covered;
  const bridged: Interval[] = [];
  for (const pulse of pulses) {
    const parts = outside(pulse, covered).filter((part) => durationOf(part) > margin_s);
    if (parts.length < 2 || sum(parts.map(durationOf)) < (1 - MAX_COVERED_SHARE) * durationOf(pulse)) continue;
    const levels = parts.map((part) => excess.medianIn(part));
    for (let index = 1; index < parts.length; index++) {
      const [before, after] = [at(levels, index - 1), at(levels, index)];
      if (!(Math.abs(Math.log(after / before)) < Math.log(SAME_RATIO))) continue;
      const between = { start_s: at(parts, index - 1).end_s, end_s: at(parts, index).start_s };
      bridged.push(between);
      excess.fill(between, (before + after) / 2);
    }
  }
  return covered.filter(({ start_s, end_s }) => {
    const around = bridged[firstWhere(bridged.length, (index) => at(bridged, index).end_s >= end_s)];
    return !around || around.start_s > start_s;
  });
}
