// Where outliers are more frequent than elsewhere, as retries are at one bit rate.
import { at } from "../../../core/arrays.js";
import type { Value } from "../../../core/values.js";
import { type Design, type DesignColumn, thresholdBetween, UNSET } from "../../design.js";
import { childKey } from "../../evaluate.js";
import type { ModelNode } from "../../nodes.js";
import { rewriteTree } from "../../tree.js";

/** For each cell, its observations and the outliers among them. */
export interface OutlierCounts {
  design: Design;
  observations: readonly number[];
  outliers: readonly number[];
}

/** The cells with a code up to `code` if the column is of numbers, and else with that code, against the others. */
export interface RateSplit {
  column: DesignColumn;
  code: number;
}

/** The G statistic that chance exceeds in one test of 1,000. */
const CRITICAL_G = 10.8;

function binomialLogLikelihood(hits: number, trials: number): number {
  const part = (count: number): number => (count > 0 ? count * Math.log(count / trials) : 0);
  return part(hits) + part(trials - hits);
}

export function isInFirstPart({ column, code }: RateSplit, cell: number): boolean {
  return column.numeric ? at(column.codes, cell) <= code : at(column.codes, cell) === code;
}

/** The split whose parts differ most in their rate of outliers, if the G-test with Bonferroni's correction accepts it. */
export function rateSplit(
  { design, observations, outliers }: OutlierCounts,
  cells: readonly number[],
): RateSplit | undefined {
  const total = (counts: readonly number[]): number => cells.reduce((sum, cell) => sum + at(counts, cell), 0);
  const [allHits, allTrials] = [total(outliers), total(observations)];
  const columns = design.columns.filter(({ numeric, sometimesUnset }) => !(numeric && sometimesUnset));
  let [best, bestG]: [RateSplit | undefined, number] = [undefined, CRITICAL_G];
  for (const column of allHits > 0 ? columns : []) {
    const [hits, trials] = [column.levels.map(() => 0), column.levels.map(() => 0)];
    for (const cell of cells) {
      const code = at(column.codes, cell);
      if (code === UNSET) continue;
      hits[code] = at(hits, code) + at(outliers, cell);
      trials[code] = at(trials, code) + at(observations, cell);
    }
    const correction = 2 * Math.log(columns.length * Math.max(column.levels.length - 1, 1));
    for (let code = 0, hit = 0, tried = 0; code < hits.length; code++) {
      hit = at(hits, code) + (column.numeric ? hit : 0);
      tried = at(trials, code) + (column.numeric ? tried : 0);
      const apart = binomialLogLikelihood(hit, tried) + binomialLogLikelihood(allHits - hit, allTrials - tried);
      const g = 2 * (apart - binomialLogLikelihood(allHits, allTrials)) - correction;
      if (g > bestG) [best, bestG] = [{ column, code }, g];
    }
  }
  return best;
}

/** A node that takes `first` in the split's first part, and else `second`, without the branches that neither reaches. */
export function nodeOfSplit({ column, code }: RateSplit, first: ModelNode, second: ModelNode): ModelNode {
  const { name: parameter, levels, sometimesUnset } = column;
  const { value } = second;
  if (!column.numeric) {
    const childAt = (level: Value | undefined, index: number): [string, ModelNode] => [
      childKey(level),
      rewriteTree(index === code ? first : second, (node) =>
        node.type === "split" && node.parameter === parameter ? (node.children.get(childKey(level)) ?? node) : node,
      ),
    ];
    return {
      type: "split",
      value,
      parameter,
      children: new Map([...levels, ...(sometimesUnset ? [undefined] : [])].map(childAt)),
    };
  }
  const threshold = thresholdBetween(column, code, code + 1);
  const side = (root: ModelNode, isLeft: boolean): ModelNode =>
    rewriteTree(root, (node) => {
      if (node.type !== "scalarSplit" || node.parameter !== parameter) return node;
      if (isLeft) return node.threshold >= threshold ? node.left : node;
      return node.threshold <= threshold ? node.right : node;
    });
  return {
    type: "scalarSplit",
    value,
    parameter,
    threshold,
    condition: "≤",
    left: side(first, true),
    right: side(second, false),
  };
}
