import { kind } from "./kind.js";

/** About the report and the viewer. */
export const REPORT_WARNINGS = {
  "measurement-unreadable": kind(
    "A recording behind a model or a profile has moved, changed or is damaged, so the report or the plots leave it out.",
  ),
};
