import { kind } from "./kind.js";

/** About pins, logs and events files that name activities. */
export const REGIONS_WARNINGS = {
  "pin-polarity": kind<{ channel: string; activeHigh: boolean }>(
    "The device draws more while a pin is low, and the pin's polarity was not stated.",
  ),
  "strobe-unmatched": kind<{ activity: string; count: number }>(
    "Start pulses without a stop pulse, or the reverse, were left out.",
  ),
  "strobe-order": kind<{ activity: string }>(
    "One pin gives both start and stop pulses, and the current suggests that the first one was a stop.",
  ),
  "region-not-found": kind<{ activity: string }>(
    "A pin never changes, or a log has no region between two given texts.",
  ),
  "region-unmatched": kind<{ activity: string; side: "begin" | "end"; count: number; lines: number[] }>(
    "Lines of a log that begin a region and have no end, or the reverse, were left out.",
  ),
  "log-lines-unusable": kind<{ count: number; lines: number[] }>(
    "Lines that mark a region are damaged or have no time, and were left out.",
  ),
  "trace-buffer-overflow": kind<{ count: number }>(
    "The buffer of `wattomata_trace.h` or of Zephyr's logger was full, and lines were lost.",
  ),
  "log-part-unplaced": kind<{ count: number }>(
    "The log's clock restarts, and the regions of some parts were not found in the trace.",
  ),
  "log-imprecise": kind<{ activity: string; error_s: number }>(
    "A log's times are too rough for an activity's duration, and the current does not show all of its edges.",
  ),
  "recordings-skipped": kind<{ files: string[] }>("Files of a sweep do not match its pattern or cannot be read."),
  "regions-partial": kind<{ from_s: number; to_s: number }>(
    "Named regions cover only a part of a recording that is busy throughout.",
  ),
  "log-unconfirmed": kind(
    "The current does not confirm a captured log, or one on the meter's clock. Its times are used as they are.",
  ),
};
