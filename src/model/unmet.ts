import { namesIn } from "../core/formula/walk.js";
import { childFor, type Lookup } from "./evaluate.js";
import type { ModelNode } from "./nodes.js";

/** The parameters for want of which a tree gives a node's typical `value` in place of a prediction. */
export function unmetParameters(node: ModelNode, configuration: Lookup): string[] {
  if (node.type === "static") return [];
  if (node.type === "analytic")
    return namesIn(node.formula).filter((name) => typeof configuration.get(name) !== "number");
  if (node.type === "ensemble") return node.models.flatMap((model) => unmetParameters(model, configuration));
  const child = childFor(node, configuration);
  if (child) return unmetParameters(child, configuration);
  return node.type === "scalarSplit" || configuration.get(node.parameter) === undefined ? [node.parameter] : [];
}
