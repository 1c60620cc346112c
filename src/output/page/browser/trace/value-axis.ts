import { extent, quantile } from "../../../../core/statistics.js";
import type { Bins } from "../../../timeline/bins.js";
import { lowLevelOf } from "../../../timeline/low-level.js";
import type { PixelColumns } from "./columns.js";

/** A logarithmic axis ends this far below the lowest level, so that noise around zero does not stretch it. */
const FLOOR_BELOW_LEVEL = 0.25;
const MAX_DECADES = 7;
/** Where the peak is this many times the usual level, that level would vanish on a linear axis. */
const WIDE_RATIO = 40;

export interface ValueScale {
  logarithmic: boolean;
  /** Lower values are drawn here on a logarithmic axis. */
  floor: number;
}

/** In the axis' own positions, which are decades on a logarithmic one. */
export type AxisRange = [low: number, high: number];

/** The scale that suits a whole recording. A long one's bins each hold events too, and do not show its `sleepLevel`. */
export function suitableScale({ mean, high }: Bins, sleepLevel = Number.POSITIVE_INFINITY): ValueScale {
  const lowLevel = lowLevelOf(mean);
  if (lowLevel === undefined) return { logarithmic: false, floor: 1e-9 };
  const [, peak] = extent(high.filter(Number.isFinite));
  const floor = Math.max(FLOOR_BELOW_LEVEL * Math.min(lowLevel, sleepLevel), peak / 10 ** MAX_DECADES);
  const usual = quantile(
    mean.filter((value) => value > 0),
    0.25,
  );
  return { logarithmic: peak > WIDE_RATIO * usual, floor };
}

export function positionOf(value: number, { logarithmic, floor }: ValueScale): number {
  return logarithmic ? Math.log10(Math.max(value, floor)) : value;
}

/** A range that holds all the curves. `previous` stays while it suits them, so that a rolling chart keeps still. */
export function fittingRange(curves: readonly PixelColumns[], scale: ValueScale, previous?: AxisRange): AxisRange {
  const min = Math.min(...curves.map(({ low }) => extent(low)[0]));
  const max = Math.max(...curves.map(({ high }) => extent(high)[1]));
  if (!(min <= max)) return previous ?? [0, 1];
  const [low, high] = [positionOf(min, scale), positionOf(max, scale)];
  if (previous && low >= previous[0] && high <= previous[1] && high - low > 0.6 * (previous[1] - previous[0]))
    return previous;
  const margin = 0.06 * (high - low) || 0.05 * Math.abs(high) || 1e-6;
  return [scale.logarithmic && min <= scale.floor && high > low ? low : low - margin, high + margin];
}
