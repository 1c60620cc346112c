import { at, range } from "../../core/arrays.js";
import { mean } from "../../core/statistics.js";
import { evaluateNode } from "../evaluate.js";
import { learnCart } from "./cart.js";
import { type Training, trainingSubset } from "./data/training.js";
import { crossValidated, innerFolds, meanError } from "./held-out.js";
import type { Learner } from "./learner.js";
import { DEFAULT_SEED, type LearnerOptions } from "./options.js";

const LEAF_SIZES = [1, 2, 4, 8, 16, 32];

function bestLeafSize(training: Training, options: LearnerOptions): number {
  if (training.design.size < 4) return 1;
  const { design, repeats, count } = training;
  const folds = innerFolds(design, options.seed ?? DEFAULT_SEED, (heldOut) =>
    trainingSubset(
      training,
      range(design.size).filter((cell) => !heldOut.has(cell)),
    ),
  );
  const sizes = LEAF_SIZES.map((cells) => Math.round((cells - 1) * mean(count)) + 1);
  const errors = sizes.map((minLeaf) => {
    const heldOut = crossValidated(folds, (part) => {
      const { node } = learnCart(part, { ...options, minLeaf });
      return (configuration) => [evaluateNode(node, configuration), 0];
    });
    return meanError(heldOut, repeats);
  });
  return at(sizes, errors.lastIndexOf(Math.min(...errors)));
}

/** CART on the flags and categories alone, with the leaves' size chosen by cross-validation unless it is given. */
export const learnDecart: Learner = (whole, options) => {
  const columns = whole.design.columns.filter(({ numeric, levels }) => !numeric || levels.length <= 2);
  const training = { ...whole, design: { ...whole.design, columns } };
  return learnCart(training, { ...options, minLeaf: options.minLeaf ?? bestLeafSize(training, options) });
};
