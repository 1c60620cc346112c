import type { ModelNode } from "../nodes.js";
import { sizeOf } from "../tree.js";
import type { Learner } from "./learner.js";
import { DEFAULT_SEED } from "./options.js";
import { boostTrees } from "./trees/boosting.js";

/** Gradient-boosted trees, with XGBoost's usual defaults. */
export const learnBoost: Learner = ({ design, value, count }, options) => {
  const { trees = 100, maxDepth = 6, minLeaf = 1, learningRate = 0.3, subsample = 1, seed = DEFAULT_SEED } = options;
  const boosted = boostTrees(design, value, count, { trees, maxDepth, minLeaf, learningRate, subsample, seed });
  const intercept = boosted.offset;
  const node: ModelNode = { type: "ensemble", value: intercept, aggregate: "sum", intercept, models: boosted.trees };
  return { node, size: Math.min(sizeOf(node).leaves, design.size) };
};
