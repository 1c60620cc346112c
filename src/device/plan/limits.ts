import { WattomataError } from "../../core/errors.js";
import { sum } from "../../core/statistics.js";
import { formatCount } from "../../core/units.js";
import type { SearchSpace } from "./space.js";

export const DEFAULT_MAX_CALLS = 1_000_000;
/** Steps that one search may take. It keeps a refusal to a few seconds. */
const MAX_SEARCH_STEPS = 5_000_000;

/** Refuses a plan of `calls` calls if that is more than `maxCalls`. */
export function checkPlanSize(calls: number, maxCalls: number, howToShrink: string): void {
  if (calls <= maxCalls) return;
  const size = calls < 1e15 ? formatCount(calls, "call") : "more than 10^15 calls";
  throw new WattomataError(
    `the plan is too large: it would need ${size}, and the limit is ${formatCount(maxCalls, "call")}`,
    {
      nextStep: `${howToShrink}, or raise --max-calls.`,
    },
  );
}

/** The search grows with the edges times the combinations of values, so the edges are named where they are many. */
function tooLargeToPlan({ actions, actionsFrom, parameters }: SearchSpace): WattomataError {
  const edges = sum(actionsFrom.map(({ length }) => length));
  if (edges * edges < MAX_SEARCH_STEPS) {
    return new WattomataError("the automaton is too large to plan: its parameters' values combine in too many ways", {
      nextStep: "List fewer values, use --shrink, or let guards read fewer parameters.",
    });
  }
  const size = `${formatCount(actionsFrom.length, "state")} and ${formatCount(actions.length, "call")} make ${formatCount(edges, "edge")}`;
  const times = parameters.length > 0 ? `, each to be searched for ${formatCount(parameters.length, "parameter")}` : "";
  return new WattomataError(`the automaton is too large to plan: its ${size}${times}`, {
    nextStep: "Split it into several files, or make a parameter of what many states differ in.",
  });
}

/** Returns a function that counts a search's steps, and refuses the automaton once there are too many. */
export function searchBudget(space: SearchSpace): (steps: number) => void {
  let left = MAX_SEARCH_STEPS;
  return (steps) => {
    left -= steps;
    if (left < 0) throw tooLargeToPlan(space);
  };
}
