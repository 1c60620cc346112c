// Chrome's Trace Event Format, which Perfetto opens. Times are in microseconds.
import { at } from "../core/arrays.js";
import type { Profile, ProfileEvent, TimedLine } from "../measurement/profile/types.js";
import { chunkEnd, sampleStart } from "../measurement/trace/chunk.js";
import type { Trace } from "../measurement/trace/types.js";
import { callersOf } from "./flame/nesting.js";

type TraceEvent = Record<string, unknown>;

/** A longer recording is averaged down, since Perfetto loads all of a JSON file into the browser. */
const MAX_COUNTER_POINTS = 500_000;
const [STATES_TRACK, LOG_TRACK, FIRST_ACTIVITY_TRACK] = [1, 2, 3];
const EVENTS_A_PIECE = 2000;

const rounded = (value: number): number => Number(value.toPrecision(7));
const trackName = (tid: number, name: string): TraceEvent => ({
  ph: "M",
  pid: 1,
  tid,
  name: "thread_name",
  args: { name },
});

/** Slices on one track must nest. So an event goes beneath its parent, or else on a free track of its own activity. */
function* activitySlices(
  events: readonly ProfileEvent[],
  microseconds: (time_s: number) => number,
): Generator<TraceEvent> {
  const openEnds = new Map<number, number[]>();
  const ownTracks = new Map<string, number[]>();
  const tracks: number[] = [];
  const callers = callersOf(events);
  for (const [index, event] of events.entries()) {
    const { activity, start_s, duration_s } = event;
    const [start, end] = [microseconds(start_s), microseconds(start_s + duration_s)];
    const enclosingEnd = (track: number): number | undefined => {
      const ends = openEnds.get(track) ?? [];
      while (ends.length > 0 && at(ends, ends.length - 1) <= start) ends.pop();
      return ends.at(-1);
    };
    const outer = tracks[at(callers, index)];
    const own = ownTracks.get(activity) ?? [];
    const nests = outer !== undefined && (enclosingEnd(outer) ?? Number.NEGATIVE_INFINITY) >= end;
    let tid = nests ? outer : own.find((track) => enclosingEnd(track) === undefined);
    if (tid === undefined) {
      tid = FIRST_ACTIVITY_TRACK + openEnds.size;
      openEnds.set(tid, []);
      ownTracks.set(activity, [...own, tid]);
      yield trackName(tid, activity);
    }
    openEnds.get(tid)?.push(end);
    tracks.push(tid);
    const { charge_C, own_charge_C, energy_J, own_energy_J, peak_current_A } = event;
    const figures = Object.entries({ charge_C, own_charge_C, energy_J, own_energy_J, peak_current_A });
    const args = {
      ...Object.fromEntries(figures.map(([name, value]) => [name, rounded(value)])),
      arguments: event.arguments,
    };
    yield { ph: "X", pid: 1, tid, name: activity, ts: start, dur: Number((end - start).toFixed(3)), args };
  }
}

/** Each point is the mean current until the next, so the area under the counter is the charge. A gap reads 0. */
async function* counterPoints(
  trace: Trace,
  { duration_s, mean_voltage_V }: Profile,
): AsyncGenerator<Array<[number, number]>> {
  const step_s = duration_s / MAX_COUNTER_POINTS;
  let [from_s, until_s, charge_C] = [Number.NaN, Number.NaN, 0];
  let points: Array<[number, number]> = [];
  const close = (): void => {
    if (until_s > from_s) points.push([from_s, charge_C / (until_s - from_s)]);
    [from_s, charge_C] = [until_s, 0];
  };
  for await (const chunk of trace.chunks()) {
    const { values, volts, start_s, period_s } = chunk;
    if (!(start_s - until_s <= period_s / 2)) {
      close();
      if (!Number.isNaN(until_s)) points.push([until_s, 0]);
      from_s = until_s = start_s;
    }
    for (let index = 0; index < values.length; index++) {
      const end_s = sampleStart(chunk, index + 1);
      const supply_V = trace.quantity === "power" ? volts?.[index] || mean_voltage_V : 1;
      charge_C += ((values[index] as number) / supply_V) * (end_s - until_s);
      until_s = end_s;
      if (until_s - from_s >= step_s) close();
    }
    until_s = chunkEnd(chunk);
    yield points;
    points = [];
  }
  close();
  yield [...points, [until_s, 0]];
}

function* otherEvents(
  profile: Profile,
  lines: readonly TimedLine[],
  microseconds: (time_s: number) => number,
): Generator<TraceEvent> {
  yield trackName(STATES_TRACK, "states");
  for (const { name, spans, mean_current_A } of profile.states) {
    for (const { start_s, duration_s } of spans) {
      const [ts, end] = [microseconds(start_s), microseconds(start_s + duration_s)];
      yield {
        ph: "X",
        pid: 1,
        tid: STATES_TRACK,
        name,
        ts,
        dur: Number((end - ts).toFixed(3)),
        args: { mean_current_A },
      };
    }
  }
  if (lines.length > 0) yield trackName(LOG_TRACK, "log");
  for (const { time_s, text } of lines) {
    if (time_s >= profile.start_s)
      yield { ph: "i", s: "t", pid: 1, tid: LOG_TRACK, name: text, ts: microseconds(time_s) };
  }
  yield* activitySlices(profile.events, microseconds);
}

/** The file in pieces: states, activities and log lines as tracks, and the current as a counter. */
export async function* perfettoTrace(
  profile: Profile,
  trace: Trace,
  lines: readonly TimedLine[] = [],
): AsyncGenerator<string> {
  // Perfetto drops what has a negative time.
  const origin_s = Math.min(0, profile.start_s);
  const microseconds = (time_s: number): number => Math.round((time_s - origin_s) * 1e9) / 1e3;
  const name = `${profile.source}${profile.simulated ? " (simulated)" : ""}`;
  yield `{"displayTimeUnit":"ms","traceEvents":[\n${JSON.stringify({ ph: "M", pid: 1, name: "process_name", args: { name } })}`;
  let piece: string[] = [];
  for (const event of otherEvents(profile, lines, microseconds)) {
    if (piece.push(`,\n${JSON.stringify(event)}`) < EVENTS_A_PIECE) continue;
    yield piece.join("");
    piece = [];
  }
  yield piece.join("");
  for await (const points of counterPoints(trace, profile)) {
    const counter = ([time_s, current_A]: [number, number]): string =>
      `,\n{"ph":"C","pid":1,"name":"current","ts":${microseconds(time_s)},"args":{"mA":${rounded(1e3 * current_A) || 0}}}`;
    yield points.map(counter).join("");
  }
  yield "\n]}\n";
}
