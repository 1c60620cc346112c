// Older versions of dfatool load only single trees, so a sum of small trees is multiplied out.
import { rewriteFormula } from "../../../core/formula/walk.js";
import type { Leaf } from "../../../model/evaluate.js";
import type { AnalyticNode, ModelNode } from "../../../model/nodes.js";
import { scaleNode } from "../../../model/scale.js";
import { leavesOf, rewriteTree } from "../../../model/tree.js";

const MAX_LEAVES = 1_000;

function asFormula(leaf: Leaf): AnalyticNode {
  if (leaf.type === "analytic") return leaf;
  const { value } = leaf;
  return { type: "analytic", value, formula: { kind: "coefficient", index: 0 }, coefficients: [value] };
}

function addLeaves(first: Leaf, second: Leaf): Leaf {
  const value = first.value + second.value;
  if (first.type === "static" && second.type === "static") return { type: "static", value };
  if (first.type === "static" && first.value === 0) return second;
  if (second.type === "static" && second.value === 0) return first;
  const [left, right] = [asFormula(first), asFormula(second)];
  const renumbered = rewriteFormula(right.formula, (part) =>
    part.kind === "coefficient" ? { ...part, index: left.coefficients.length + part.index } : part,
  );
  return {
    type: "analytic",
    value,
    formula: { kind: "binary", operator: "+", left: left.formula, right: renumbered },
    coefficients: [...left.coefficients, ...right.coefficients],
  };
}

/** `tree` with what `atLeaf` gives in place of each leaf, and `offset` added to its splits' typical values. */
function replaceLeaves(tree: ModelNode, offset: number, atLeaf: (leaf: Leaf) => ModelNode): ModelNode {
  return rewriteTree(tree, (node) =>
    node.type === "static" || node.type === "analytic" ? atLeaf(node) : { ...node, value: node.value + offset },
  );
}

function addTrees(first: ModelNode, second: ModelNode): ModelNode {
  return replaceLeaves(first, second.value, (upper) =>
    replaceLeaves(second, upper.value, (lower) => addLeaves(upper, lower)),
  );
}

/**
 * A tree without ensembles, but for those that would grow too large. It predicts the same wherever its parameters are
 * set. Where one is not, the typical value stands in for the whole sum and not just for one part.
 */
export function asOneTree(root: ModelNode): ModelNode {
  return rewriteTree(root, (node) => {
    if (node.type !== "ensemble") return node;
    const { models, aggregate, intercept } = node;
    const leaves = models.reduce((product, model) => product * leavesOf(model).length, 1);
    if (leaves > MAX_LEAVES) return node;
    const parts = aggregate === "mean" ? models.map((model) => scaleNode(model, 1 / models.length)) : models;
    return parts.reduce(addTrees, { type: "static", value: intercept });
  });
}
