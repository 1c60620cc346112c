import { at, range } from "../../../core/arrays.js";
import { seededRandom } from "../../../core/random.js";
import { configurationsOf, type Design, type DesignColumn, UNSET } from "../../design.js";
import { evaluateNode } from "../../evaluate.js";
import type { ModelNode } from "../../nodes.js";
import type { LearnerOptions } from "../options.js";
import { growTree, weightedMean } from "./grow.js";
import { SplitFinder } from "./split.js";

type BoostSettings = Required<
  Pick<LearnerOptions, "trees" | "maxDepth" | "minLeaf" | "learningRate" | "subsample" | "seed">
>;

const MAX_BINS = 255;

/** A number with many values is rounded to a few, so that a split's search needs no long sort. */
function binned(column: DesignColumn): DesignColumn {
  const width = Math.ceil(column.levels.length / MAX_BINS);
  if (!column.numeric || width <= 1) return column;
  const { levels } = column;
  const middles = range(Math.ceil(levels.length / width)).map((bin) =>
    Math.min(bin * width + (width >> 1), levels.length - 1),
  );
  const codes = column.codes.map((code) => (code === UNSET ? UNSET : Math.floor(code / width)));
  return { ...column, codes, levels: middles.map((code) => at(levels, code)) };
}

/** Stochastic gradient boosting of the squared error (Friedman, 2002). The prediction is the offset plus each tree's. */
export function boostTrees(
  whole: Design,
  target: Float64Array,
  weights: Float64Array,
  { trees: count, maxDepth, minLeaf, learningRate, subsample, seed }: BoostSettings,
): { offset: number; trees: ModelNode[] } {
  const design = { ...whole, columns: whole.columns.map(binned) };
  const all = range(design.size);
  const configurations = configurationsOf(design);
  const random = seededRandom(seed);
  const finder = new SplitFinder(design, weights, minLeaf);
  const offset = weightedMean(all, target, weights);
  const residuals = target.map((value) => value - offset);
  const centre = (cells: number[]): number => learningRate * weightedMean(cells, residuals, weights);
  const trees = range(count).map(() => {
    const drawn = subsample < 1 ? all.filter(() => random.uniform() < subsample) : all;
    const tree = growTree(
      {
        design,
        maxDepth,
        centre,
        split: (cells) => finder.best(cells, residuals),
        leaf: (cells) => ({ type: "static", value: centre(cells) }),
      },
      drawn.length > 0 ? drawn : all,
    );
    configurations.forEach((configuration, cell) => {
      residuals[cell] = (residuals[cell] as number) - evaluateNode(tree, configuration);
    });
    return tree;
  });
  return { offset, trees };
}
