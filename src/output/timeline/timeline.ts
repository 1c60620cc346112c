import { at } from "../../core/arrays.js";
import type { TimedLine } from "../../measurement/profile/types.js";
import type { Alignment, Segment } from "../../measurement/segment/types.js";
import type { TimeSpan } from "../../measurement/trace/types.js";
import type { TraceUnit } from "./binner.js";
import { type Bins, fromSteps, indexAt, restoreBins, rounded, type StoredBins, storeBins, toSteps } from "./bins.js";

/** One recording's place on the timeline. */
export interface TimelinePart extends TimeSpan {
  name: string;
  /** The timeline's time, less this, is the meter's. */
  offset_s: number;
  period_s: number;
  alignment?: Alignment;
}

/** What spans have in common when they repeat each other. */
export interface Label {
  /** `activity` and `level` are a profile's events and states. */
  kind: Segment["kind"] | "dropped" | "harness" | "activity" | "level";
  name: string;
  /** A call's arguments, as they stand in brackets. */
  arguments: string;
  /** The parameters and the source state, or why the segment was dropped. */
  detail: string;
}

/** Segments in the order of their start, as columns. */
export interface Spans {
  start_s: Float64Array;
  duration_s: Float64Array;
  /** In the unit that `COST_UNITS` gives for its kind. NaN where it is not known. */
  cost: Float32Array;
  label: Uint32Array;
  event: Uint32Array;
  /** 1 for a call or an event whose samples are kept. */
  detailed: Uint8Array;
}

export const COST_UNITS: Partial<Record<Label["kind"], string>> = {
  state: "W",
  transition: "J",
  activity: "C",
  level: "A",
};

/** The `detail` of an event that is incomplete. */
export const CUT_OFF = "cut off";

export interface LabelledSpans {
  labels: Label[];
  spans: Spans;
}

export interface DigitalChannel {
  name: string;
  bit: number;
}

/** All recordings of a run, laid end to end. */
export interface Timeline extends LabelledSpans {
  unit: TraceUnit;
  /** The supply voltage, where it is one and the same throughout. */
  voltage_V?: number;
  simulated: boolean;
  parts: TimelinePart[];
  bins: Bins;
  channels: DigitalChannel[];
  lines: readonly TimedLine[];
}

export interface StoredTimeline extends Omit<Timeline, "bins" | "spans"> {
  bins: StoredBins;
  spans: Omit<Spans, "start_s" | "duration_s"> & { steps_ns: Float32Array; duration_s: Float32Array };
}

export function storeTimeline({ bins, spans: { start_s, ...spans }, ...rest }: Timeline): StoredTimeline {
  const zero_s = wholeRun(rest).from_s;
  const steps_ns = toSteps(start_s, zero_s);
  const duration_s = new Float32Array(spans.duration_s);
  return {
    ...rest,
    bins: storeBins(bins, zero_s),
    spans: { ...spans, cost: rounded(spans.cost), steps_ns, duration_s },
  };
}

export function restoreTimeline({ bins, spans: { steps_ns, ...spans }, ...rest }: StoredTimeline): Timeline {
  const zero_s = wholeRun(rest).from_s;
  const times = { start_s: fromSteps(steps_ns, zero_s), duration_s: new Float64Array(spans.duration_s) };
  return { ...rest, bins: restoreBins(bins, zero_s), spans: { ...spans, ...times } };
}

export function wholeRun({ parts }: Pick<Timeline, "parts">): TimeSpan {
  return { from_s: parts[0]?.from_s ?? 0, to_s: parts.at(-1)?.to_s ?? 1 };
}

export function partAt({ parts }: Timeline, time_s: number): TimelinePart {
  const starts = parts.map(({ from_s }) => from_s);
  return at(parts, indexAt(starts, time_s));
}

export function labelOf({ labels, spans }: LabelledSpans, span: number): Label {
  return at(labels, at(spans.label, span));
}

export function spanTitle({ kind, name, arguments: list }: Label): string {
  return kind === "transition" || list ? `${name}(${list})` : name;
}

/** Calls and a profile's events: what a user steps through. */
export function isEvent({ kind }: Label): boolean {
  return kind === "transition" || kind === "activity";
}

/** A call with enough of the states around it to show how it begins and settles. */
export function withMargins(start_s: number, duration_s: number, period_s: number): TimeSpan {
  const margin_s = Math.max(0.3 * duration_s, 20 * period_s);
  return { from_s: start_s - margin_s, to_s: start_s + duration_s + margin_s };
}

export function spanWithMargins(timeline: Timeline, span: number): TimeSpan {
  const start_s = at(timeline.spans.start_s, span);
  return withMargins(start_s, at(timeline.spans.duration_s, span), partAt(timeline, start_s).period_s);
}
