import { columnOf } from "../../design.js";
import type { ModelNode } from "../../nodes.js";
import type { FlatTree, Predictor } from "../../second-predictor/schema.js";
import { nodesOf } from "../../tree.js";
import type { Training } from "../data/training.js";
import { boostTrees } from "../trees/boosting.js";
import { encode } from "./encode.js";

const MAX_INPUTS = 48;
const MAX_CELLS = 10_000;
const SETTINGS = { trees: 150, maxDepth: 5, minLeaf: 2, learningRate: 0.08, subsample: 0.8 };
/** Enough for a prediction, and it halves the model file. */
const DIGITS = 7;

function flattened(tree: ModelNode): FlatTree {
  const nodes = nodesOf(tree);
  return {
    features: nodes.map((node) => (node.type === "scalarSplit" ? Number(node.parameter) : -1)),
    values: nodes.map((node) =>
      Number((node.type === "scalarSplit" ? node.threshold : node.value).toPrecision(DIGITS)),
    ),
  };
}

/** Boosted trees on the value's logarithm, so that effects multiply. Nodes can only add them. */
export function learnBoosted(training: Training, seed: number): Predictor {
  const { inputs, axesByInput, points, logarithmic, target } = encode(training, MAX_INPUTS, MAX_CELLS, seed);
  const columns = axesByInput.flat().map((axis) =>
    columnOf(
      String(axis),
      points.map((point) => point[axis]),
    ),
  );
  const weights = target.map(() => 1);
  const { offset, trees } = boostTrees({ size: points.length, columns }, target, weights, { ...SETTINGS, seed });
  return { kind: "boost", inputs, logarithmic, offset, trees: trees.map(flattened) };
}
