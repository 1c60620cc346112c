import { at, range } from "../../../core/arrays.js";
import { extent, mean, median, robustDeviation, standardDeviation } from "../../../core/statistics.js";
import { MEDIAN_DIFFERENCE } from "../statistics.js";
import { BINS, type StayBins } from "./stay-bins.js";

/** How the stays that one call starts in one state behave, judged from all of them together. */
export interface Settling {
  /** The bins at the head that still hold the call's transient. */
  skipped: number;
  /** Whether the state has a pattern of its own that starts with it, so that its ends differ from its mean. */
  patterned: boolean;
  /** Set if the power is still moving at the end: by what share it is off, and how many times longer a stay would do. */
  unsettled?: { excess: number; longer: number };
}

const HALF = BINS / 2;
const QUARTER = BINS / 4;
const SIGNIFICANT = 4;
/** An excess below this share of the power is not worth a bin, and one below the second not worth a warning. */
const NEGLIGIBLE = 0.002;
const TOLERATED = 0.005;
/** The stay that is suggested where the power shows no sign of levelling off. */
const MUCH_LONGER = 10;
/** A transient has at least this share of its first bin's excess in that bin's first quarter. */
const MIN_EARLY_SHARE = 0.2;
/** In standard errors. */
const CONSISTENT = 3;
/** In standard deviations of a bin. */
const UNEVEN = 3;
const TRIMMED_SHARE = 0.25;

function trimmedMean(values: readonly number[]): number {
  const cut = Math.floor(TRIMMED_SHARE * values.length);
  return mean(
    Float64Array.from(values)
      .sort()
      .subarray(cut, values.length - cut),
  );
}

/** The noise and the pattern of a profile's second half, from second differences, which a slow trend hardly moves. */
function roughnessOf(profile: readonly number[]): number {
  const late = profile.slice(HALF);
  const bends = late.slice(2).map((power_W, bin) => power_W - 2 * at(late, bin + 1) + at(late, bin));
  return Math.sqrt(mean(bends.map((bend) => bend * bend)) / 6);
}

/** Takes quarters that keep falling or rising for an exponential, and works out what is left of it. */
function trendOf(profile: readonly number[]): Settling["unsettled"] {
  const quarter = (index: number): number => mean(profile.slice(index * QUARTER, (index + 1) * QUARTER));
  const [early, middle, late] = range(3).map((index) => quarter(index) - quarter(index + 1)) as [
    number,
    number,
    number,
  ];
  const isSteady = early * late > 0 && middle * late > 0;
  const minChange_W = Math.max((SIGNIFICANT * roughnessOf(profile)) / Math.SQRT2, NEGLIGIBLE * Math.abs(quarter(3)));
  if (!isSteady || Math.abs(late) <= minChange_W) return undefined;
  const ratio = middle / late;
  if (ratio < 1.1) return { excess: (QUARTER * late) / Math.abs(quarter(3)), longer: MUCH_LONGER };
  const left_W = late / (ratio - 1);
  const excess = left_W / Math.max(Math.abs(quarter(3) - left_W), NEGLIGIBLE * Math.abs(quarter(3)));
  const quarters = Math.max(0, Math.log(Math.abs(excess) / NEGLIGIBLE)) / Math.log(ratio);
  return { excess, longer: 1 + quarters / 3 };
}

/** The leading bins that stand out from all that the second half does. A periodic state has none. */
function transientBins(profile: readonly number[]): number {
  const late = profile.slice(HALF);
  const level_W = mean(late);
  const [low, high] = extent(late);
  const swing_W = Math.max(high - level_W, level_W - low);
  const limit_W = Math.max(SIGNIFICANT * roughnessOf(profile), 1.5 * swing_W, NEGLIGIBLE * Math.abs(level_W));
  const settled = profile.findIndex((power_W) => Math.abs(power_W - level_W) <= limit_W);
  return Math.min(settled, HALF);
}

/** Whether the power just inside an end differs from the mean every time, by no more than it does elsewhere. */
function isPatterned(stayBins: StayBins, stays: readonly number[]): boolean {
  const ends = stays
    .map((stay) => ({ ...stayBins.nearEnds(stay), level_W: stayBins.power(stay, 0, BINS) }))
    .filter(({ head_W, elsewhere_W, tail_W }) => Number.isFinite(head_W + elsewhere_W + tail_W));
  if (ends.length < 3) return false;
  const swing_W = extent(ends.map(({ elsewhere_W, level_W }) => Math.abs(elsewhere_W - level_W)))[1];
  return (["head_W", "tail_W"] as const).some((end) => {
    const excesses = ends.map((stay) => stay[end] - stay.level_W);
    const excess_W = Math.abs(mean(excesses));
    return excess_W * Math.sqrt(ends.length) > SIGNIFICANT * standardDeviation(excesses) && excess_W < 1.5 * swing_W;
  });
}

/** A transient is there in most stays, and from their start. What begins later is an activity of its own. */
function isTransient(stayBins: StayBins, stays: readonly number[]): boolean {
  const excesses = (power: (stay: number) => number): number[] =>
    stays.map((stay) => power(stay) - stayBins.power(stay, HALF, BINS)).filter(Number.isFinite);
  const first = excesses((stay) => stayBins.power(stay, 0, 1));
  const first_W = trimmedMean(first);
  const isChance = Math.abs(first_W) * Math.sqrt(first.length) < CONSISTENT * robustDeviation(first);
  return !isChance && !(trimmedMean(excesses((stay) => stayBins.earlyPower(stay))) / first_W < MIN_EARLY_SHARE);
}

/** The median of three bins from `first` on, if it is far from the mean beside the noise of the bins from `from` on. */
function localLevel(powers: readonly number[], from: number, first: number, mean_W: number): number {
  const a = powers[first] as number;
  const b = powers[first + 1] as number;
  const level_W = Math.max(Math.min(a, b), Math.min(Math.max(a, b), powers[first + 2] as number));
  const limit_W = (MEDIAN_DIFFERENCE * Math.abs(level_W - mean_W)) / UNEVEN;
  let quiet = 0;
  for (let bin = from + 1; bin < BINS; bin++) {
    if (Math.abs((powers[bin] as number) - (powers[bin - 1] as number)) < limit_W) quiet++;
  }
  return 2 * quiet >= BINS - from ? level_W : mean_W;
}

/**
 * The power that a stay is taken to have next to its calls. That is its mean, unless the power just inside an end
 * differs from it in all such stays, or in this one by more than noise: then something else happens in it.
 */
export function levelsAtEnds(
  stayBins: StayBins,
  stay: number,
  skipped: number,
  patterned: boolean,
): { head_W: number; tail_W: number } {
  const mean_W = stayBins.power(stay, skipped, BINS);
  if (patterned) {
    const { head_W, tail_W } = stayBins.nearEnds(stay);
    return { head_W: Number.isFinite(head_W) ? head_W : mean_W, tail_W: Number.isFinite(tail_W) ? tail_W : mean_W };
  }
  const powers = stayBins.powers(stay);
  return {
    head_W: localLevel(powers, skipped, skipped, mean_W),
    tail_W: localLevel(powers, skipped, BINS - 3, mean_W),
  };
}

/** Whether each stay goes on where the last one ended, as when a device warms up: then no call has caused the trend. */
function isDrift(stayBins: StayBins, stays: readonly number[]): boolean {
  const middleOf = (stay: number, from: number, to: number): number =>
    (stayBins.mark(stay, from).time_s + stayBins.mark(stay, to).time_s) / 2;
  const slope = (early: number, late: number, [from, to]: [number, number]): number =>
    (stayBins.power(late, HALF, BINS) - stayBins.power(early, from, to)) /
    (middleOf(late, HALF, BINS) - middleOf(early, from, to));
  const ratios = stays
    .slice(1)
    .map((stay, index) => slope(at(stays, index), stay, [HALF, BINS]) / slope(stay, stay, [0, HALF]));
  return ratios.length > 0 && ratios.filter((ratio) => ratio > 0.5 && ratio < 2).length > ratios.length / 2;
}

export function settlingOf(stayBins: StayBins, stays: readonly number[]): Settling {
  const all = stays.map((stay) => stayBins.powers(stay));
  const levels = all.map((powers) => median(powers));
  const level_W = mean(levels);
  // What the log does not list happens in some stays only, and is no part of the state's course.
  const profile = range(BINS).map(
    (bin) => level_W + trimmedMean(all.map((powers, stay) => at(powers, bin) - at(levels, stay))),
  );
  const [trend, leading] = [trendOf(profile), transientBins(profile)];
  if ((trend || leading > 0) && isDrift(stayBins, stays)) return { skipped: 0, patterned: false };
  if (trend) {
    return {
      skipped: BINS - QUARTER,
      patterned: false,
      ...(Math.abs(trend.excess) > TOLERATED && { unsettled: trend }),
    };
  }
  const skipped = leading > 0 && isTransient(stayBins, stays) ? leading : 0;
  return { skipped, patterned: skipped === 0 && isPatterned(stayBins, stays) };
}
