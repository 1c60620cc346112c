// Our calls' models see the parameters after the call. dfatool's see them before it, and the arguments by position.

import type { Formula } from "../../../core/formula/types.js";
import { rewriteFormula } from "../../../core/formula/walk.js";
import type { Configuration } from "../../../core/values.js";
import type { Automaton, Transition } from "../../../device/automaton/types.js";
import { argumentNames, nameBefore } from "../../../model/dataset/call-parameters.js";
import { childFor, standIns } from "../../../model/evaluate.js";
import type { ModelNode } from "../../../model/nodes.js";
import { scaleNode } from "../../../model/scale.js";
import { rewriteTree } from "../../../model/tree.js";
import { fixedSettings } from "../../fixed-settings.js";

function withNames(node: ModelNode, replace: (name: string) => Formula): ModelNode {
  if (node.type !== "analytic") return node;
  return {
    ...node,
    formula: rewriteFormula(node.formula, (part) => (part.kind === "name" ? replace(part.name) : part)),
  };
}

/** A tree that predicts the same as `root` does wherever `known` holds, and reads none of its parameters. */
export function specialise(root: ModelNode, known: Configuration): ModelNode {
  return rewriteTree(root, (node) => {
    if (!("parameter" in node)) {
      return withNames(node, (name) => {
        const value = known.get(name);
        if (value === undefined) return { kind: "name", name };
        return typeof value === "number" ? { kind: "number", value } : { kind: "text", value };
      });
    }
    const value = known.get(node.parameter);
    if (value === undefined) return node;
    const child = childFor(node, known);
    if (child) return child;
    if (node.type === "scalarSplit" || node.children.size === 0) return { type: "static", value: node.value };
    const models = standIns(node, value).map(([standIn, weight]) => scaleNode(standIn, weight));
    return { type: "ensemble", value: node.value, aggregate: "sum", intercept: 0, models };
  });
}

/** What stands for each argument in a tree from `beforeCall`. */
export function argumentPlaceholders(transition: Transition): string[] {
  return transition.arguments.map((_, index) => `function_arg(${index})`);
}

export function beforeCall(root: ModelNode, automaton: Automaton, transition: Transition): ModelNode {
  const placeholders = argumentPlaceholders(transition);
  const earlier = [...automaton.parameters.keys()].filter((name) => !automaton.parameters.has(nameBefore(name)));
  const renamed = new Map([
    ...earlier.map((name) => [nameBefore(name), name] as const),
    ...argumentNames(automaton, transition).map((name, index) => [name, placeholders[index] as string] as const),
  ]);
  const rename = (name: string): string => renamed.get(name) ?? name;
  const fixed = new Map([...fixedSettings(automaton, transition)].filter(([name]) => !renamed.has(name)));
  return rewriteTree(specialise(root, fixed), (node) =>
    "parameter" in node
      ? { ...node, parameter: rename(node.parameter) }
      : withNames(node, (name) => ({ kind: "name", name: rename(name) })),
  );
}
