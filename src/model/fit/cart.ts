import { at, range } from "../../core/arrays.js";
import { standardDeviation } from "../../core/statistics.js";
import { type DesignColumn, UNSET } from "../design.js";
import type { StaticNode } from "../nodes.js";
import { sizeOf } from "../tree.js";
import type { Training } from "./data/training.js";
import type { Learner } from "./learner.js";
import { growTree, MAX_TREE_DEPTH, weightedMean, withOptionalAsCategories } from "./trees/grow.js";
import { SplitFinder } from "./trees/split.js";

function meanLeaf({ repeats, value, count }: Training, cells: number[]): StaticNode {
  const values = cells.flatMap((cell) => at(repeats, cell));
  const leaf: StaticNode = { type: "static", value: weightedMean(cells, value, count) };
  if (values.length < 2) return leaf;
  const variance = standardDeviation(values) ** 2 / values.length;
  return { ...leaf, error: { covariance: [[variance]], degreesOfFreedom: values.length - 1 } };
}

function leavesUnsetCells({ numeric, sometimesUnset, codes }: DesignColumn, cells: number[]): boolean {
  return numeric && sometimesUnset && cells.filter((cell) => codes[cell] === UNSET).length > 1;
}

/** A regression tree with a mean in each leaf, grown until a limit stops it or each leaf is pure. */
export const learnCart: Learner = (training, { maxDepth = MAX_TREE_DEPTH, minLeaf = 1 }) => {
  const { value, count } = training;
  const design = withOptionalAsCategories(training.design);
  const finder = new SplitFinder(design, count, minLeaf);
  const node = growTree(
    {
      design,
      maxDepth,
      // A threshold that leaves cells without a side comes last.
      split: (cells) =>
        finder.best(cells, value, (column) => !leavesUnsetCells(column, cells)) ?? finder.best(cells, value),
      leaf: (cells) => meanLeaf(training, cells),
      centre: (cells) => weightedMean(cells, value, count),
    },
    range(design.size),
  );
  return { node, size: sizeOf(node).leaves };
};
