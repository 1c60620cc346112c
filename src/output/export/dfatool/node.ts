import type { JsonObject } from "../../../core/json.js";
import type { Observer } from "../../../core/observer.js";
import { parseNumber } from "../../../core/values.js";
import { DURATION, ENERGY, POWER, TIMEOUT } from "../../../model/dataset/types.js";
import { UNSET_KEY } from "../../../model/evaluate.js";
import { type NodeNames, nodeToJson } from "../../../model/file/write-node.js";
import type { ModelNode } from "../../../model/nodes.js";
import { scaleNode } from "../../../model/scale.js";
import { nodesOf, parametersIn, rewriteTree } from "../../../model/tree.js";
import { type AttributeModel, METRICS, type Metric, type Metrics, type Model } from "../../../model/types.js";
import { warn } from "../../export-warnings.js";
import { listed } from "../../quantity.js";
import { withNumericSplitsAsThresholds } from "./numeric-splits.js";
import { asOneTree } from "./one-tree.js";

/** dfatool's names for the attributes of states and calls, and its units (µW, µs, pJ) in ours. */
export const DFATOOL_ATTRIBUTES: ReadonlyMap<string, { name: string; factor: number }> = new Map([
  [POWER, { name: "power", factor: 1e6 }],
  [DURATION, { name: "duration", factor: 1e6 }],
  [ENERGY, { name: "energy", factor: 1e12 }],
  [TIMEOUT, { name: "timeout", factor: 1e6 }],
]);

/** The power of the attribute's unit that each metric has, where it is not 1. */
const DIMENSIONS: Partial<Record<Metric, number>> = { mape: 0, smape: 0, rsq: 0, msd: 2, ssr: 2 };

function errorJson(metrics: Metrics, factor: number): JsonObject {
  const known = METRICS.filter((metric) => Number.isFinite(metrics[metric]));
  return {
    count: metrics.count,
    ...Object.fromEntries(known.map((metric) => [metric, metrics[metric] * factor ** (DIMENSIONS[metric] ?? 1)])),
  };
}

/** Only a sum can say what each of its parts costs while another's parameter is unset. */
function loadable({ node: whole, sometimesUnset = [] }: AttributeModel, node: ModelNode): ModelNode {
  return parametersIn(whole).some((name) => sometimesUnset.includes(name)) ? node : asOneTree(node);
}

/** `node`, which stands for the attribute, in another unit and with dfatool's own fields for its errors. */
export function dfatoolNode(attribute: AttributeModel, node: ModelNode, factor: number, names: NodeNames): JsonObject {
  const { quality } = attribute;
  const scaled = scaleNode(withNumericSplitsAsThresholds(loadable(attribute, node)), factor);
  const bare = rewriteTree(scaled, (part) => ("error" in part ? { ...part, error: undefined } : part));
  if (!quality) return nodeToJson(bare, names);
  const { model, formula = model, static: constant } = quality.training;
  return {
    ...nodeToJson(bare, names),
    n_samples: model.count,
    functionError: errorJson(formula, factor),
    valueError: errorJson(constant, factor),
  };
}

interface Limitation {
  affects(attribute: AttributeModel): boolean;
  message(names: string): string;
  nextStep: string;
}

const splitsByNumbers = (node: ModelNode): boolean =>
  node.type === "split" && [...node.children.keys()].some((key) => parseNumber(key) !== undefined);

/** dfatool gives an invisible Kconfig switch the value `n`, which costs the same as unset. */
const hasOwnUnsetBranch = (node: ModelNode): boolean =>
  node.type === "split" && node.children.has(UNSET_KEY) && !node.children.has("n");

/** What makes any reader of dfatool's nodes predict other values than `eval` does. */
export const NODE_LIMITATIONS: readonly Limitation[] = [
  {
    affects: ({ fitted }) => fitted?.second !== undefined,
    message: (names) => `the file has no node for the second predictor of ${names}`,
    nextStep: "The file predicts what `eval --formula` does.",
  },
  {
    affects: ({ reading }) => Boolean(reading?.unsetAsZero.length),
    message: (names) => `the file cannot say that ${names} read an unset parameter as 0`,
    nextStep: "Give its reader 0 for those parameters.",
  },
];

const DFATOOL_LIMITATIONS: readonly Limitation[] = [
  ...NODE_LIMITATIONS,
  {
    affects: ({ node }) => nodesOf(node).some(hasOwnUnsetBranch),
    message: (names) =>
      `dfatool cannot follow the branch of ${names} for an unset parameter, so it is wrong on such rows`,
    nextStep: "Rows that set the parameter are right. To export all, fit with --unset-as-zero and give dfatool 0.",
  },
  {
    affects: ({ node }) => nodesOf(withNumericSplitsAsThresholds(node)).some(splitsByNumbers),
    message: (names) => `the categories of ${names} mix numbers and text, and dfatool does not find the numbers`,
    nextStep: "It takes the mean of all categories for them. Fit the two kinds of rows apart with --filter.",
  },
];

export function warnOfLimitations({ subjects }: Model, observer: Observer, limitations = DFATOOL_LIMITATIONS): void {
  for (const { affects, message, nextStep } of limitations) {
    const names = subjects.flatMap(({ name, attributes }) =>
      attributes.filter(affects).map((attribute) => `${name} ${attribute.name}`),
    );
    if (names.length > 0) warn(observer, "left-out", message(listed(names, 3)), nextStep);
  }
}
