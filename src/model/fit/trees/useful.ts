import { range } from "../../../core/arrays.js";
import { type DesignColumn, varies } from "../../design.js";
import type { Training } from "../data/training.js";
import { SplitFinder } from "./split.js";

/** At most `count` of the varying columns: those whose best single split explains most. */
export function mostUseful(
  { design, value, count: weights }: Training,
  offered: DesignColumn[],
  count: number,
): DesignColumn[] {
  const columns = offered.filter(varies);
  if (columns.length <= count) return columns;
  const cells = range(design.size);
  const gains = columns.map((column) => ({
    column,
    gain: new SplitFinder({ size: design.size, columns: [column] }, weights, 1).best(cells, value)?.gain ?? 0,
  }));
  return gains
    .sort((a, b) => b.gain - a.gain)
    .slice(0, count)
    .map(({ column }) => column);
}
