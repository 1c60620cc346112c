import { at } from "../../core/arrays.js";
import type { Alignment, Segment } from "../../measurement/segment/types.js";
import type { TimeSpan } from "../../measurement/trace/types.js";
import {
  type Bins,
  fromSteps,
  indexAt,
  reduceBins,
  restoreBins,
  rounded,
  type StoredBins,
  storeBins,
  toSteps,
} from "./bins.js";

const BINS_FOR_LEVELS = 10_000;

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
  kind: Segment["kind"] | "dropped" | "harness";
  name: string;
  /** A call's arguments, as they stand in brackets. */
  arguments: string;
  /** The parameters and the source state, or why the segment was dropped. */
  detail: string;
}

/** Segments in the order of their start, as columns. */
export interface Spans {
  start_s: Float64Array;
  duration_s: Float32Array;
  /** A call's energy or a state's power. NaN where it is not known. */
  cost: Float32Array;
  label: Uint32Array;
  event: Uint32Array;
  /** 1 for a call whose samples are kept. */
  detailed: Uint8Array;
}

/** All recordings of a run, laid end to end from 0. */
export interface Timeline {
  unit: "W" | "A";
  /** The supply voltage, where it is one and the same throughout. */
  voltage_V?: number;
  simulated: boolean;
  parts: TimelinePart[];
  bins: Bins;
  labels: Label[];
  spans: Spans;
}

export interface StoredTimeline extends Omit<Timeline, "bins" | "spans"> {
  bins: StoredBins;
  spans: Omit<Spans, "start_s"> & { steps_ns: Float32Array };
}

export function storeTimeline({ bins, spans: { start_s, ...spans }, ...rest }: Timeline): StoredTimeline {
  return { ...rest, bins: storeBins(bins), spans: { ...spans, cost: rounded(spans.cost), steps_ns: toSteps(start_s) } };
}

export function restoreTimeline({ bins, spans: { steps_ns, ...spans }, ...rest }: StoredTimeline): Timeline {
  return { ...rest, bins: restoreBins(bins), spans: { ...spans, start_s: fromSteps(steps_ns) } };
}

export function wholeRun({ parts }: Timeline): TimeSpan {
  return { from_s: 0, to_s: parts.at(-1)?.to_s ?? 1 };
}

export function partAt({ parts }: Timeline, time_s: number): TimelinePart {
  const starts = parts.map(({ from_s }) => from_s);
  return at(parts, indexAt(starts, time_s));
}

export function labelOf({ labels, spans }: Timeline, span: number): Label {
  return at(labels, at(spans.label, span));
}

/** The positive levels at which the trace rests: each state's, or without states those of stretches all along the run. */
export function levelsOf(timeline: Timeline): number[] {
  const { spans, unit } = timeline;
  const levels = new Map<number, number>();
  for (const [span, label] of spans.label.entries()) {
    if (unit === "W" && labelOf(timeline, span).kind === "state" && at(spans.cost, span) > 0)
      levels.set(label, at(spans.cost, span));
  }
  if (levels.size > 0) return [...levels.values()];
  return [...reduceBins(timeline.bins, wholeRun(timeline), BINS_FOR_LEVELS).mean].filter((mean) => mean > 0);
}

export function spanTitle({ kind, name, arguments: list }: Label): string {
  return kind === "transition" ? `${name}(${list})` : name;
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
