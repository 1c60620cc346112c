import { range } from "../../../core/arrays.js";
import { type DesignColumn, varies } from "../../design.js";
import type { Training } from "../data/training.js";
import { SplitFinder } from "./split.js";

/** How much of the target's squared error the column's best single split explains. */
export function splitGain(column: DesignColumn, target: Float64Array, weights: Float64Array): number {
  const size = target.length;
  return new SplitFinder({ size, columns: [column] }, weights, 1).best(range(size), target)?.gain ?? 0;
}

/** At most `count` of the varying columns: those whose best single split explains most. */
export function mostUseful(
  { value, count: weights }: Training,
  offered: DesignColumn[],
  count: number,
): DesignColumn[] {
  const columns = offered.filter(varies);
  if (columns.length <= count) return columns;
  return columns
    .map((column) => ({ column, gain: splitGain(column, value, weights) }))
    .sort((a, b) => b.gain - a.gain)
    .slice(0, count)
    .map(({ column }) => column);
}
