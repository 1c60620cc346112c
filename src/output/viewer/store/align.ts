// Lines up two recordings by cross-correlation, coarse to fine.
import { mean, sum } from "../../../core/statistics.js";
import type { TimeSpan } from "../../../measurement/trace/types.js";
import type { TraceUnit } from "../../timeline/binner.js";
import { binsOf } from "./bins.js";
import type { TraceStore } from "./store.js";

const POINTS = 600;
const ZOOM = 8;
const KERNEL = [1, 2, 3, 4, 5, 4, 3, 2, 1];
/** Of two equally good shifts, as a periodic load has them, the shorter wins. */
const PENALTY_OF_LONGEST_LAG = 0.1;

/** The mean in each of `count` steps, less the mean of all, and 0 where there are no samples. */
async function resampled(
  store: TraceStore,
  from_s: number,
  step_s: number,
  count: number,
  unit: TraceUnit,
): Promise<number[]> {
  const bins = await binsOf(store, { from_s, to_s: from_s + count * step_s }, step_s / 4, unit);
  const [areas, covered] = [new Float64Array(count), new Float64Array(count)];
  for (const [bin, value] of bins.mean.entries()) {
    const [start, end] = [bin, bin + 1].map((edge) => ((bins.edges_s[edge] as number) - from_s) / step_s) as [
      number,
      number,
    ];
    for (let point = Math.max(0, Math.floor(start)); point < Math.min(count, end) && !Number.isNaN(value); point++) {
      const share = Math.min(end, point + 1) - Math.max(start, point);
      areas[point] = (areas[point] as number) + share * value;
      covered[point] = (covered[point] as number) + share;
    }
  }
  const values = Array.from(areas, (area, point) => area / (covered[point] as number));
  const centre = mean(values.filter(Number.isFinite));
  return values.map((value) => (Number.isFinite(value) ? value - centre : 0));
}

/** Without it, a short event's score would depend on whether it falls within one step or across two. */
function smoothed(values: readonly number[]): number[] {
  return values.map((_, point) =>
    sum(KERNEL.map((weight, tap) => weight * (values[point + tap - (KERNEL.length - 1) / 2] ?? 0))),
  );
}

/** The offset into `longer`, from its middle position, at which `pattern` fits best. */
function bestLag(pattern: readonly number[], longer: readonly number[]): number {
  const maxLag = (longer.length - pattern.length) / 2;
  let best = { lag: 0, score: 0 };
  for (let lag = -maxLag; lag <= maxLag; lag++) {
    let product = 0;
    for (let point = 0; point < pattern.length; point++) {
      product += (longer[point + maxLag + lag] as number) * (pattern[point] as number);
    }
    const score = product * (1 - (PENALTY_OF_LONGEST_LAG * Math.abs(lag)) / maxLag);
    if (score > best.score) best = { lag, score };
  }
  return best.lag;
}

/** What to add to the times of `second`, so that it looks most like `first` within `view`. */
export async function alignTraces(
  first: TraceStore,
  second: TraceStore,
  view: TimeSpan,
  unit: TraceUnit,
): Promise<number> {
  const [middle_s, view_s] = [(view.from_s + view.to_s) / 2, view.to_s - view.from_s];
  const { from_s, to_s } = first.extent;
  let shift_s = from_s - second.extent.from_s;
  let length_s = Math.max(to_s - from_s, second.extent.to_s - second.extent.from_s, view_s);
  for (let start_s = from_s; ; start_s = middle_s - length_s / 2) {
    const step_s = length_s / POINTS;
    const pattern = await resampled(first, start_s, step_s, POINTS, unit);
    const longer = await resampled(second, start_s - shift_s - length_s, step_s, 3 * POINTS, unit);
    shift_s -= bestLag(smoothed(pattern), longer) * step_s;
    if (length_s <= view_s) return shift_s;
    length_s = Math.max(view_s, length_s / ZOOM);
  }
}
