// A profile in the terms of an automaton: each activity is a call, and a call that takes no time enters each state.
import { at, groupBy, unique } from "../../core/arrays.js";
import { sum } from "../../core/statistics.js";
import type { Configuration } from "../../core/values.js";
import type { Segment } from "../segment/types.js";
import { eventsInMeans } from "./activities.js";
import { isSteady } from "./long-run.js";
import type { Profile, ProfileEvent } from "./types.js";

/** One recording of a sweep, or the only one. */
export interface ProfiledRun {
  profile: Profile;
  parameters?: Configuration;
}

/** The names of the calls that stand for no activity. */
export interface HelperCalls {
  enter(state: string): string;
  /** It sets a sweep's parameters. */
  configure: string;
}

/** Calls follow one another, so events that overlap for more than would fit into this share of the time are shortened. */
const MAX_BUSY_SHARE = 0.98;

export function helperCalls(runs: readonly ProfiledRun[]): HelperCalls {
  const taken = new Set(runs.flatMap(({ profile }) => profile.activities.map(({ name }) => name)));
  const free = (name: string): string => (taken.has(name) ? free(`${name}_`) : name);
  return { enter: (state) => free(`enter_${state}`), configure: free("configure") };
}

/** The time in which each event is the latest to have started. */
function exclusiveTimes(events: readonly ProfileEvent[]): number[] {
  const times = events.map(() => 0);
  const open: number[] = [];
  let now_s = Number.NEGATIVE_INFINITY;
  const advance = (to_s: number): void => {
    while (open.length > 0) {
      const top = open.at(-1) as number;
      const end_s = at(events, top).start_s + at(events, top).duration_s;
      times[top] = at(times, top) + Math.max(0, Math.min(end_s, to_s) - now_s);
      if (end_s > to_s) break;
      now_s = Math.max(now_s, end_s);
      open.pop();
    }
    now_s = to_s;
  };
  events.forEach(({ start_s }, index) => {
    advance(start_s);
    open.push(index);
  });
  advance(Number.POSITIVE_INFINITY);
  return times;
}

/** How long each event lasts as a call. */
export function callDurations({ events, states }: Profile): Map<ProfileEvent, number> {
  const byState = groupBy(events, ({ state }) => state);
  const fits = states.every(
    ({ name, duration_s }) =>
      sum((byState.get(name) ?? []).map((event) => event.duration_s)) <= MAX_BUSY_SHARE * duration_s,
  );
  const durations = fits ? events.map(({ duration_s }) => duration_s) : exclusiveTimes(events);
  return new Map(events.map((event, index) => [event, at(durations, index)]));
}

/** The names of the arguments that any of an activity's events has. */
export function argumentsOf(events: readonly ProfileEvent[]): string[] {
  return unique(events.flatMap((event) => Object.keys(event.arguments ?? {})));
}

const NONE: Configuration = new Map();

/** A call's energy is its own, and that of the state beneath it. Cut events are left out, as from the means. */
export function segmentsOfProfile({ profile, parameters = NONE }: ProfiledRun, calls: HelperCalls): Segment[] {
  const durations = callDurations(profile);
  const powers = new Map(profile.states.map(({ name, energy_J, duration_s }) => [name, energy_J / duration_s]));
  const counted = new Set([...groupBy(profile.events, ({ activity }) => activity).values()].flatMap(eventsInMeans));
  const common = { event: 0, parameters, arguments: NONE };
  const instant = (name: string, start_s: number): Segment => ({
    ...common,
    kind: "transition",
    name,
    start_s,
    duration_s: 0,
    energy_J: 0,
  });
  const segments: Segment[] = parameters.size > 0 ? [instant(calls.configure, profile.start_s)] : [];
  for (const state of profile.states) {
    const { name, spans, quiet, duration_s } = state;
    // What a meter reads without power is its offset.
    const energy_J = state.kind === "unpowered" ? 0 : state.energy_J;
    for (const { start_s } of spans) segments.push(instant(calls.enter(name), start_s));
    for (const stay of isSteady(state) && quiet.length > 0
      ? quiet
      : [{ start_s: at(spans, 0).start_s, duration_s, energy_J }]) {
      const { start_s, duration_s: length_s, energy_J: own_J } = stay;
      segments.push({
        ...common,
        kind: "state",
        name,
        start_s,
        duration_s: length_s,
        energy_J: own_J,
        power_W: own_J / length_s,
      });
    }
  }
  for (const event of counted) {
    const duration_s = durations.get(event) as number;
    const energy_J = event.own_energy_J + duration_s * (powers.get(event.state) ?? 0);
    segments.push({
      kind: "transition",
      name: event.activity,
      event: 0,
      start_s: event.start_s,
      duration_s,
      energy_J,
      power_W: duration_s > 0 ? energy_J / duration_s : undefined,
      sourceState: event.state,
      parameters,
      arguments: event.arguments ? new Map(Object.entries(event.arguments)) : NONE,
      energyAboveBefore_J: event.own_energy_J,
      energyAboveAfter_J: event.own_energy_J,
    });
  }
  let row = 0;
  for (const segment of segments.sort((a, b) => a.start_s - b.start_s))
    segment.event = segment.kind === "transition" ? ++row : row;
  return segments;
}
