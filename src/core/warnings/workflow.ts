import { kind } from "./kind.js";

/** About measuring and verifying on a bench. */
export const WORKFLOW_WARNINGS = {
  "precision-not-reached": kind("The measurement ended before it reached the requested precision."),
  "not-verified": kind("A part of the workload could not be checked."),
};
