import { kind } from "./kind.js";

/** About opening and exporting traces. */
export const TRACE_WARNINGS = {
  "assumed-unit": kind("The file leaves a column's unit open, and the message says which one was taken."),
  clipped: kind("Samples lie outside the meter's range."),
  "corrupt-lines": kind("Lines that could not be read were left out."),
  "damaged-chunk": kind("A damaged part of a recording was left out."),
  "implausible-trace": kind("A trace's current, power or voltage is far too large or small, so a unit may be wrong."),
  "long-hold": kind("A value is held for far longer than the usual sample."),
  "meter-error": kind("The meter's own program reported an error."),
  "mislabelled-time": kind("The time column does not match the unit in its header."),
  "negative-total": kind("The total energy is negative."),
  "not-digital": kind("A column that should be digital holds other levels."),
  "option-unused": kind("A flag has no effect on this kind of file."),
  "repeated-times": kind("Several rows have the same time."),
  "summary-only": kind("A Joulescope file lacks some samples, and the means that it stores stand in for them."),
  "unusual-order": kind("Rows or columns are not in their usual order."),
  "voltage-differs": kind("The given voltage differs from the file's."),
  "voltage-unclear": kind("It is not clear which column holds the supply voltage."),
  "export-loses": kind("The chosen format cannot hold all of the trace."),
};
