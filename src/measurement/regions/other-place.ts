// The aligner puts a region on the strongest burst nearby. That may be a neighbour which the log does not list, such
// as a radio that starts after each computation. The region's own place has a step in the current at both of its ends.
import { at, range } from "../../core/arrays.js";
import { extent, median } from "../../core/statistics.js";
import type { Region } from "../profile/types.js";
import { type EnergyCurve, readEnergyCurve } from "../segment/meter/energy-curve.js";
import type { Trace } from "../trace/types.js";
import { cropped } from "../trace/within.js";
import { samplePeriodOf } from "./snap.js";

const [MIN_REGIONS, MAX_REGIONS] = [5, 40];
const MAX_BINS = 1 << 21;
/** Shifts are tried up to so many lengths of a region, and to this share of the regions' spacing. */
const [MAX_LENGTHS, MAX_SPACING_SHARE] = [4, 0.4];
/** A step is measured over this share of a region on each side, or two bins. */
const STEP_SHARE = 0.02;
/** A smaller shift, as a share of a region, is the same place. */
const SAME_PLACE = 0.1;
/** Both steps must be this share of the largest step nearby. */
const MIN_STEP = 0.3;

/** The same regions, shifted by `shift_s`, have a step at both ends. `fitsAsPlaced` says whether they do unshifted too. */
export interface OtherPlace {
  shift_s: number;
  fitsAsPlaced: boolean;
}

/** The typical step at some times, on the scale of the power's root, on which a faint one counts beside a strong one. */
function stepAt(curve: EnergyCurve, times_s: readonly number[], shift_s: number, width: number): number {
  const root = (from: number): number => Math.sqrt(Math.max(0, curve.power(from, from + width)));
  const positions = times_s.map((time_s) => curve.positionOf(time_s + shift_s));
  return Math.abs(median(positions.map((position) => root(position) - root(position - width) || 0)));
}

/** Only for the regions of a single activity, since several hold each other in place. */
export async function findOtherPlace(trace: Trace, all: readonly Region[]): Promise<OtherPlace | undefined> {
  if (all.length < MIN_REGIONS || all.some(({ activity }) => activity !== at(all, 0).activity)) return undefined;
  const first = Math.max(0, (all.length - MAX_REGIONS) >> 1);
  const regions = all.slice(first, first + MAX_REGIONS).sort((a, b) => a.start_s - b.start_s);
  const [starts_s, ends_s] = [regions.map(({ start_s }) => start_s), regions.map(({ end_s }) => end_s)];
  const length_s = median(regions.map(({ start_s, end_s }) => end_s - start_s));
  const spacing_s = median(starts_s.slice(1).map((start_s, index) => start_s - at(starts_s, index)));
  const reach_s = Math.min(MAX_LENGTHS * length_s, MAX_SPACING_SHARE * spacing_s);
  const span = { from_s: at(starts_s, 0) - 2 * reach_s, to_s: extent(ends_s)[1] + 2 * reach_s };
  const bin_s = Math.max(await samplePeriodOf(trace), (span.to_s - span.from_s) / MAX_BINS);
  const width = Math.max(2, (STEP_SHARE * length_s) / bin_s);
  if (!(width * bin_s < SAME_PLACE * length_s)) return undefined;

  const curve = await readEnergyCurve(cropped(trace, span), span, bin_s);
  const stride_s = (width * bin_s) / 8;
  const count = Math.ceil(reach_s / stride_s);
  const places = range(2 * count + 1).map((index) => {
    const shift_s = (index - count) * stride_s;
    const [weaker, stronger] = extent([starts_s, ends_s].map((times_s) => stepAt(curve, times_s, shift_s, width)));
    return { shift_s, weaker, stronger };
  });
  const minStep = MIN_STEP * extent(places.map(({ stronger }) => stronger))[1];
  const fitting = places.filter(({ weaker }) => weaker > minStep).sort((a, b) => b.weaker - a.weaker);
  const isHere = ({ shift_s }: { shift_s: number }): boolean => Math.abs(shift_s) < SAME_PLACE * length_s;
  const other = fitting.find((place) => !isHere(place));
  return other && { shift_s: other.shift_s, fitsAsPlaced: fitting.some(isHere) };
}
