import { kind } from "./kind.js";

/** About aligning and cutting a trace. */
export const SEGMENT_WARNINGS = {
  "segments-dropped": kind("Calls or states were left out, for the cause that the message gives."),
  "rows-missing": kind("The log lacks a call, so segments are left out until the parameters are known again."),
  "clock-restarted": kind("A clock restarts or jumps, so the parts of the log are aligned one by one."),
  "marker-unusable": kind("The marker does not match the log, so the current places the calls."),
  "match-uncertain": kind("The log fits the trace too weakly to rule out that it is another run's."),
  "state-unsettled": kind("The power of a state had not settled when it ended."),
  "call-unresolved": kind<{ call: string; cause: "too-short" | "too-faint" }>(
    "A call is too short or too faint for the meter.",
  ),
  "below-resolution": kind<{ state: string }>(
    "A state draws about one step of the meter or less, so its power is not known.",
  ),
  "flat-top": kind<{ names: string[] }>("The trace stays at its highest reading, as it does when the meter saturates."),
  "offset-differs": kind("The current puts the calls elsewhere than the given offset of the logic analyser does."),
  "repetition-invalid": kind("A repetition in a dfatool archive is damaged, and was left out."),
  "return-values-wrong": kind(
    "A dfatool archive stores cycle counts as return values, so their parameters stay unset.",
  ),
  "logic-log-unusable": kind(
    "A dfatool archive's logic analyser log is missing or damaged, so the board's timer is used.",
  ),
};
