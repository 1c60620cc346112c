import { at, firstWhere, groupBy } from "../../../core/arrays.js";
import { mean, standardDeviation } from "../../../core/statistics.js";
import type { EdgeWindow } from "./windows.js";

const MIN_WINDOWS = 3;
const SIGNIFICANT = 3;
/** After a fall to less than this share, the window reaches the state's level, and the load does not dip below it. */
const STEEP = 1 / 3;
const MIN_RATIO = 1e-6;
const MARGIN = 1.3;

/** By the fall from `first` to `last`, in bins from the one in which the call ends. */
function limitOf(windows: readonly EdgeWindow[], first: number, last: number): number {
  const binsAt = (offset: number): Array<{ time: number; watts: number }> =>
    windows.map(({ steps, bounds, watts }) => {
      const end = firstWhere(watts.length - 1, (index) => at(bounds, index + 1) > at(steps, steps.length - 1));
      const bin = Math.min(Math.max(end + offset, 0), watts.length - 1);
      return { time: (at(bounds, bin) + at(bounds, bin + 1)) / 2, watts: at(watts, bin) };
    });
  const [before, after] = [binsAt(first), binsAt(last)];
  const state_W = mean(windows.map(({ watts }) => at(watts, watts.length - 1)));
  const level_W = mean(before.map(({ watts }) => watts));
  const after_W = mean(after.map(({ watts }) => watts));
  const floor_W = after_W < STEEP * level_W && state_W < STEEP * level_W ? state_W : 0;
  const ratio = (after_W - floor_W) / (level_W - floor_W);
  const scatter_W = standardDeviation(after.map(({ watts }, index) => watts - ratio * at(before, index).watts));
  const error = scatter_W / (level_W - floor_W) / Math.sqrt(windows.length);
  const highest = Math.max(Math.abs(ratio) + SIGNIFICANT * error, MIN_RATIO);
  const time = mean(after.map((bin, index) => bin.time - at(before, index).time));
  return level_W > 0 && highest < 1 && time > 0 ? (MARGIN * time) / -Math.log(highest) : Number.POSITIVE_INFINITY;
}

/**
 * The longest decay, in samples, that the falls at the calls' ends allow. The meter cannot fall faster than the supply
 * lets it, whatever shape the calls have.
 */
export function decayLimit(windows: readonly EdgeWindow[]): number {
  const ends = windows.filter(({ side, watts }) => side !== "start" && watts.length > 1);
  const groups = [...groupBy(ends, ({ group }) => group).values()].filter(({ length }) => length >= MIN_WINDOWS);
  return Math.min(...groups.flatMap((group) => [limitOf(group, 0, 1), limitOf(group, -1, 2)]));
}
