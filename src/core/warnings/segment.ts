import { kind } from "./kind.js";

/** About aligning and cutting a trace. */
export const SEGMENT_WARNINGS = {
  "segments-dropped": kind("Segments that cannot be trusted were left out."),
  "rows-missing": kind("The log lacks rows."),
  "clock-restarted": kind("The board's clock starts again partway."),
  "marker-unusable": kind("The marker does not match the log."),
  "match-uncertain": kind("The log may be misplaced in the trace."),
  "state-unsettled": kind("The power of a state had not settled when it ended."),
  "call-unresolved": kind<{ call: string; cause: "too-short" | "too-faint" }>(
    "A call is too short or too faint for the meter.",
  ),
  "repetition-invalid": kind("A repetition in an archive could not be used."),
  "return-values-wrong": kind("The return values in an archive's log do not match its calls."),
  "logic-log-unusable": kind("An archive's logic analyser log could not be used."),
};
