import { at } from "../../core/arrays.js";
import type { Segment } from "../../measurement/segment/types.js";
import { showValue } from "../quantity.js";
import { indexAt } from "./bins.js";
import type { SegmentedTrace } from "./recording.js";
import type { Label, Spans } from "./timeline.js";

/** A named stretch of a recording. */
export interface Span {
  start_s: number;
  duration_s: number;
  event: number;
  label: number;
  segment?: Segment;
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
    segment,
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

/** Each recording's spans on its own clock, and the labels that they share. */
export function labelSpans(recordings: readonly SegmentedTrace[]): { labels: Label[]; spans: Span[][] } {
  const labels: Label[] = [];
  const known = new Map<string, number>();
  const numbered = (span: Unnumbered): Span => {
    const key = JSON.stringify(span.label);
    if (!known.has(key)) known.set(key, labels.push(span.label) - 1);
    return { ...span, label: known.get(key) as number };
  };
  const spans = recordings.map((recording) =>
    [...recording.segments.map(segmentSpan), ...droppedSpans(recording), ...harnessSpans(recording)].map(numbered),
  );
  return { labels, spans };
}

export function columnsOf(spans: readonly Span[], detailed: ReadonlySet<Segment | undefined>): Spans {
  const sorted = spans.toSorted((a, b) => a.start_s - b.start_s);
  const costOf = ({ segment }: Span): number =>
    (segment?.kind === "state" ? segment.power_W : segment?.energy_J) ?? Number.NaN;
  return {
    start_s: Float64Array.from(sorted, ({ start_s }) => start_s),
    duration_s: Float32Array.from(sorted, ({ duration_s }) => duration_s),
    cost: Float32Array.from(sorted, costOf),
    label: Uint32Array.from(sorted, ({ label }) => label),
    event: Uint32Array.from(sorted, ({ event }) => event),
    detailed: Uint8Array.from(sorted, ({ segment }) => Number(detailed.has(segment))),
  };
}
