import { range } from "../../core/arrays.js";
import { varies } from "../design.js";
import { sizeOf } from "../tree.js";
import { trainingSubset } from "./data/training.js";
import { linearFactors } from "./formula/offered-factors.js";
import { learnOrdinary } from "./formula/ordinary.js";
import type { Learner } from "./learner.js";
import { growTree, weightedMean, withOptionalAsCategories } from "./trees/grow.js";
import { LinearSplitFinder } from "./trees/linear-split.js";
import { mostUseful } from "./trees/useful.js";

const MAX_REGRESSORS = 24;
const MAX_SPLIT_PARAMETERS = 64;

/** A linear model tree: splits on any parameter, and in each leaf a plane over the numbers that are always set. */
export const learnLmt: Learner = (whole, { maxDepth = 5, minLeaf = 6 }) => {
  const columns = mostUseful(whole, whole.design.columns, MAX_SPLIT_PARAMETERS);
  const design = withOptionalAsCategories({ ...whole.design, columns });
  const training = { ...whole, design };
  const numbers = design.columns.filter(({ numeric, sometimesUnset }) => numeric && !sometimesUnset);
  const regressors = mostUseful(training, numbers, MAX_REGRESSORS);
  const names = new Set(regressors.map(({ name }) => name));
  const finder = new LinearSplitFinder(training, regressors, minLeaf);
  const node = growTree(
    {
      design,
      maxDepth,
      split: (cells) => finder.best(cells),
      centre: (cells) => weightedMean(cells, training.value, training.count),
      leaf(cells) {
        const part = trainingSubset(training, cells);
        const slopes = part.design.columns.flatMap((column, parameter) =>
          names.has(column.name) && varies(column) ? linearFactors(column, parameter) : [],
        );
        return learnOrdinary(part, [[], ...slopes.map((slope) => [slope])]).node;
      },
    },
    range(design.size),
  );
  return { node, size: sizeOf(node).coefficients };
};
