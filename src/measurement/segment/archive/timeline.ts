import { at, groupBy } from "../../../core/arrays.js";
import { extent, median } from "../../../core/statistics.js";
import type { BoardEvent, BoardTime } from "../../../device/firmware/events.js";
import type { ArchiveCall } from "./types.js";

/** When things happened in one repetition, all on one clock. */
export interface RepetitionTimeline {
  /** One for each visit. */
  calls: BoardTime[];
  /** When the last stay is over. */
  end_s: number;
  /** The LED pulses before the first call and after the last stay. */
  pulses: BoardTime[];
  /** The time from the first pulse to the first call is not stored, so the pulse may lie anywhere in it. */
  startIsGuessed?: boolean;
  /** For each visit, the barcode that announces it. */
  announcements?: BoardTime[];
}

/** Stays of one kind differ a little, so the quiet part of one is taken a little short. */
const QUIET_SHARE = 0.97;
/** The LED is dark for so long on each side of a barcode. */
export const BARCODE_PAUSE_S = 0.06;
/** This much of that pause is left for the LED's current to die away. */
const AFTERGLOW_S = 0.02;
/** A call follows the report at once. This much of the report is kept, as the level from which the call rises. */
const LEAD_S = 0.01;

/**
 * For each stay that holds the board's report, how long it is quiet before that. A call may have a delay of its own,
 * which is not stored, so the other stays after the same call are asked first.
 */
function quietTimes(
  visits: readonly ArchiveCall[],
  { calls, end_s, announcements }: RepetitionTimeline,
  sleep_s = 0,
): number[] {
  const stays = visits.map((visit, index) => {
    const next_s = (announcements ?? calls)[index + 1]?.start_s ?? end_s;
    return {
      visit,
      length_s: next_s - at(calls, index).end_s,
      isTimed: !visit.endsWalk && !visits[index + 1]?.interrupt,
    };
  });
  const timed = groupBy(
    stays.filter(({ isTimed }) => isTimed),
    ({ visit }) => visit.name,
  );
  const pause_s = announcements ? BARCODE_PAUSE_S : 0;
  const own = new Map(
    [...timed].map(([name, alike]) => [name, extent(alike.map(({ length_s }) => length_s))[0] - pause_s]),
  );
  const reports = stays.filter(({ visit }) => visit.endsWalk && own.has(visit.name));
  const report_s = median(reports.map(({ visit, length_s }) => length_s - (own.get(visit.name) as number))) || 0;
  return stays.map(({ visit, length_s }) => {
    const quiet_s = own.get(visit.name) ?? Math.min(sleep_s, length_s - report_s);
    return QUIET_SHARE * Math.max(0, Math.min(length_s, quiet_s));
  });
}

/** The log that our own harness would have written. `numbers` gives each visit's event number. */
export function eventsOf(
  visits: readonly ArchiveCall[],
  callNames: ReadonlyMap<ArchiveCall, string>,
  timeline: RepetitionTimeline,
  sleep_s: number | undefined,
): { events: BoardEvent[]; numbers: number[] } {
  const { calls, end_s, pulses, announcements } = timeline;
  const quiet = quietTimes(visits, timeline, sleep_s);
  const events: BoardEvent[] = pulses.slice(0, 1).map((time) => ({ kind: "pulse", time }));
  const busy = (start_s: number, until_s: number): void => {
    if (until_s > start_s) events.push({ kind: "busy", time: { start_s, end_s: until_s } });
  };
  const numbers = visits.map((visit, index) => {
    const [time, previous, code] = [at(calls, index), visits[index - 1], announcements?.[index]];
    const entered_s = calls[index - 1]?.end_s ?? Number.NEGATIVE_INFINITY;
    const resumed_s = code ? code.end_s + AFTERGLOW_S : Math.max(time.start_s - LEAD_S, (entered_s + time.start_s) / 2);
    if (previous?.endsWalk && !previous.stayUnknown) busy(entered_s + at(quiet, index - 1), resumed_s);
    else if (code) busy(code.start_s - AFTERGLOW_S, resumed_s);
    else if (!previous && timeline.startIsGuessed) busy(at(pulses, 0).end_s, resumed_s);
    if (visit.afterReset) events.push({ kind: "reset", time: { start_s: resumed_s, end_s: resumed_s } });
    return events.push({ kind: "call", call: callNames.get(visit) as string, args: visit.args, time });
  });
  busy(at(calls, calls.length - 1).end_s + at(quiet, calls.length - 1), end_s);
  events.push(...pulses.slice(1).map((time): BoardEvent => ({ kind: "pulse", time })));
  return { events, numbers };
}
