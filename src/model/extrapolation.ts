import { compareValues, parseValue, type Value } from "../core/values.js";
import { childFor, type Lookup, neighboursOf, UNSET_KEY } from "./evaluate.js";
import { type GridGap, gridGapAt } from "./grid-gaps.js";
import type { ModelNode } from "./nodes.js";
import { asFitted } from "./predict.js";
import type { AttributeModel } from "./types.js";

/** A parameter's value that lies outside what was measured. */
export interface Extrapolation {
  parameter: string;
  value: Value;
  /** Such as `4 to 32` or `flash, ram`. */
  measured: string;
}

const MAX_VALUES_LISTED = 8;

const isRange = (values: readonly Value[]): boolean => typeof values.at(-1) === "number";

function listValues(values: readonly Value[]): string {
  return values.slice(0, MAX_VALUES_LISTED).join(", ") + (values.length > MAX_VALUES_LISTED ? ", …" : "");
}

/** A parameter's ascending values in short: the ends of numbers, and the first few of other values. */
export function describeValues(values: readonly Value[]): string {
  return isRange(values) && values.length > 1 ? `${values[0]} to ${values.at(-1)}` : listValues(values);
}

/** A value that its branch of the tree never met, though another may have. The prediction is the mean of that branch. */
function missingBranch(node: ModelNode, configuration: Lookup): GridGap | undefined {
  if (node.type !== "split" && node.type !== "scalarSplit") return undefined;
  const child = childFor(node, configuration);
  if (child) return missingBranch(child, configuration);
  const value = configuration.get(node.parameter);
  if (node.type !== "split" || value === undefined || neighboursOf(node, value)) return undefined;
  const keys = [...node.children.keys()].filter((key) => key !== UNSET_KEY).map(parseValue);
  return { parameter: node.parameter, value, measured: keys.sort(compareValues) };
}

/**
 * Parameters that the formula does not read count too: it is known only that they do not matter where they were
 * measured.
 */
export function extrapolationsOf(attribute: AttributeModel, configuration: Lookup): Extrapolation[] {
  const seen = asFitted(attribute, configuration);
  const found: Extrapolation[] = [];
  for (const [parameter, values] of attribute.domain) {
    const value = seen.get(parameter);
    if (value === undefined) continue;
    const isInside = isRange(values)
      ? typeof value === "number" && value >= (values[0] as number) && value <= (values.at(-1) as number)
      : values.includes(value);
    if (!isInside) found.push({ parameter, value, measured: describeValues(values) });
  }
  const gap = missingBranch(attribute.node, seen) ?? gridGapAt(attribute, seen);
  if (!gap || found.some(({ parameter }) => parameter === gap.parameter)) return found;
  return [...found, { ...gap, measured: `with these other settings: ${listValues(gap.measured) || "none"}` }];
}
