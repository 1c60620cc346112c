import { at, firstWhere, groupBy } from "../../../core/arrays.js";
import { extent } from "../../../core/statistics.js";

/** Two peaks are one mode unless the density between them falls below this share of the lower. */
const VALLEY = 0.3;
const CELLS_PER_BANDWIDTH = 3;
const KERNEL_REACH = 4 * CELLS_PER_BANDWIDTH;

function densityOf(values: readonly number[], low: number, cell: number, size: number): Float64Array {
  const counts = new Float64Array(size);
  for (const value of values) (counts[Math.round((value - low) / cell)] as number)++;
  const density = new Float64Array(size);
  counts.forEach((count, centre) => {
    if (count === 0) return;
    for (let index = Math.max(0, centre - KERNEL_REACH); index < Math.min(size, centre + KERNEL_REACH); index++) {
      (density[index] as number) += count * Math.exp(-(((index - centre) / CELLS_PER_BANDWIDTH) ** 2) / 2);
    }
  });
  return density;
}

/** Groups items by the modes of a Gaussian kernel density estimate (Parzen, 1962), the lowest first. */
export function modesOf<T>(items: readonly T[], valueOfItem: (item: T) => number, bandwidth: number): T[][] {
  if (items.length === 0) return [];
  const values = items.map(valueOfItem);
  const [low, high] = extent(values);
  const cell = bandwidth / CELLS_PER_BANDWIDTH;
  const density = densityOf(values, low, cell, Math.round((high - low) / cell) + 1);
  const cuts: number[] = [];
  let [peak, valley] = [0, 0];
  density.forEach((height, index) => {
    const isCut = at(density, valley) < VALLEY * Math.min(at(density, peak), height);
    if (isCut) cuts.push(low + valley * cell);
    if (isCut || height > at(density, peak)) [peak, valley] = [index, index];
    else if (height < at(density, valley)) valley = index;
  });
  let index = 0;
  const modes = groupBy(items, () => {
    const value = at(values, index++);
    return firstWhere(cuts.length, (cut) => at(cuts, cut) > value);
  });
  return [...modes].sort(([a], [b]) => a - b).map(([, mode]) => mode);
}
