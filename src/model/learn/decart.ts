import { at } from "../../core/arrays.js";
import { mean } from "../../core/statistics.js";
import { evaluateNode } from "../evaluate.js";
import { learnCart } from "./cart.js";
import type { Training } from "./data/training.js";
import type { Learner } from "./learner.js";
import { DEFAULT_SEED, type LearnerOptions } from "./options.js";
import { errorsOf, innerFolds, runTrial } from "./trial.js";

const LEAF_SIZES = [1, 2, 4, 8, 16, 32];

function bestLeafSize(training: Training, options: LearnerOptions): number {
  if (training.design.size < 4) return 1;
  const folds = innerFolds(training, options.seed ?? DEFAULT_SEED);
  const sizes = LEAF_SIZES.map((cells) => Math.max(Math.round((cells - 1) * mean(training.count)), 0) + 1);
  const errors = sizes.map((minLeaf) => {
    const trial = runTrial(training, folds, (part) => {
      const { node } = learnCart(part, { ...options, minLeaf });
      return (configuration) => [evaluateNode(node, configuration), 0];
    });
    return mean(errorsOf(trial));
  });
  return at(sizes, errors.lastIndexOf(Math.min(...errors)));
}

/** CART on the flags and categories alone, with the leaves' size chosen by cross-validation unless it is given. */
export const learnDecart: Learner = (whole, options) => {
  const columns = whole.design.columns.filter(({ numeric, levels }) => !numeric || levels.length <= 2);
  const training = { ...whole, design: { ...whole.design, columns } };
  return learnCart(training, { ...options, minLeaf: options.minLeaf ?? bestLeafSize(training, options) });
};
