import { at, unique } from "../../core/arrays.js";
import type { Observer } from "../../core/observer.js";
import { extent, sum } from "../../core/statistics.js";
import type { Segment, Segmentation } from "../../sync/types.js";
import { chunkEnd, sampleStart } from "../../trace/chunk.js";
import type { TimeSpan, Trace, TraceChunk } from "../../trace/types.js";
import { showValue } from "../quantity.js";
import { Binner, sampleFrom } from "./binner.js";
import { type Bins, BinWriter } from "./bins.js";
import { BUDGET, type Budget, planDetail, resolutionOf } from "./detail.js";
import type { Label, Part, Spans, Timeline } from "./timeline.js";

/** A trace with the segments that were cut from it. */
export interface Recording extends Segmentation {
  name: string;
  trace: Trace;
  marker?: string;
}

/** A timeline that can go back to its traces for the samples that it left out. */
export interface LiveTimeline {
  timeline: Timeline;
  /** The span in about `count` bins, which hold single samples if there are no more than that. */
  binsWithin(span: TimeSpan, count: number, signal?: AbortSignal): Promise<Bins>;
}

interface Opened extends Recording {
  first: TraceChunk;
}

interface Span {
  start_s: number;
  duration_s: number;
  event: number;
  label: number;
  segment?: Segment;
}

async function open(recording: Recording): Promise<Opened[]> {
  const segments = recording.segments.filter(({ phase }) => phase === undefined);
  for await (const first of recording.trace.chunks())
    if (first.values.length > 0) return [{ ...recording, segments, first }];
  return [];
}

function labelFor(segment: Segment): Label {
  const settings = [...segment.parameters].map(([name, value]) => `${name} = ${showValue(value)}`);
  const source = segment.kind === "transition" && segment.sourceState ? [`from ${segment.sourceState}`] : [];
  const list = [...segment.arguments.values()].map(showValue).join(", ");
  return { kind: segment.kind, name: segment.name, arguments: list, detail: [...settings, ...source].join(", ") };
}

/** Each recording's spans on its own clock, and the labels that they share. */
function labelSpans(recordings: readonly Opened[]): { labels: Label[]; spans: Span[][] } {
  const labels: Label[] = [];
  const known = new Map<string, number>();
  const indexOf = (label: Label): number => {
    const key = JSON.stringify(label);
    if (!known.has(key)) known.set(key, labels.push(label) - 1);
    return known.get(key) as number;
  };
  const spans = recordings.map(({ segments, dropped }) => [
    ...segments.map((segment): Span => {
      const { start_s, duration_s, event } = segment;
      return { start_s, duration_s, event, label: indexOf(labelFor(segment)), segment };
    }),
    ...dropped.flatMap(({ start_s, duration_s = 0, event, name, reason }): Span[] => {
      if (start_s === undefined) return [];
      return [{ start_s, duration_s, event, label: indexOf({ kind: "dropped", name, arguments: "", detail: reason }) }];
    }),
  ]);
  return { labels, spans };
}

function columnsOf(spans: readonly Span[], detailed: ReadonlySet<Segment | undefined>): Spans {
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

/** How long a recording is likely to be, before it is read. */
function expectedLength({ first, segments }: Opened): number {
  const ends = segments.map(({ start_s, duration_s }) => start_s + duration_s);
  return Math.max(chunkEnd(first), extent(ends)[1]) - first.start_s;
}

async function binsWithin(
  recordings: readonly Opened[],
  { parts, unit }: Timeline,
  ...[span, count, signal]: Parameters<LiveTimeline["binsWithin"]>
): Promise<Bins> {
  const resolution = (start_s: number): number => start_s + (span.to_s - span.from_s) / count;
  let writer: BinWriter | undefined;
  for (const [index, { trace, marker }] of recordings.entries()) {
    const { offset_s, period_s, ...part } = at(parts, index);
    if (part.to_s <= span.from_s || part.from_s >= span.to_s) continue;
    const [from_s, to_s] = [span.from_s - offset_s - period_s, span.to_s - offset_s + period_s];
    let binner: Binner | undefined;
    for await (const chunk of trace.chunks({ from_s, to_s })) {
      if (signal?.aborted || chunk.start_s > to_s) break;
      const [first, end] = [Math.max(0, sampleFrom(chunk, from_s) - 1), sampleFrom(chunk, to_s)];
      if (chunkEnd(chunk) < from_s || first >= end) continue;
      writer ??= new BinWriter(sampleStart(chunk, first) + offset_s);
      binner ??= new Binner(writer, { header: trace, unit, marker, offset_s, resolution });
      binner.add(chunk, first, end);
    }
    binner?.close();
  }
  return (writer ?? new BinWriter(span.from_s)).finish();
}

/** Reads each trace once. Recordings without samples are left out, and with none there is no timeline. */
export async function buildTimeline(
  given: readonly Recording[],
  observer: Observer,
  budget: Budget = BUDGET,
): Promise<LiveTimeline | undefined> {
  const recordings: Opened[] = [];
  for (const recording of given) recordings.push(...(await open(recording)));
  if (recordings.length === 0) return undefined;
  const hasPower = ({ trace, first }: Opened): boolean =>
    trace.quantity === "power" || trace.voltage_V !== undefined || first.volts !== undefined;
  const unit = recordings.every(hasPower) ? "W" : "A";
  const { labels, spans } = labelSpans(recordings);
  const calls = recordings.flatMap(({ first: { period_s } }, index) =>
    at(spans, index).flatMap(({ segment, label }) =>
      segment?.kind === "transition" ? [{ segment, label, period_s }] : [],
    ),
  );
  const { detailed, regions } = planDetail(calls, budget);
  const total = sum(recordings.map(expectedLength));
  const writer = new BinWriter(0);
  const parts: Part[] = [];
  for (const { name, trace, marker, first, segments, alignment } of recordings) {
    const from_s = parts.at(-1)?.to_s ?? 0;
    const offset_s = from_s - first.start_s;
    // Bins widen once a trace outlasts what was expected, so their number grows only with its logarithm.
    const widening = (time_s: number): number => Math.max(total, time_s + offset_s) / budget.overview;
    // A short run keeps every sample.
    const wholeUntil_s = total / first.period_s <= budget.samples / 2 ? budget.samples * first.period_s * 0.6 : 0;
    const coarse = (time_s: number): number => (time_s + offset_s < wholeUntil_s ? 0 : widening(time_s));
    const resolution = resolutionOf(
      segments.flatMap((segment) => regions.get(segment) ?? []),
      coarse,
    );
    const binner = new Binner(writer, { header: trace, unit, marker, offset_s, resolution });
    let to_s = from_s;
    for await (const chunk of trace.chunks()) {
      binner.add(chunk);
      to_s = chunkEnd(chunk) + offset_s;
      observer.progress({ task: "Drawing the trace", done: Math.min(to_s, total), total });
    }
    binner.close();
    parts.push({ name, from_s, to_s, offset_s, period_s: first.period_s, alignment });
  }
  const placed = spans.flatMap((own, index) =>
    own.map((span) => ({ ...span, start_s: span.start_s + at(parts, index).offset_s })),
  );
  const voltages = unique(recordings.map(({ trace, first }) => (first.volts ? undefined : trace.voltage_V)));
  const voltage_V = voltages.length === 1 ? voltages[0] : undefined;
  const simulated = recordings.some(({ trace }) => trace.simulated);
  const timeline: Timeline = {
    unit,
    voltage_V,
    simulated,
    parts,
    bins: writer.finish(),
    labels,
    spans: columnsOf(placed, detailed),
  };
  return { timeline, binsWithin: (...request) => binsWithin(recordings, timeline, ...request) };
}
