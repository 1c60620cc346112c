// Sets the largest activity aside, however much of the time it takes, so that levels and noise can be measured.
import { firstWhere } from "../../../core/arrays.js";
import { quantileOfSorted, sum } from "../../../core/statistics.js";
import { halved, lengthOf, runsOf } from "./bins.js";
import { sortedSample, usualLength } from "./noise.js";

/** A lower level that takes less of the time is a dip, and no baseline. */
const MIN_REST_SHARE = 0.04;
/** Unless nothing rises above the higher one, and the device comes back to the lower again and again, for a while. */
const BRIEF_REST = { share: 0.008, count: 3, bins: 16 };
/** The busy level's height in standard deviations of the rest. Noise alone gives about 4, and a sine wave 7. */
const CLEAR_SEPARATION = 20;
const MIN_SEPARATION = 10;
const MIN_MEANS = 48;
const MIN_MEANS_PER_EVENT = 16;
/** A smaller rise above the baseline is no event. */
export const MIN_RELATIVE_RISE = 0.025;
/** The bits of a float32 that are dropped to get its place in a logarithmic histogram with 16 classes an octave. */
const DROPPED_BITS = 19;

interface Split {
  threshold: number;
  separation: number;
}

/** The median of the excess over `low`, weighted by its square: the height of what a linear plot shows. */
function typicalHeight(means: Float32Array, low: number): number {
  const weights = new Float64Array(2 ** (31 - DROPPED_BITS));
  const number = new Float32Array(1);
  const bits = new Int32Array(number.buffer);
  for (let index = 0; index < means.length; index++) {
    const excess = (means[index] as number) - low;
    if (!(excess > 0)) continue;
    number[0] = excess;
    (weights[(bits[0] as number) >> DROPPED_BITS] as number) += excess * excess;
  }
  let left = sum(weights) / 2;
  const place = weights.findIndex((weight) => {
    left -= weight;
    return left <= 0;
  });
  bits[0] = (place + 0.5) * 2 ** DROPPED_BITS;
  return number[0] as number;
}

/** Halfway between the low and the high level on a logarithmic scale, which is linear within the noise. */
function splitOf(means: Float32Array, minDeviation: number, restShare: number): Split {
  const sample = sortedSample(means.length, (index) => means[index] as number);
  const low = quantileOfSorted(sample, restShare);
  const height = typicalHeight(means, low);
  const base = Math.max(Math.abs(low), quantileOfSorted(sample, 2 * restShare) - low, 1e-5 * height);
  const threshold = low + height / (1 + Math.sqrt(1 + height / base));
  const rest = sample.subarray(
    0,
    firstWhere(sample.length, (index) => (sample[index] as number) > threshold),
  );
  const level = quantileOfSorted(rest, 1 / 3);
  // These quantiles of a normal distribution lie 1.53 standard deviations apart.
  const deviation = Math.max((quantileOfSorted(rest, 0.6) - quantileOfSorted(rest, 0.1)) / 1.53, minDeviation);
  const rise = low + height - level;
  const isRise = height > 1e-12 && rise > MIN_RELATIVE_RISE * Math.abs(level);
  return { threshold, separation: isRise ? rise / deviation : 0 };
}

/**
 * A ripple that is faster than the means can alias to a few levels, between which they then jump. Single samples may be
 * true events, unless most of them are high, as from a meter that counts packets of charge.
 */
function isAliased(means: Float32Array, threshold: number, width: number): boolean {
  let [rises, high] = [0, 0];
  for (let index = 1; index < means.length; index++) {
    if (!((means[index] as number) > threshold)) continue;
    high++;
    if (!((means[index - 1] as number) > threshold)) rises++;
  }
  return rises * MIN_MEANS_PER_EVENT > means.length && (width > 1 || high > means.length / 2);
}

/** Flags all but the brief rests of a device that is nearly always busy, and returns whether there are such. */
function markAroundRests(values: Float32Array, busy: Uint8Array, step: number): boolean {
  const { threshold, separation } = splitOf(values, step / 2, BRIEF_REST.share);
  if (separation < CLEAR_SEPARATION) return false;
  for (let index = 0; index < busy.length; index++) busy[index] = Number((values[index] as number) > threshold);
  const rests = runsOf(busy, 0).map(lengthOf);
  const usual = usualLength(rests);
  return usual >= BRIEF_REST.bins && rests.filter((rest) => rest > usual / 3).length >= BRIEF_REST.count;
}

/** Flags the bins of the largest activity, at the narrowest mean that separates it from the rest. */
export function markBusy(values: Float32Array, busy: Uint8Array, step: number): void {
  let best: (Split & { means: Float32Array; width: number }) | undefined;
  for (let means = values, width = 1; width === 1 || means.length >= MIN_MEANS; means = halved(means), width *= 2) {
    const split = splitOf(means, step / 2 / Math.sqrt(width), MIN_REST_SHARE);
    if (width === 1 && split.separation < MIN_SEPARATION && markAroundRests(values, busy, step)) return;
    if (split.separation < MIN_SEPARATION || isAliased(means, split.threshold, width)) continue;
    if (split.separation > (best?.separation ?? 0)) best = { ...split, means, width };
    if (split.separation >= CLEAR_SEPARATION) break;
  }
  busy.fill(0);
  if (!best) return;
  const { means, width, threshold } = best;
  const shift = Math.log2(width);
  for (let index = 0; index < busy.length; index++) {
    if ((means[Math.min(index >> shift, means.length - 1)] as number) > threshold) busy[index] = 1;
  }
}
