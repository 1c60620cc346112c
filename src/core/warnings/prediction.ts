import { kind } from "./kind.js";

/** About workloads and optimizing. */
export const PREDICTION_WARNINGS = {
  unpriced: kind("A state or call has no power or energy in the model."),
  "interrupt-cost-left-out": kind("An interrupt's cost is missing from a model of dfatool's."),
  "unused-setting": kind("A setting has no effect on the workload."),
  "negative-price": kind("A predicted power, energy or duration is negative."),
  "poor-model": kind("The result rests on a poor model."),
  "skewed-observations": kind("The mean of the measurements differs from their model."),
  overrun: kind("Periodic work may take longer than its period."),
  "open-cycle": kind("The workload ends in another state than it starts in."),
  "after-cycle": kind("Statements follow a part that repeats for ever."),
  "unsteady-cycle": kind("The passes of the workload do not settle to one cost."),
  "no-self-discharge": kind("A long battery life leaves out the battery's self-discharge."),
  "not-runnable": kind("The workload cannot run with some settings."),
  "no-effect": kind("A varied setting changes nothing."),
};
