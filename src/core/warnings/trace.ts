import { kind } from "./kind.js";

/** About opening and exporting traces. */
export const TRACE_WARNINGS = {
  "assumed-unit": kind("A file leaves open what a column holds, and the message says how it was read."),
  clipped: kind("Samples lie outside the meter's range, so figures that include them are too low."),
  "corrupt-lines": kind("Lines that could not be read were left out."),
  "damaged-chunk": kind("A part of a binary file fails its checksum, and was left out."),
  "implausible-trace": kind("A trace's current, power or voltage is far too large or small, so a unit may be wrong."),
  "long-hold": kind(
    "In a table of uneven times, one row lasts far longer than the others. The recording may have paused.",
  ),
  "meter-error": kind("The meter or its program reported an error."),
  "mislabelled-time": kind("A column of times has no unit or a wrong one, and the message says how it was read."),
  "negative-total": kind("The total charge or energy is negative, as with a shunt that is wired in reverse."),
  "not-digital": kind("A column begins with only 0 and 1 and then holds other numbers, so it is no digital channel."),
  "option-unused": kind("A flag has no effect on this kind of file."),
  "repeated-times": kind("Many rows have the same time as the next, and add nothing to means and totals."),
  "summary-only": kind("A Joulescope file lacks some samples, and the means that it stores stand in for them."),
  "unusual-order": kind("A .dlog file's header does not fit its records, which may be cut off or out of order."),
  "voltage-differs": kind("--voltage differs from the file's own voltage by more than 3 %."),
  "voltage-unclear": kind("No column is clearly the supply voltage, so none is used."),
  "export-loses": kind("The chosen format cannot hold all of the trace."),
};
