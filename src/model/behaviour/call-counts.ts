// A program without an order: how often a run makes each call. It serves where no blocks fit, as with recursion.
import { at, unique } from "../../core/arrays.js";
import { mean } from "../../core/statistics.js";
import { variableName } from "../../core/workload-text.js";
import { callStep, countRule, type DiscoveryContext, type Execution } from "./discover.js";
import type { BehaviourProgram, RuleExample } from "./program.js";
import { distinctExamples } from "./sample.js";

/** A size stands at its mean over each run. Text and switches stay as they are. `examples` has one for each call. */
function meansByRun(examples: RuleExample[], runs: readonly Execution[]): RuleExample[] {
  const values = examples.map(({ value }) => value);
  if (unique(values).length <= 2 || !values.every((value) => typeof value === "number")) return examples;
  let next = 0;
  const means = runs.flatMap(({ scope, calls }) =>
    calls.length === 0 ? [] : { scope, value: Number(mean(calls.map(() => at(values, next++))).toPrecision(8)) },
  );
  // Repeated runs would make a table of the means look shorter than their trend.
  return distinctExamples(means) ?? means;
}

export function countCalls(runs: readonly Execution[], given: DiscoveryContext): BehaviourProgram {
  const taken = [...at(runs, 0).scope.keys()];
  const [counter, length] = [variableName("i", taken), variableName("n", taken)];
  const context = { ...given, counters: new Map([[counter, length]]), hasGrowthTerms: true };
  return unique(runs.flatMap(({ calls }) => calls.map(({ site }) => site))).map((site) => {
    const ofSite = runs.map(({ scope, calls }) => ({ scope, calls: calls.filter((call) => call.site === site) }));
    const passes = ofSite.flatMap(({ scope, calls }) =>
      calls.map((call, pass) => ({
        calls: [call],
        scope: new Map(scope).set(counter, pass).set(length, calls.length),
      })),
    );
    const call = callStep(passes, context, (examples) => meansByRun(examples, ofSite));
    const loggedCounts = ofSite.map(({ calls }) => calls.length);
    if (loggedCounts.every((count) => count === 1)) return call;
    return { kind: "loop", count: countRule(runs, loggedCounts, context), counter, length, body: [call], loggedCounts };
  });
}
