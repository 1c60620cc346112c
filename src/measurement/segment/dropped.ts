import { groupBy } from "../../core/arrays.js";
import type { Observer } from "../../core/observer.js";
import { formatCount } from "../../core/units.js";
import type { DroppedSegment } from "./types.js";
import { warn } from "./warnings.js";

/** Why a segment is left out, and what helps. */
const CAUSES = {
  timeLost: ["the log lacks its time", "Check the board's serial link, or lower its baud rate."],
  rowsMissing: ["rows are missing from the log before or in it", "Check the board's serial link, and the automaton."],
  overlapping: ["its row overlaps another in time", "Check the log for a repeated row or a damaged time."],
  outside: ["it lies outside the recording", "Start the meter before the benchmark, and stop it afterwards."],
  gap: ["samples are missing in or beside it", "Lower the sample rate, or give the meter a USB port of its own."],
  clipped: ["the meter was out of range in or beside it", "Choose a larger range or a smaller shunt."],
  unplaced: ["its start or end is not known closely enough", "Wire the marker, or lengthen the dwell time."],
  tooShort: ["it is too short for this meter and supply", "Lengthen the dwell time, or use a faster meter."],
  inseparable: [
    "another event is too close to tell their energies apart, so only its times are kept",
    "Lengthen the dwell time, or use a faster meter.",
  ],
} as const;

export type DropCause = keyof typeof CAUSES;

const EVENTS_LISTED = 5;

export function reasonFor(cause: DropCause): string {
  return CAUSES[cause][0];
}

/** One warning for each cause, with the counts and the first events. */
export function warnOfDropped(dropped: readonly DroppedSegment[], observer: Observer): void {
  const byReason = groupBy(dropped, ({ reason }) => reason);
  for (const [reason, nextStep] of Object.values(CAUSES)) {
    const group = byReason.get(reason);
    if (!group) continue;
    const counts = [...groupBy(group, ({ kind }) => (kind === "state" ? "state" : "call"))].map(([noun, { length }]) =>
      formatCount(length, noun),
    );
    const events = [...new Set(group.map(({ event }) => event))];
    const listed = `${events.slice(0, EVENTS_LISTED).join(", ")}${events.length > EVENTS_LISTED ? ", …" : ""}`;
    const message = `dropped ${counts.sort().join(" and ")} (event ${listed}): ${reason}`;
    warn(observer, "segments-dropped", message, nextStep);
  }
}
