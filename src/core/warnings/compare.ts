import { kind } from "./kind.js";

/** About comparing. */
export const COMPARE_WARNINGS = {
  "not-compared": kind("Only one side has a state, call or activity, so it has no ratio."),
  "activities-pooled": kind<{ activities: string[] }>(
    "Unnamed activities have like events, which two recordings may group differently, so they fail only if their sum does.",
  ),
  unclear: kind("The noise could hide a regression, or explain a large change."),
  "counts-differ": kind<{ calls: string[] }>(
    "Calls come more often on one side, and only the cost of one call is compared.",
  ),
};
