// Another run of periodic firmware has its events at the same times, but its long and short ones in another order.
// The aligner accepts that: it takes the differences for the stamps' jitter, or goes by the starts alone.

import { groupBy } from "../../core/arrays.js";
import { extent, median, quantile, standardDeviation, sum } from "../../core/statistics.js";
import { durationOf } from "../profile/detect/join.js";
import type { Region } from "../profile/types.js";
import { type EnergyCurve, readEnergyCurve } from "../segment/meter/energy-curve.js";
import type { Trace } from "../trace/types.js";
import { cropped } from "../trace/within.js";
import { samplePeriodOf } from "./snap.js";

const MAX_REGIONS = 200;
const MAX_BINS = 1 << 21;
const MIN_DEGREES_OF_FREEDOM = 5;
/** The edges of the log's own run are matched within this share of a region, and so many standard deviations. */
const [MAX_LENGTH_SHARE, MAX_DEVIATIONS] = [0.03, 2];
/** The quantiles that stand for short and long regions. */
const [SHORT, LONG] = [0.15, 0.85];
/** An activity shows in the current unless more than this share of its regions is mistaken for the time before them. */
const MAX_MISTAKEN_SHARE = 0.05;
/** So many regions must run on, and as many end early. What holds for nearly all is the activity's shape. */
const WRONG_ENDS = { minCount: 3, minShare: 0.1, maxShare: 0.7 };

/** Regions with equal arguments tell the jitter that the log really has. */
function residualExceedsJitter(regions: readonly Region[], residual_s: number): boolean {
  const alike = [...groupBy(regions, (one) => JSON.stringify([one.activity, ...(one.arguments ?? [])])).values()];
  const freedom = regions.length - alike.length;
  if (freedom < MIN_DEGREES_OF_FREEDOM || !regions.some((region) => region.arguments?.size)) return false;
  const squares = sum(alike.map((own) => (own.length - 1) * standardDeviation(own.map(durationOf)) ** 2 || 0));
  return (
    residual_s > MAX_LENGTH_SHARE * median(regions.map(durationOf)) + MAX_DEVIATIONS * Math.sqrt(squares / freedom)
  );
}

/** A time that is small beside an activity's short regions, and beside their difference to its long ones. */
function marginOf(regions: readonly Region[]): number {
  const [short_s, long_s] = [quantile(regions.map(durationOf), SHORT), quantile(regions.map(durationOf), LONG)];
  return Math.min((long_s - short_s) / 8, short_s / 4);
}

/** Whether the current goes on after some regions of an activity, and has stopped before the end of others. */
function endsDiffer(regions: readonly Region[], curve: EnergyCurve): boolean {
  const margin_s = marginOf(regions);
  const powersBeside = (edge: "start_s" | "end_s", side: number): number[] =>
    regions
      .map((region) => curve.positionOf(region[edge] + 1.5 * side * margin_s))
      .map((middle) => curve.power(middle - margin_s / curve.bin_s / 2, middle + margin_s / curve.bin_s / 2))
      .filter(Number.isFinite);
  const [before, within] = [powersBeside("start_s", -1), powersBeside("start_s", 1)];
  const threshold = (median(before) + median(within)) / 2;
  const shows =
    quantile(before, 1 - MAX_MISTAKEN_SHARE) < threshold && quantile(within, MAX_MISTAKEN_SHARE) > threshold;
  const areMany = (side: number): boolean => {
    const { length } = powersBeside("end_s", side).filter((power) => side * (power - threshold) > 0);
    const { minCount, minShare, maxShare } = WRONG_ENDS;
    return length >= Math.max(minCount, minShare * regions.length) && length <= maxShare * regions.length;
  };
  return shows && areMany(1) && areMany(-1);
}

/** Whether the aligned regions differ from the current by more than the log's precision explains. */
export async function seemsOtherRun(
  trace: Trace,
  all: readonly Region[],
  { residual_s, tick_s }: { residual_s: number; tick_s: number },
): Promise<boolean> {
  const first = Math.max(0, (all.length - MAX_REGIONS) >> 1);
  const regions = all.slice(first, first + MAX_REGIONS);
  const period_s = await samplePeriodOf(trace);
  if (residualExceedsJitter(regions, residual_s - tick_s - period_s)) return true;
  const [from_s, to_s] = extent(regions.flatMap(({ start_s, end_s }) => [2 * start_s - end_s, end_s]));
  const bin_s = Math.max(period_s, (to_s - from_s) / MAX_BINS);
  const error_s = MAX_DEVIATIONS * residual_s + tick_s + bin_s;
  const varying = [...groupBy(regions, ({ activity }) => activity).values()].filter((own) => marginOf(own) > error_s);
  if (varying.length === 0) return false;
  const curve = await readEnergyCurve(cropped(trace, { from_s, to_s }), { from_s, to_s }, bin_s);
  return varying.some((own) => endsDiffer(own, curve));
}
