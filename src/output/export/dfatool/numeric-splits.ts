// dfatool loads a split's keys as text, and so never finds a number among them. Thresholds it follows.
import { at } from "../../../core/arrays.js";
import { binary } from "../../../core/formula/build.js";
import { parseNumber } from "../../../core/values.js";
import { UNSET_KEY } from "../../../model/evaluate.js";
import type { ModelNode, SplitNode } from "../../../model/nodes.js";
import { rewriteTree } from "../../../model/tree.js";

type Branch = [value: number, child: ModelNode];

/** What holds above the threshold before it, and up to `upTo`. */
type Interval = { upTo: number; node: ModelNode };

/** Between two whole numbers with constants, the line that `eval` follows. Otherwise each holds up to halfway. */
function intervalsBetween([low, left]: Branch, [high, right]: Branch, parameter: string): Interval[] {
  const hasGap = Number.isInteger(low) && Number.isInteger(high) && high - low > 1;
  if (!hasGap || left.type !== "static" || right.type !== "static") return [{ upTo: (low + high) / 2, node: left }];
  const slope = (right.value - left.value) / (high - low);
  const rise = binary({ kind: "coefficient", index: 1 }, "*", { kind: "name", name: parameter });
  const line: ModelNode = {
    type: "analytic",
    value: (left.value + right.value) / 2,
    formula: binary({ kind: "coefficient", index: 0 }, "+", rise),
    coefficients: [left.value - slope * low, slope],
  };
  return [
    { upTo: low + 0.5, node: left },
    { upTo: high - 0.5, node: line },
  ];
}

function balancedTree(intervals: readonly Interval[], parameter: string, value: number): ModelNode {
  if (intervals.length === 1) return at(intervals, 0).node;
  const middle = intervals.length >> 1;
  return {
    type: "scalarSplit",
    value,
    parameter,
    threshold: at(intervals, middle - 1).upTo,
    condition: "≤",
    left: balancedTree(intervals.slice(0, middle), parameter, value),
    right: balancedTree(intervals.slice(middle), parameter, value),
  };
}

/** Undefined unless all keys but that for unset are numbers. */
function numericBranches({ children }: SplitNode): Branch[] | undefined {
  const set = [...children].filter(([key]) => key !== UNSET_KEY);
  const branches = set.flatMap(([key, child]): Branch[] => {
    const value = parseNumber(key);
    return value === undefined ? [] : [[value, child]];
  });
  return branches.length > 0 && branches.length === set.length ? branches.sort(([a], [b]) => a - b) : undefined;
}

/** The same predictions at each measured number. The branch for an unset parameter shrinks to its typical value. */
export function withNumericSplitsAsThresholds(root: ModelNode): ModelNode {
  return rewriteTree(root, (node) => {
    const branches = node.type === "split" && numericBranches(node);
    if (!branches) return node;
    const value = node.children.get(UNSET_KEY)?.value ?? node.value;
    const [upTo, last] = at(branches, branches.length - 1);
    const below = branches
      .slice(1)
      .flatMap((high, index) => intervalsBetween(at(branches, index), high, node.parameter));
    // A lone branch needs a threshold too, or an unset parameter would take it.
    const top = { upTo, node: last };
    return balancedTree([...(below.length > 0 ? below : [top]), top], node.parameter, value);
  });
}
