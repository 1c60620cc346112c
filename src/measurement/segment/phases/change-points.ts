// Change points by binary segmentation (Scott and Knott, 1974), with a scan for short stretches as in its circular
// form (Olshen and others, 2004).

import { at } from "../../../core/arrays.js";
import { mean, median } from "../../../core/statistics.js";
import { MEDIAN_DIFFERENCE } from "../statistics.js";

/** The bins from `from` up to, but without, `to`, at one level. */
export interface Plateau {
  from: number;
  to: number;
  level: number;
}

interface MeasuredPlateau extends Plateau {
  mean: number;
  /** The standard deviation of one bin. */
  noise: number;
}

export const MIN_BINS = 3;
const MAX_DEPTH = 8;
/** Two levels differ if they are this many standard errors apart, and this share of the larger. */
const SIGNIFICANT = 5;
const MIN_SHARE = 0.03;
/** A plateau takes up this share of the bins, or it is a burst that adds this share to their sum. */
const MIN_PART = 0.02;
/** A cut is tried where it gains this many variances of the noise. */
const MIN_GAIN = 9;
/** A median's standard error is this many times a mean's. */
const MEDIAN_ERROR = 1.25;

class Series {
  private readonly values: Float64Array;
  private readonly sums: Float64Array;

  constructor(values: readonly number[]) {
    this.values = Float64Array.from(values);
    this.sums = new Float64Array(values.length + 1);
    for (const [index, value] of values.entries()) this.sums[index + 1] = at(this.sums, index) + value;
  }

  /** How much squared error goes if the bins from `first` to `end` get a level of their own. */
  private gain(from: number, to: number, first: number, end: number): number {
    const { sums } = this;
    const share = (end - first) / (to - from);
    const total = (sums[to] as number) - (sums[from] as number);
    const excess = (sums[end] as number) - (sums[first] as number) - share * total;
    return (excess * excess) / ((end - first) * (1 - share));
  }

  /** The best place for one cut, or with `windows` also for the start of a short stretch. */
  bestCut(from: number, to: number, windows: boolean): { cut: number; gain: number } {
    const best = { cut: from + MIN_BINS, gain: -1 };
    const consider = (cut: number, end: number): void => {
      const gain = this.gain(from, to, cut, end);
      if (gain > best.gain) Object.assign(best, { cut, gain });
    };
    for (let cut = from + MIN_BINS; cut <= to - MIN_BINS; cut++) {
      consider(cut, to);
      for (let width = MIN_BINS; windows && cut + width < to; width *= 2) consider(cut, cut + width);
    }
    return best;
  }

  cuts(from: number, to: number, minGain: number, depth: number): number[] {
    if (to - from < 2 * MIN_BINS || depth === 0) return [];
    const { cut, gain } = this.bestCut(from, to, true);
    if (gain <= minGain) return [];
    return [...this.cuts(from, cut, minGain, depth - 1), cut, ...this.cuts(cut, to, minGain, depth - 1)];
  }

  plateau(from: number, to: number): MeasuredPlateau {
    const own = this.values.subarray(from, to);
    const noise = median(own.subarray(1).map((value, index) => Math.abs(value - at(own, index)))) / MEDIAN_DIFFERENCE;
    // The median, since the bin in which the level changes lies between two levels.
    return { from, to, level: median(own), mean: mean(own), noise };
  }
}

function lengthOf({ from, to }: Plateau): number {
  return to - from;
}

/** Whether a plateau stands so far above both of its neighbours that it counts, however short it is. */
function isBurst(plateaus: readonly MeasuredPlateau[], index: number, whole: MeasuredPlateau): boolean {
  const own = at(plateaus, index);
  const minExcess = MIN_PART * Math.abs(whole.mean) * lengthOf(whole);
  return [plateaus[index - 1], plateaus[index + 1]].every((other) => {
    if (!other) return true;
    const excess = (own.mean - other.mean) * lengthOf(own);
    return excess > Math.max(minExcess, SIGNIFICANT * Math.max(other.noise, whole.noise) * Math.sqrt(lengthOf(own)));
  });
}

/** Above 1, a plateau differs from the next. Those that are too short to stand alone go to the nearer level first. */
function contrastAt(plateaus: readonly MeasuredPlateau[], index: number, whole: MeasuredPlateau): number {
  const [a, b] = [at(plateaus, index), at(plateaus, index + 1)];
  const bursts = [index, index + 1].map((place) => isBurst(plateaus, place, whole));
  const isTooShort = [a, b].some((one, side) => lengthOf(one) < MIN_PART * lengthOf(whole) && !bursts[side]);
  // A few bins say little about their own noise, so that of the whole is the least that they have.
  const error = Math.hypot(...[a, b].map((one) => Math.max(one.noise, whole.noise) / Math.sqrt(lengthOf(one))));
  const limit = Math.max(
    SIGNIFICANT * MEDIAN_ERROR * error,
    MIN_SHARE * Math.max(Math.abs(a.level), Math.abs(b.level)),
  );
  const contrast = Math.abs(a.level - b.level) / limit || 0;
  if (isTooShort) return Math.min(contrast, 1 - 1 / (2 + Math.abs((a.level - b.level) / whole.mean)) || 0);
  return bursts.includes(true) ? Math.max(contrast, 2) : contrast;
}

/**
 * The stretches of constant level in evenly spaced values. It cuts wherever a cut gains something, and then joins the
 * neighbours that are most alike, until all differ.
 */
export function plateausOf(values: readonly number[]): Plateau[] {
  const series = new Series(values);
  const whole = series.plateau(0, values.length);
  const minGain = MIN_GAIN * Math.max(whole.noise, 1e-6 * Math.abs(whole.mean)) ** 2;
  const cuts = [0, ...series.cuts(0, values.length, minGain, MAX_DEPTH), values.length];
  const plateaus = cuts.slice(1).map((to, index) => series.plateau(at(cuts, index), to));
  while (plateaus.length > 1) {
    const contrasts = plateaus.slice(1).map((_, index) => contrastAt(plateaus, index, whole));
    const weakest = contrasts.indexOf(Math.min(...contrasts));
    if (at(contrasts, weakest) > 1) break;
    plateaus.splice(weakest, 2, series.plateau(at(plateaus, weakest).from, at(plateaus, weakest + 1).to));
  }
  for (let index = 1; index < plateaus.length; index++) {
    const [{ from }, { to }] = [at(plateaus, index - 1), at(plateaus, index)];
    const { cut } = series.bestCut(from, to, false);
    plateaus.splice(index - 1, 2, series.plateau(from, cut), series.plateau(cut, to));
  }
  // The median of a burst that is shorter than its few bins would be the level around it.
  return plateaus.map(({ from, to, level, mean }, index) => {
    const isMissed = to - from < 2 * MIN_BINS && mean > level && isBurst(plateaus, index, whole);
    return { from, to, level: isMissed ? mean : level };
  });
}
