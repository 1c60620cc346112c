// Runs the written code's arithmetic at sample configurations, to see how closely it follows the model.
import { extent } from "../../../core/statistics.js";
import { childKey, evaluateNode, type Lookup } from "../../../model/evaluate.js";
import { namesReadBy } from "../reads.js";
import type { Branch, Evaluator, Result, Routine, Test } from "../types.js";
import type { Compiled } from "./arithmetic.js";
import { type Slots, samplesOf } from "./slots.js";

export interface Accuracy {
  /** The largest at the samples, as a share of the value, or of the largest value where they reach 0. */
  roundingError: number;
  /** Whether there are samples at which the model has a value and the code has none. */
  hasGaps: boolean;
}

function emulate(routine: Routine, parameters: Lookup, compiled: ReadonlyMap<Result, Compiled>): number {
  const run = (part: Routine): number => emulate(part, parameters, compiled);
  const holds = (test: Test): boolean => {
    if ("part" in test) return test.kind === "zero" ? run(test.part) === 0 : Number.isNaN(run(test.part));
    const value = parameters.get(test.name);
    if (test.kind === "same") return value === parameters.get(test.other);
    if (!("value" in test)) return test.kind === "unset" ? value === undefined : typeof value !== "number";
    if (test.kind === "==") return childKey(value) === childKey(test.value);
    const excess = typeof value === "number" ? value - Number(test.value) : Number.NaN;
    return { "<": excess < 0, "<=": excess <= 0, ">": excess > 0, ">=": excess >= 0 }[test.kind];
  };
  const resultOf = ({ cases, result }: Branch): Result => {
    const taken = cases.find(({ tests }) => tests.every(holds));
    return taken ? resultOf(taken.branch) : result;
  };
  const result = resultOf(routine.branch);
  return compiled.get(result)?.emulate(parameters, result.parts.map(run)) ?? Number.NaN;
}

export function accuracyOf(evaluator: Evaluator, slots: Slots, compiled: ReadonlyMap<Result, Compiled>): Accuracy {
  const { region, main } = evaluator;
  const pairs = samplesOf(region, namesReadBy(evaluator), slots)
    .map((sample) => ({ exact: evaluateNode(main.node, sample), onDevice: emulate(main, sample, compiled) }))
    .filter(({ exact }) => Number.isFinite(exact));
  const [low, high] = extent(pairs.map(({ exact }) => exact));
  const sizeOf = (exact: number): number => (low > 0 || high < 0 ? Math.abs(exact) : Math.max(-low, high) || 1);
  const errors = pairs.map(({ exact, onDevice }) => Math.abs(onDevice - exact) / sizeOf(exact));
  return {
    roundingError: extent([0, ...errors.filter((error) => !Number.isNaN(error))])[1],
    hasGaps: errors.some(Number.isNaN),
  };
}
