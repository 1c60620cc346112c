import { at } from "../../../core/arrays.js";
import { type Design, type DesignColumn, UNSET } from "../../design.js";
import { childKey } from "../../evaluate.js";
import type { ModelNode } from "../../nodes.js";
import { partition, type Split } from "./split.js";

interface Growth {
  design: Design;
  maxDepth: number;
  split(cells: number[]): Split | undefined;
  leaf(cells: number[]): ModelNode;
  /** The constant that predicts these cells best. */
  centre(cells: number[]): number;
}

/** Deeper trees would overflow the stack of whatever reads them. */
export const MAX_TREE_DEPTH = 60;

const MAX_VALUES_APART = 16;

/**
 * Nothing can follow a threshold for the cells where its number is unset. A split by value has a side for them, and
 * interpolates between whole numbers, so that such a number with few values counts as a category.
 */
export function withOptionalAsCategories({ size, columns }: Design): Design {
  const isOptional = ({ sometimesUnset, levels }: DesignColumn): boolean =>
    sometimesUnset && levels.length <= MAX_VALUES_APART && levels.every(Number.isInteger);
  return { size, columns: columns.map((column) => (isOptional(column) ? { ...column, numeric: false } : column)) };
}

export function growTree(growth: Growth, cells: number[], depth = 0): ModelNode {
  const split = cells.length > 1 && depth < Math.min(growth.maxDepth, MAX_TREE_DEPTH) ? growth.split(cells) : undefined;
  if (!split) return growth.leaf(cells);
  const { name: parameter, levels } = at(growth.design.columns, split.parameter);
  const sides = partition(growth.design, cells, split);
  const value = growth.centre(sides.get(UNSET) ?? cells);
  const grow = (side: number[]): ModelNode => growTree(growth, side, depth + 1);
  if (split.threshold === undefined) {
    const ordered = [...sides].sort(([a], [b]) => a - b);
    const children = new Map(ordered.map(([code, side]) => [childKey(levels[code]), grow(side)]));
    return { type: "split", value, parameter, children };
  }
  const [low, high] = [sides.get(0) ?? [], sides.get(1)];
  const left = grow(low);
  const right = high ? grow(high) : growth.leaf(low);
  return { type: "scalarSplit", value, parameter, threshold: split.threshold, condition: "≤", left, right };
}

export function weightedMean(cells: readonly number[], values: Float64Array, weights: Float64Array): number {
  let total = 0;
  let weight = 0;
  for (const cell of cells) {
    total += (weights[cell] as number) * (values[cell] as number);
    weight += weights[cell] as number;
  }
  return cells.length === 1 ? at(values, at(cells, 0)) : total / weight;
}
