import { extent } from "../../core/statistics.js";
import { formatNumber } from "../../core/units.js";
import { unitInName } from "../dataset/unit-names.js";
import { UNSET_KEY } from "../evaluate.js";
import type { EnsembleNode, ModelNode, ScalarSplitNode, SplitNode } from "../nodes.js";
import { isNothing, leavesOf, nodesOf } from "../tree.js";
import type { AttributeModel } from "../types.js";
import type { Display, DisplayTree } from "./display.js";
import { displayLeaf, type Printable } from "./leaf.js";

type Units = ReadonlyMap<string, string>;
type Case = { condition: string; tree: DisplayTree };

/** The members of a sum that is meant to be read have no more nodes than this, on average. */
const READABLE_NODES = 8;
const MAX_READABLE_PARTS = 1000;

function withUnit(parameter: string, value: string, units: Units): string {
  const unit = units.get(parameter);
  return unit && /\d$/.test(value) && !unitInName(parameter).unit ? `${value} ${unit}` : value;
}

/** The condition under which each child is taken, in the order of `childrenOf`. */
export function conditionsOf(node: SplitNode | ScalarSplitNode, units: Units = new Map()): string[] {
  const { parameter } = node;
  if (node.type === "split") {
    return [...node.children.keys()].map((key) =>
      key === UNSET_KEY ? `${parameter} is unset` : `${parameter} = ${withUnit(parameter, key, units)}`,
    );
  }
  const threshold = withUnit(parameter, String(Number(formatNumber(node.threshold, 10))), units);
  return (node.condition === "<" ? ["<", "≥"] : ["≤", ">"]).map((sign) => `${parameter} ${sign} ${threshold}`);
}

/** A sum holds the cost of a number's being set as a split with the same on both sides. */
function isSameConstant(left: ModelNode, right: ModelNode): boolean {
  return left.type === "static" && right.type === "static" && left.value === right.value;
}

/** In a sum, a case that adds nothing goes without saying, and a lone case below another joins its condition. */
function casesOf(node: SplitNode | ScalarSplitNode, attribute: Printable, units: Units, isPart: boolean): Case[] {
  const children = node.type === "split" ? [...node.children.values()] : [node.left, node.right];
  const isSet = isPart && node.type === "scalarSplit" && isSameConstant(node.left, node.right);
  return (isSet ? [`${node.parameter} is set`] : conditionsOf(node, units)).flatMap((condition, index): Case[] => {
    const child = children[index];
    if (!child || (isPart && isNothing(child))) return [];
    const tree = displayTree(child, attribute, units, isPart);
    const [only, other] = isPart && tree.kind === "cases" ? tree.cases : [];
    return [
      only && !other ? { condition: `${condition} and ${only.condition}`, tree: only.tree } : { condition, tree },
    ];
  });
}

/** It has no error of its own, and is rounded like the most certain of the constants that are added to it. */
function displayIntercept(node: EnsembleNode, attribute: Printable): Display {
  const variances = leavesOf(node).flatMap((leaf) =>
    leaf.type === "static" && leaf.error ? leaf.error.covariance.flat() : [],
  );
  const step = variances.length > 0 ? 10 ** Math.floor(Math.log10(extent(variances)[0]) / 2) : 0;
  const value = step > 0 && step < Math.abs(node.intercept) ? Math.round(node.intercept / step) * step : node.intercept;
  return displayLeaf({ type: "static", value, error: { covariance: [[0]], degreesOfFreedom: 0 } }, attribute);
}

function displayEnsemble(node: EnsembleNode, attribute: Printable, units: Units): DisplayTree {
  const { aggregate, models } = node;
  const intercept = displayIntercept(node, attribute);
  const isReadable =
    aggregate === "sum" &&
    models.length <= MAX_READABLE_PARTS &&
    nodesOf(node).length <= 1 + READABLE_NODES * Math.max(models.length, 5);
  const trees = models.map((model) => displayTree(model, attribute, units, isReadable));
  if (!isReadable) return { kind: "forest", aggregate, intercept, trees };
  return {
    kind: "parts",
    parts: node.intercept === 0 && trees.length > 0 ? trees : [{ kind: "formula", formula: intercept }, ...trees],
  };
}

function displayTree(node: ModelNode, attribute: Printable, units: Units, isPart: boolean): DisplayTree {
  if (node.type === "static" || node.type === "analytic")
    return { kind: "formula", formula: displayLeaf(node, attribute) };
  if (node.type === "ensemble") return displayEnsemble(node, attribute, units);
  return { kind: "cases", cases: casesOf(node, attribute, units, isPart) };
}

/** An attribute's formula tree, or one node of it, ready to print. `units` are the parameters'. */
export function displayNode(
  attribute: Printable & Pick<AttributeModel, "node">,
  units: Units = new Map(),
): DisplayTree {
  return displayTree(attribute.node, attribute, units, false);
}

/** An attribute's name without the unit, which its formula shows: `duration` for `duration_s`. */
export function attributeLabel({ name }: Pick<AttributeModel, "name">): string {
  return unitInName(name).label;
}
