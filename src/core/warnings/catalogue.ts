import { COMPARE_WARNINGS } from "./compare.js";
import { DATASET_WARNINGS } from "./dataset.js";
import { DEVICE_WARNINGS } from "./device.js";
import { EXPORT_WARNINGS } from "./export.js";
import { FIT_WARNINGS } from "./fit.js";
import type { WarningKind } from "./kind.js";
import { METERS_WARNINGS } from "./meters.js";
import { PREDICTION_WARNINGS } from "./prediction.js";
import { PROFILE_WARNINGS } from "./profile.js";
import { REGIONS_WARNINGS } from "./regions.js";
import { REPORT_WARNINGS } from "./report.js";
import { SEGMENT_WARNINGS } from "./segment.js";
import { TABLES_WARNINGS } from "./tables.js";
import { TRACE_WARNINGS } from "./trace.js";
import { WORKFLOW_WARNINGS } from "./workflow.js";

/** Every warning that Wattomata gives, by its code, under the manual's headings. A released code keeps its meaning. */
export const WARNING_GROUPS = {
  Files: TABLES_WARNINGS,
  Traces: TRACE_WARNINGS,
  Meters: METERS_WARNINGS,
  Profiles: PROFILE_WARNINGS,
  "Pins, logs and sweeps": REGIONS_WARNINGS,
  "Automata, plans and firmware": DEVICE_WARNINGS,
  "Measuring and verifying": WORKFLOW_WARNINGS,
  Segments: SEGMENT_WARNINGS,
  Observations: DATASET_WARNINGS,
  "Fitting and evaluating": FIT_WARNINGS,
  "Predicting and optimizing": PREDICTION_WARNINGS,
  Comparing: COMPARE_WARNINGS,
  "Reports and the viewer": REPORT_WARNINGS,
  Exporting: EXPORT_WARNINGS,
};

type Group = (typeof WARNING_GROUPS)[keyof typeof WARNING_GROUPS];
type CodeIn<G> = G extends unknown ? keyof G : never;

export type WarningCode = CodeIn<Group>;
export type FieldsOf<Code extends WarningCode> =
  Extract<Group, Record<Code, unknown>>[Code] extends WarningKind<infer Fields> ? Fields : never;
