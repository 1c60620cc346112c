import { at } from "../../../core/arrays.js";
import { median, sum } from "../../../core/statistics.js";

/** The bins from `from` up to, but without, `to`, at one level. */
export interface Plateau {
  from: number;
  to: number;
  level: number;
}

export const MIN_BINS = 3;
const MAX_DEPTH = 6;
/** Two levels differ if they are this many standard errors apart, and this share of the larger. */
const SIGNIFICANT = 5;
const MIN_SHARE = 0.03;
/** The median of |a − b| for two normal values, in standard deviations of each. */
const MEDIAN_DIFFERENCE = 0.954;

/** The cut that leaves the least squared error. */
function bestCut(values: readonly number[], from: number, to: number): number {
  const total = sum(values.slice(from, to));
  let [best, bestGain, left] = [from + MIN_BINS, -1, sum(values.slice(from, from + MIN_BINS - 1))];
  for (let cut = from + MIN_BINS; cut <= to - MIN_BINS; cut++) {
    left += at(values, cut - 1);
    const gain = left ** 2 / (cut - from) + (total - left) ** 2 / (to - cut);
    if (gain > bestGain) [best, bestGain] = [cut, gain];
  }
  return best;
}

function plateauOf(values: readonly number[], from: number, to: number): Plateau & { error: number } {
  const own = values.slice(from, to);
  const noise = median(own.slice(1).map((value, index) => Math.abs(value - at(own, index)))) / MEDIAN_DIFFERENCE;
  // Medians, since the bin in which the level changes lies between two levels.
  return { from, to, level: median(own), error: (1.25 * noise) / Math.sqrt(own.length) };
}

function split(values: readonly number[], from: number, to: number, depth: number): number[] {
  if (to - from < 2 * MIN_BINS || depth === 0) return [];
  const cut = bestCut(values, from, to);
  return [...split(values, from, cut, depth - 1), cut, ...split(values, cut, to, depth - 1)];
}

/**
 * The stretches of constant level. Binary segmentation (Scott and Knott, 1974) cuts too often, which finds a short phase
 * between two like ones as well; then the neighbours that are most alike are joined, until all differ.
 */
export function plateausOf(values: readonly number[]): Plateau[] {
  const cuts = [0, ...split(values, 0, values.length, MAX_DEPTH), values.length];
  const plateaus = cuts.slice(1).map((to, index) => plateauOf(values, at(cuts, index), to));
  const leastError = plateauOf(values, 0, values.length).error * Math.sqrt(values.length);
  const contrast = (index: number): number => {
    const [a, b] = [at(plateaus, index), at(plateaus, index + 1)];
    // A few bins say little about their own noise, so that of the whole is the least that they have.
    const error = Math.max(
      Math.hypot(a.error, b.error),
      leastError * Math.sqrt(1 / (a.to - a.from) + 1 / (b.to - b.from)),
    );
    const limit = Math.max(SIGNIFICANT * error, MIN_SHARE * Math.max(Math.abs(a.level), Math.abs(b.level)));
    return Math.abs(a.level - b.level) / limit || 0;
  };
  while (plateaus.length > 1) {
    const contrasts = plateaus.slice(1).map((_, index) => contrast(index));
    const weakest = contrasts.indexOf(Math.min(...contrasts));
    if (at(contrasts, weakest) > 1) break;
    plateaus.splice(weakest, 2, plateauOf(values, at(plateaus, weakest).from, at(plateaus, weakest + 1).to));
  }
  return plateaus;
}
