// A supply's capacitor lets the meter's reading fall no faster than exp(-t / decay), even if the load stops altogether.
// So the steepest fall within a call limits the decay, wherever in the call it lies.
import { at, range } from "../../../core/arrays.js";
import { extent, median } from "../../../core/statistics.js";
import { powerSpanned, readEnergies } from "../meter/energy.js";
import type { SurveyedTrace } from "../placement.js";
import type { Neighbourhood } from "./neighbourhoods.js";

const MAX_CALLS = 15;
/** A shorter call does not show its own noise. */
const [MIN_BINS, MAX_BINS] = [16, 1024];
/** Each end of a fall is moved towards the other by this many standard deviations of the noise. */
const SIGNIFICANT = 3;
const MARGIN = 1.3;

/** The standard deviation of a bin, from the bins that are at least `min_W`. Ripple counts as noise. */
function noiseAbove(watts: readonly number[], min_W: number): number {
  const changes = watts.slice(1).flatMap((power_W, bin) => (at(watts, bin) >= min_W ? power_W - at(watts, bin) : []));
  return median(changes.map(Math.abs));
}

/** In bins. */
function limitOf(watts: readonly number[]): number {
  const [, peak_W] = extent(watts);
  const slack_W = SIGNIFICANT * noiseAbove(watts, peak_W / 4);
  let limit = Number.POSITIVE_INFINITY;
  for (let apart = 1; apart < watts.length; apart *= 2) {
    let ratio = 1;
    for (let bin = apart; bin < watts.length; bin++) {
      const high_W = (watts[bin - apart] as number) - slack_W;
      if (high_W > peak_W / 4) ratio = Math.max(ratio, high_W / (Math.abs(watts[bin] as number) + slack_W));
    }
    limit = Math.min(limit, apart / Math.log(ratio));
  }
  return limit;
}

/** The longest decay, in samples, that the falls within the longer calls allow. */
export async function decayLimitWithinCalls(
  { trace, survey: { period_s } }: SurveyedTrace,
  events: readonly Neighbourhood[],
): Promise<number> {
  const long = events.filter(({ start_s, end_s }) => end_s - start_s >= MIN_BINS * period_s);
  const grids = long.slice(0, MAX_CALLS).map(({ start_s, end_s, after_s }) => {
    const samples = (end_s - start_s + Math.min(after_s, end_s - start_s) / 2) / period_s;
    const width = Math.ceil(samples / MAX_BINS);
    return { width, times: range(Math.floor(samples / width)).map((bin) => start_s + bin * width * period_s) };
  });
  const times = Float64Array.from(grids.flatMap((grid) => grid.times));
  const [readings] = await readEnergies(trace, [{ times, snap: () => "exact" }]);
  let first = 0;
  const limits = grids.map(({ width, times: { length } }) => {
    const watts = range(length - 1).map((bin) => powerSpanned(readings, first + bin, first + bin + 1));
    first += length;
    return width * limitOf(watts.filter(Number.isFinite));
  });
  return MARGIN * median(limits) || Number.POSITIVE_INFINITY;
}
