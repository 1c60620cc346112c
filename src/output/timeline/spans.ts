import { at, groupBy } from "../../core/arrays.js";
import type { Profile } from "../../measurement/profile/types.js";
import type { Segment } from "../../measurement/segment/types.js";
import { showValue } from "../quantity.js";
import { indexAt } from "./bins.js";
import type { SegmentedTrace } from "./recording.js";
import { CUT_OFF, type Label, type LabelledSpans, type Spans } from "./timeline.js";

/** A named part of a recording. */
export interface Span {
  start_s: number;
  duration_s: number;
  event: number;
  label: number;
  cost?: number;
}

type Unnumbered = Omit<Span, "label"> & { label: Label };

const HARNESS_LABELS = {
  pulse: { kind: "harness", name: "pulse", arguments: "", detail: "a load that matches the clocks" },
  busy: { kind: "harness", name: "busy", arguments: "", detail: "the board's own work, which is left out" },
} as const;

function segmentSpan(segment: Segment): Unnumbered {
  const { kind, name, start_s, duration_s, event, sourceState } = segment;
  const settings = [...segment.parameters].map(([parameter, value]) => `${parameter} = ${showValue(value)}`);
  const source = kind === "transition" && sourceState ? [`from ${sourceState}`] : [];
  const list = [...segment.arguments.values()].map(showValue).join(", ");
  return {
    start_s,
    duration_s,
    event,
    cost: kind === "state" ? segment.power_W : segment.energy_J,
    label: { kind, name, arguments: list, detail: [...settings, ...source].join(", ") },
  };
}

function droppedSpans({ dropped }: SegmentedTrace): Unnumbered[] {
  return dropped.flatMap(({ start_s, duration_s = 0, event, name, reason }): Unnumbered[] =>
    start_s === undefined
      ? []
      : [{ start_s, duration_s, event, label: { kind: "dropped", name, arguments: "", detail: reason } }],
  );
}

/** Events are on the board's clock, so each is placed by a call nearby, whose time on both clocks is known. */
function harnessSpans({ events = [], segments, alignment }: SegmentedTrace): Unnumbered[] {
  const calls = segments.filter(({ kind, event }) => kind === "transition" && events[event - 1]?.time);
  const numbers = calls.map(({ event }) => event);
  const rate = 1 + (alignment?.rateError ?? 0);
  return events.flatMap(({ kind, time }, index): Unnumbered[] => {
    if (kind === "call" || kind === "reset" || !time || calls.length === 0) return [];
    const near = at(calls, indexAt(numbers, index + 1));
    const start_s = near.start_s + (time.start_s - (at(events, near.event - 1).time?.start_s as number)) / rate;
    return [{ start_s, duration_s: (time.end_s - time.start_s) / rate, event: index + 1, label: HARNESS_LABELS[kind] }];
  });
}

/** In the order of the profile's activities, which thereby decides their colours. */
function eventSpans({ events, activities, states }: Profile): Unnumbered[] {
  const byActivity = groupBy(events.entries(), ([, { activity }]) => activity);
  const ofEvents = activities.flatMap(({ name }) =>
    (byActivity.get(name) ?? []).map(([index, { start_s, duration_s, charge_C, incomplete, ...event }]): Unnumbered => {
      const list = Object.entries(event.arguments ?? {}).map(([key, value]) => `${key} = ${value}`);
      const label: Label = { kind: "activity", name, arguments: list.join(", "), detail: incomplete ? CUT_OFF : "" };
      return { start_s, duration_s, event: index + 1, cost: charge_C, label };
    }),
  );
  // A single state would only colour the whole plot.
  const ofStates = (states.length > 1 ? states : []).flatMap(({ name, spans, mean_current_A: cost }) =>
    spans.map(
      (span): Unnumbered => ({ ...span, event: 0, cost, label: { kind: "level", name, arguments: "", detail: "" } }),
    ),
  );
  return [...ofEvents, ...ofStates];
}

function spansOf(recording: SegmentedTrace): Unnumbered[] {
  if (recording.profile) return eventSpans(recording.profile);
  return [...recording.segments.map(segmentSpan), ...droppedSpans(recording), ...harnessSpans(recording)];
}

function numberLabels(lists: readonly Unnumbered[][]): { labels: Label[]; spans: Span[][] } {
  const labels: Label[] = [];
  const known = new Map<string, number>();
  const numbered = (span: Unnumbered): Span => {
    const key = JSON.stringify(span.label);
    if (!known.has(key)) known.set(key, labels.push(span.label) - 1);
    return { ...span, label: known.get(key) as number };
  };
  return { labels, spans: lists.map((list) => list.map(numbered)) };
}

/** Each recording's spans on its own clock, and the labels that they share. */
export function labelSpans(recordings: readonly SegmentedTrace[]): { labels: Label[]; spans: Span[][] } {
  return numberLabels(recordings.map(spansOf));
}

export function spansOfProfile(profile: Profile | undefined): LabelledSpans {
  const { labels, spans } = numberLabels(profile ? [eventSpans(profile)] : []);
  return { labels, spans: columnsOf(spans.flat()) };
}

export function columnsOf(spans: ReadonlyArray<Span & { detailed?: boolean }>): Spans {
  const sorted = spans.toSorted((a, b) => a.start_s - b.start_s);
  return {
    start_s: Float64Array.from(sorted, ({ start_s }) => start_s),
    duration_s: Float64Array.from(sorted, ({ duration_s }) => duration_s),
    cost: Float32Array.from(sorted, ({ cost }) => cost ?? Number.NaN),
    label: Uint32Array.from(sorted, ({ label }) => label),
    event: Uint32Array.from(sorted, ({ event }) => event),
    detailed: Uint8Array.from(sorted, ({ detailed = false }) => Number(detailed)),
  };
}
