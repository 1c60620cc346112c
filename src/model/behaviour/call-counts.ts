// A program without an order: how often a run makes each call. It serves where no blocks fit, as with recursion.
import { unique } from "../../core/arrays.js";
import { mean } from "../../core/statistics.js";
import { variableName } from "../../core/workload-text.js";
import { argumentExamples, callStep, countRule, type DiscoveryContext, type Execution } from "./discover.js";
import type { BehaviourProgram, RuleExample } from "./program.js";
import { distinctExamples } from "./sample.js";

/** A size stands at its mean over each run. Text and switches keep their frequencies. */
function meanExamples(runs: readonly Execution[], argument: string): RuleExample[] {
  const all = argumentExamples(runs, argument);
  const values = unique(all.map(({ value }) => value));
  if (values.length <= 2 || values.some((value) => typeof value !== "number")) return all;
  const means = runs.map((run) => {
    const own = argumentExamples([run], argument).map(({ value }) => value as number);
    return { scope: run.scope, value: Number(mean(own).toPrecision(8)) };
  });
  // Repeated runs would make a table of the means look shorter than their trend.
  return distinctExamples(means) ?? means;
}

export function countCalls(runs: readonly Execution[], given: DiscoveryContext): BehaviourProgram {
  const context = { ...given, hasGrowthTerms: true };
  const taken = [...(runs[0]?.scope.keys() ?? [])];
  const [counter, length] = [variableName("i", taken), variableName("n", taken)];
  return unique(runs.flatMap(({ calls }) => calls.map(({ site }) => site))).map((site) => {
    const ofSite = runs.map(({ scope, calls }) => ({ scope, calls: calls.filter((call) => call.site === site) }));
    const loggedCounts = ofSite.map(({ calls }) => calls.length);
    const making = ofSite.filter(({ calls }) => calls.length > 0);
    const call = callStep(making, context, meanExamples);
    if (loggedCounts.every((count) => count === 1)) return call;
    return { kind: "loop", count: countRule(runs, loggedCounts, context), counter, length, body: [call], loggedCounts };
  });
}
