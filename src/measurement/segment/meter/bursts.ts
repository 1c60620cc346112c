// Finds bursts of power with a matched filter (Turin, 1960): a window as long as the call, against the time on both
// sides of it. It needs no edge, so ramps, pauses, ripple and tails do no harm. Positions and lengths count in bins.

import { median } from "../../../core/statistics.js";
import { MEDIAN_DIFFERENCE } from "../statistics.js";
import type { EnergyCurve } from "./energy-curve.js";

export interface BurstFilter {
  length: number;
  /** The length of the reference window on each side. */
  side: number;
  /** 1 for a burst, -1 for a dip. */
  sign: number;
  /** The strongest bursts are chosen block by block, where the log expects up to `expected` in each. */
  block: number;
  expected: number;
  /** How many the log expects in all. */
  total: number;
}

export interface Burst {
  centre: number;
  /** On the scale of the power's root, on which a faint call still counts beside a strong one. */
  strength: number;
}

/** The centres of a window between which it holds a burst equally well. */
export interface BurstPosition {
  earliest: number;
  latest: number;
  /** Whether it starts and ends with a step, right at the window's ends. */
  isSharp: boolean;
}

const STEPS_PER_WINDOW = 4;
/** Of two peaks that are closer than this share of the window, the stronger stays. */
const MIN_SEPARATION = 0.75;
/** A block keeps twice the bursts that are expected and this many more, unless they are far weaker than those. */
const SPARE = 4;
const MIN_RELATIVE_STRENGTH = 0.25;
const MIN_OVERALL_STRENGTH = 0.1;
const GRID = 16;
const ZOOM = 4;
const SIGNIFICANT = 3;
/** A sharp burst has half of its mean height within this share of each end. */
const SHARP_SHARE = 0.06;

function signedRoot(value: number): number {
  return value < 0 ? -Math.sqrt(-value) : Math.sqrt(value);
}

/** The filter's peaks among the windows that start from `from` up to `to`. Whole bins keep this loop quick. */
function peaksIn(
  { joules, bins }: EnergyCurve,
  { length, side, sign }: BurstFilter,
  from: number,
  to: number,
): Burst[] {
  const stride = Math.ceil(Math.min(length, side) / STEPS_PER_WINDOW);
  const peaks: Burst[] = [];
  let peak = 0;
  let peakStart = 0;
  for (let start = from; start < to; start += stride) {
    if (peak > 0 && start - peakStart > MIN_SEPARATION * length) {
      peaks.push({ centre: peakStart + length / 2, strength: peak });
      peak = 0;
    }
    const end = start + length;
    const first = Math.max(0, start - side);
    const last = Math.min(bins, end + side);
    const inside = (sign * ((joules[end] as number) - (joules[start] as number))) / length;
    const before = (sign * ((joules[start] as number) - (joules[first] as number))) / (start - first);
    const after = (sign * ((joules[last] as number) - (joules[end] as number))) / (last - end);
    const outside = before > after || last === end ? before : after;
    if (!(inside > outside)) continue;
    const strength = signedRoot(inside) - signedRoot(outside);
    if (strength <= peak) continue;
    peak = strength;
    peakStart = start;
  }
  if (peak > 0) peaks.push({ centre: peakStart + length / 2, strength: peak });
  return peaks;
}

/** The strength of the n-th strongest, or of the weakest. */
function rankOf(bursts: readonly Burst[]): (rank: number) => number {
  const ranked = Float64Array.from(bursts, ({ strength }) => strength).sort();
  return (rank) => ranked[Math.max(0, ranked.length - rank)] ?? 0;
}

function strongest(peaks: readonly Burst[], expected: number): Burst[] {
  const nth = rankOf(peaks);
  const threshold = Math.max(nth(2 * expected + SPARE), MIN_RELATIVE_STRENGTH * nth(expected));
  return peaks.filter(({ strength }) => strength >= threshold);
}

/** In time order. */
export function findBursts(curve: EnergyCurve, filter: BurstFilter): Burst[] {
  const bursts: Burst[] = [];
  const starts = curve.bins - filter.length + 1;
  const block = Math.ceil(starts / Math.max(1, Math.round(starts / filter.block)));
  for (let from = 0; from < starts; from += block) {
    for (const burst of strongest(peaksIn(curve, filter, from, Math.min(from + block, starts)), filter.expected)) {
      const last = bursts.at(-1);
      if (!last || burst.centre - last.centre > MIN_SEPARATION * filter.length) bursts.push(burst);
      else if (burst.strength > last.strength) bursts[bursts.length - 1] = burst;
    }
  }
  // A block in which nothing happens has given its noise.
  const threshold = MIN_OVERALL_STRENGTH * rankOf(bursts)(filter.total);
  return bursts.filter(({ strength }) => strength >= threshold);
}

/** What noise adds to the variance of an energy: once for reading it at all, and for each bin that it spans. */
export interface EnergyNoise {
  once: number;
  perBin: number;
}

/** The variance of the energy in `step` bins, on the quieter side of a burst. */
function varianceBeside(curve: EnergyCurve, length: number, centre: number, step: number): number {
  const variances = [-1, 1].flatMap((direction) => {
    const differences: number[] = [];
    for (let index = 0; index < GRID / 2; index++) {
      const middle = centre + direction * (length / 2 + (2 * index + 1) * step);
      if (middle < step || middle > curve.bins - step) break;
      differences.push(Math.abs(curve.upTo(middle + step) - 2 * curve.upTo(middle) + curve.upTo(middle - step)));
    }
    return differences.length > 0 ? (median(differences) / MEDIAN_DIFFERENCE) ** 2 : [];
  });
  return variances.length > 0 ? Math.min(...variances) : 0;
}

/** Ripple, and a meter that counts quanta, are noisy from bin to bin and yet do not add up over many. */
export function noiseBeside(
  curve: EnergyCurve,
  { length, side }: Pick<BurstFilter, "length" | "side">,
  centre: number,
): EnergyNoise {
  const step = Math.max(1, Math.min(length, side) / GRID);
  const perBin = varianceBeside(curve, length, centre, step) / step;
  return { once: step > 1 ? varianceBeside(curve, length + 2 * step, centre, 1) : perBin, perBin };
}

/**
 * Where near `centre` a window of exactly `length` holds the most energy. A window that is longer than its burst may
 * slide, so the result is all that the noise cannot tell from the best, or that loses only `lossShare` of the burst.
 */
export function locateBurst(
  curve: EnergyCurve,
  sign: number,
  centre: number,
  length: number,
  noise: EnergyNoise,
  lossShare = 0,
): BurstPosition {
  const held = (position: number): number =>
    sign * (curve.upTo(position + length / 2) - curve.upTo(position - length / 2));
  let best = centre;
  let maxEnergy = held(centre);
  let step = Math.max(length / 2, 2) / GRID;
  for (let points = GRID; ; points = ZOOM, step /= ZOOM) {
    const middle = best;
    for (let point = -points; point <= points; point++) {
      const energy = held(middle + point * step);
      if (energy <= maxEnergy) continue;
      maxEnergy = energy;
      best = middle + point * step;
    }
    if (step <= 1 / ZOOM) break;
  }
  const probe = Math.max(2, SHARP_SHARE * length);
  const beside = [-1, 1].map((direction) => {
    const edge = best + (direction * length) / 2;
    return (sign * direction * (curve.upTo(edge + direction * probe) - curve.upTo(edge))) / probe;
  });
  const height = maxEnergy / length - Math.max(...beside);
  // Rounding must not decide in a trace without noise.
  const loss = Math.max(1e-6 * Math.abs(maxEnergy), lossShare * height * length);
  const slack = (direction: number): number => {
    const isAsGood = (by: number): boolean =>
      maxEnergy - held(best + direction * by) <= SIGNIFICANT * Math.sqrt(2 * (noise.once + noise.perBin * by)) + loss;
    let by = length / 2;
    while (by >= step && !isAsGood(by)) by /= 2;
    if (by < step) return 0;
    for (let more = by / 2; more >= step; more /= 2) if (isAsGood(by + more)) by += more;
    return by;
  };
  const threshold = (probe * height) / 2;
  const isSharp = threshold > 0 && maxEnergy - Math.max(held(best - probe), held(best + probe)) > threshold;
  return { earliest: best - slack(-1), latest: best + slack(1), isSharp };
}
