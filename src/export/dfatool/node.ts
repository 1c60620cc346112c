import type { JsonObject } from "../../core/json.js";
import type { Observer } from "../../core/observer.js";
import { DURATION, ENERGY, POWER, TIMEOUT } from "../../dataset/types.js";
import { type NodeNames, nodeToJson } from "../../model/file/write-node.js";
import type { ModelNode } from "../../model/nodes.js";
import { scaleNode } from "../../model/scale.js";
import { rewriteTree } from "../../model/tree.js";
import { type AttributeModel, METRICS, type Metric, type Metrics, type Model } from "../../model/types.js";
import { listed } from "../../report/model/summary.js";
import { warn } from "../warnings.js";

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

/** `node`, which stands for the attribute, in another unit and with dfatool's own fields for its errors. */
export function dfatoolNode(
  { quality }: AttributeModel,
  node: ModelNode,
  factor: number,
  names: NodeNames,
): JsonObject {
  const bare = rewriteTree(scaleNode(node, factor), (part) => ("error" in part ? { ...part, error: undefined } : part));
  if (!quality) return nodeToJson(bare, names);
  const { model, formula = model, static: constant } = quality.training;
  return {
    ...nodeToJson(bare, names),
    n_samples: model.count,
    functionError: errorJson(formula, factor),
    valueError: errorJson(constant, factor),
  };
}

/** Warns of what makes dfatool predict other values than `eval` does. */
export function warnOfLosses({ subjects }: Model, observer: Observer): void {
  const having = (has: (attribute: AttributeModel) => unknown): string =>
    listed(
      subjects.flatMap(({ name, attributes }) =>
        attributes.filter(has).map((attribute) => `${name} ${attribute.name}`),
      ),
      3,
    );
  const second = having(({ fitted }) => fitted?.second);
  if (second) {
    warn(
      observer,
      "left-out",
      `dfatool has no node for the second predictor of ${second}`,
      "The file predicts what `eval --formula` does.",
    );
  }
  const zeroed = having(({ reading }) => reading?.unsetAsZero.length);
  if (zeroed) {
    warn(
      observer,
      "left-out",
      `the file cannot say that ${zeroed} read an unset parameter as 0`,
      "Give dfatool 0 for those parameters.",
    );
  }
}
