import { subjectsCalledBy } from "../../model/behaviour/sums.js";
import type { RunModel } from "../../model/behaviour/types.js";
import type { ModelNode } from "../../model/nodes.js";
import type { Model } from "../../model/types.js";

/** By the model of a call's cost: the standard deviation, as a share, by which the runs that make the call are off. */
export type RunScatters = Map<ModelNode, { run: RunModel; scatter: number }>;

/** A call that several runs make keeps the largest of their scatters. */
export function addRunScatters(scatters: RunScatters, { subjects }: Model, run: RunModel): void {
  for (const { name, node } of subjectsCalledBy(run, subjects).flatMap(({ attributes }) => attributes)) {
    const scatter = run.validation?.sums.find(({ attribute }) => attribute === name)?.scatter ?? 0;
    if (scatter > (scatters.get(node)?.scatter ?? 0)) scatters.set(node, { run, scatter });
  }
}
