import { kind } from "./kind.js";

/** About workloads, batteries and optimizing. */
export const PREDICTION_WARNINGS = {
  "implausible-value": kind(
    "A battery, a time or another quantity is far too large or small, as where M (mega) stands for m (milli).",
  ),
  "comment-after-value": kind("In a workload, // starts a comment where a division may have been meant."),
  unpriced: kind<{ quantity: string; subjects: string[] }>(
    "The model lacks a power, an energy or a duration that the workload needs, so the totals are too low.",
  ),
  "interrupt-cost-left-out": kind("As in dfatool, an interrupt in one of its models costs only its timeout."),
  "unused-setting": kind("A value from --set has no effect, since a call or --vary replaces it."),
  "negative-price": kind("A predicted power, energy or duration is negative."),
  "poor-model": kind("The result rests on a model that predicted held-out measurements poorly."),
  "skewed-observations": kind("The measurements' mean differs from their model, so a sum of many calls is biased."),
  overrun: kind<{ period_s: number; share: number; catches_up: boolean }>(
    "Periodic work can outlast a period. Either delayed tasks catch up and the totals hold, or later passes start late.",
  ),
  "open-cycle": kind("A cycle ends in another state than it starts in, so later passes may differ from the first."),
  "after-cycle": kind("The battery's life leaves out statements that follow the repeating part."),
  "unsteady-cycle": kind("A rare event changes the cycle's power for good, so the battery's life is rough."),
  "no-self-discharge": kind("A battery life of years leaves out the battery's self-discharge."),
  "not-runnable": kind("Some combinations of settings cannot run, and were left out of the search."),
  "no-effect": kind("Every combination of settings gives the same value of the goal."),
};
