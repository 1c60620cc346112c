import { at, range, unique } from "../../../core/arrays.js";
import type { KnownWarning } from "../../../core/observer.js";
import { mean, standardDeviation, sum } from "../../../core/statistics.js";
import { formatPercent, formatQuantity } from "../../../core/units.js";
import { byRow, type Cells } from "../../cells.js";
import type { Samples } from "../../dataset/types.js";
import type { Fitted } from "../../fitted.js";
import { fittedValue } from "../../predict-fitted.js";
import { totalWeight, weightAt } from "../../weights.js";
import { randomSample } from "../outliers/repeats.js";

const MIN_STAYS = 4;
const MAX_STAYS = 50_000;
const QUANTILES = 100;
/** Two levels differ by this ratio, and by this many times the sum of their standard deviations. */
const MIN_RATIO = 1.3;
const MIN_SEPARATION = 4;
/** A level holds this share of the stays or of the time. */
const MIN_SHARE = 0.05;

/** Places in the order of size, evenly spread by count and by time, so that a few stray values bridge no gap. */
function quantilePlaces(samples: Samples, order: readonly number[]): number[] {
  const step = totalWeight(samples, order) / QUANTILES;
  let reached = step / 2;
  const byTime = range(order.length).filter((place) => {
    const before = Math.floor(reached / step);
    reached += weightAt(samples, at(order, place));
    return Math.floor(reached / step) > before;
  });
  const byCount = range(QUANTILES).map((index) => Math.floor(((index + 0.5) * order.length) / QUANTILES));
  return unique([...byTime, ...byCount]).sort((a, b) => a - b);
}

/** Clusters by single linkage. `values` are ascending. */
function clustersOf(values: readonly number[], places: readonly number[]): number[][] {
  const clusters: number[][] = [];
  for (const [index, place] of places.entries()) {
    const below = at(values, places[index - 1] ?? 0);
    if (index === 0 || (below >= 0 && at(values, place) > MIN_RATIO * below)) clusters.push([]);
    clusters.at(-1)?.push(place);
  }
  return clusters;
}

/** Warns if a state's stays fall into distinct levels of power that its parameters do not explain. */
export function severalLevels(
  state: string,
  fitted: Fitted,
  samples: Samples,
  cells: Cells,
): KnownWarning<"several-levels"> | undefined {
  const count = samples.values.length;
  if (count < MIN_STAYS) return undefined;
  const predicted = byRow(cells, count, (lookup) => fittedValue(fitted, lookup));
  if (predicted.some((value) => !(value > 0))) return undefined;
  const typical = mean(predicted);
  const residual = predicted.map((value, row) => ((samples.values[row] as number) * typical) / value);
  const order = randomSample(range(count), MAX_STAYS).toSorted(
    (a, b) => (residual[a] as number) - (residual[b] as number),
  );
  const sorted = order.map((row) => residual[row] as number);
  const time = totalWeight(samples, order);
  const levels = clustersOf(sorted, quantilePlaces(samples, order))
    .map((places) => {
      const [first, end] = [at(places, 0), at(places, places.length - 1) + 1];
      const own = sorted.slice(first, end);
      const share = totalWeight(samples, order.slice(first, end)) / time;
      return { power_W: mean(own), deviation: standardDeviation(own), stays: own.length, share };
    })
    // A single stay has no deviation to judge a gap by, and counts only if it holds most of the time.
    .filter(({ stays, share }) => (stays > 1 ? Math.max(stays / order.length, share) >= MIN_SHARE : share > 0.5));
  // A meter's noise is no smaller at a higher level, whatever the few stays of a cluster suggest.
  const noiseAt = (index: number): number => Math.max(...levels.slice(0, index + 1).map(({ deviation }) => deviation));
  const isDistinct = levels
    .slice(1)
    .some(
      ({ power_W }, index) =>
        power_W - at(levels, index).power_W > MIN_SEPARATION * (noiseAt(index) + noiseAt(index + 1)),
    );
  if (!isDistinct || sum(levels.map(({ stays }) => stays)) < order.length / 2) return undefined;
  const listed = levels.map(
    ({ power_W, share }) => `${formatQuantity(power_W, "W")} for ${formatPercent(share, 0)} of the time`,
  );
  return {
    code: "several-levels",
    message: `the state ${state} has ${levels.length} distinct levels of power that no parameter explains: ${listed.join(", ")}`,
    nextStep:
      "Its mean holds only for the same mix. Make each level a state of its own, or add the parameter that selects it.",
    state,
    levels: levels.map(({ power_W, share }) => ({ power_W, share })),
  };
}
