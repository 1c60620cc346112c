import { unique } from "../core/arrays.js";
import { namesIn } from "../core/formula/walk.js";
import { extent, sum } from "../core/statistics.js";
import type { Leaf } from "./evaluate.js";
import type { ModelNode } from "./nodes.js";

export interface ModelSize {
  nodes: number;
  leaves: number;
  /** 0 for a single leaf. */
  depth: number;
  coefficients: number;
}

export function childrenOf(node: ModelNode): ModelNode[] {
  if (node.type === "split") return [...node.children.values()];
  if (node.type === "scalarSplit") return [node.left, node.right];
  return node.type === "ensemble" ? node.models : [];
}

/** The node and all below it, each before its children. */
export function nodesOf(root: ModelNode): ModelNode[] {
  const nodes: ModelNode[] = [];
  const waiting = [root];
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    nodes.push(node);
    for (const child of childrenOf(node).toReversed()) waiting.push(child);
  }
  return nodes;
}

export function leavesOf(root: ModelNode): Leaf[] {
  return nodesOf(root).filter((node) => node.type === "static" || node.type === "analytic");
}

/** The parameters that a tree reads, in the order of their first use. */
export function parametersIn(root: ModelNode): string[] {
  return unique(
    nodesOf(root).flatMap((node) => {
      if (node.type === "analytic") return namesIn(node.formula);
      return "parameter" in node ? [node.parameter] : [];
    }),
  );
}

/** A leaf that only says that a part of a sum does not apply. It is no coefficient. */
export function isNothing(node: ModelNode): boolean {
  return node.type === "static" && node.value === 0 && !node.error;
}

function depthOf(node: ModelNode): number {
  const children = childrenOf(node);
  return children.length === 0 ? 0 : extent(children.map(depthOf))[1] + Number(node.type !== "ensemble");
}

export function sizeOf(root: ModelNode): ModelSize {
  const leaves = leavesOf(root);
  const intercepts = nodesOf(root).filter((node) => node.type === "ensemble" && node.intercept !== 0).length;
  return {
    nodes: nodesOf(root).length,
    leaves: leaves.length,
    depth: depthOf(root),
    coefficients:
      sum(
        leaves.map((leaf) =>
          leaf.type === "analytic" ? leaf.coefficients.length : Number(leaf === root || !isNothing(leaf)),
        ),
      ) + intercepts,
  };
}

/** A copy in which `replace` has seen each node, after that node's children. */
export function rewriteTree(node: ModelNode, replace: (node: ModelNode) => ModelNode): ModelNode {
  const inner = (child: ModelNode): ModelNode => rewriteTree(child, replace);
  if (node.type === "scalarSplit") return replace({ ...node, left: inner(node.left), right: inner(node.right) });
  if (node.type === "ensemble") return replace({ ...node, models: node.models.map(inner) });
  if (node.type !== "split") return replace(node);
  return replace({ ...node, children: new Map([...node.children].map(([key, child]) => [key, inner(child)])) });
}
