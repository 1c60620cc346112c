import { studentFactor } from "../../core/distributions.js";
import { median, standardDeviation } from "../../core/statistics.js";
import type { Samples } from "../../dataset/types.js";
import type { ModelNode } from "../nodes.js";
import type { Fitted } from "./fitted.js";
import type { LearnerOptions } from "./options.js";

/** Hears what a long fit is doing. */
export type StepListener = (step: string) => void;

/** Gives intervals to a node that was fitted elsewhere with `coefficientCount` free coefficients. */
export function fittedOfNode(node: ModelNode, { values }: Samples, coefficientCount: number): Fitted {
  const factor = studentFactor(values.length - coefficientCount);
  return { node, outliers: [], spread: { absolute: standardDeviation(values), relative: 0, leafShare: 1, factor } };
}

export function fitSamples(samples: Samples, _options: LearnerOptions = {}, _onStep?: StepListener): Fitted {
  return fittedOfNode({ type: "static", value: median(samples.values) }, samples, 1);
}
