import { kind } from "./kind.js";

/** About the report and the viewer. */
export const REPORT_WARNINGS = {
  "measurement-unreadable": kind("A measurement that the model was fitted to cannot be read."),
};
