import { at, unique } from "../../core/arrays.js";
import type { Observer } from "../../core/observer.js";
import { extent, sum } from "../../core/statistics.js";
import { chunkEnd } from "../../measurement/trace/chunk.js";
import type { TraceChunk } from "../../measurement/trace/types.js";
import { Binner } from "./binner.js";
import { type Bins, BinWriter } from "./bins.js";
import { BUDGET, coarseWidth, type DetailBudget, type DetailRegion, planDetail, resolutionOf } from "./detail.js";
import type { SegmentedTrace } from "./recording.js";
import { columnsOf, labelSpans } from "./spans.js";
import { type DigitalChannel, isEvent, type Timeline, type TimelinePart } from "./timeline.js";

/** A timeline with the recording of each of its parts, which hold the samples that it left out. */
export interface TimelineWithTraces {
  timeline: Timeline;
  recordings: readonly SegmentedTrace[];
}

interface Opened extends SegmentedTrace {
  first: TraceChunk;
}

async function open(recording: SegmentedTrace): Promise<Opened[]> {
  const segments = recording.segments.filter(({ phase }) => phase === undefined);
  for await (const first of recording.trace.chunks()) {
    if (first.values.length > 0) return [{ ...recording, segments, first }];
  }
  return [];
}

/** How long a recording is likely to be, before it is read. */
function expectedLength({ first, segments, profile }: Opened): number {
  if (profile) return profile.duration_s;
  const ends = segments.map(({ start_s, duration_s }) => start_s + duration_s);
  return Math.max(chunkEnd(first), extent(ends)[1]) - first.start_s;
}

function headerOf(recordings: readonly Opened[]): Pick<Timeline, "unit" | "voltage_V" | "simulated"> {
  const hasPower = ({ trace, first }: Opened): boolean =>
    trace.quantity === "power" || trace.voltage_V !== undefined || first.volts !== undefined;
  const hasCurrent = ({ trace, first }: Opened): boolean =>
    trace.quantity === "current" || trace.voltage_V !== undefined || first.volts !== undefined;
  const isCurrent = recordings.every((each) => each.profile && hasCurrent(each)) || !recordings.every(hasPower);
  const voltages = unique(recordings.map(({ trace, first }) => (first.volts ? undefined : trace.voltage_V)));
  return {
    unit: isCurrent ? "A" : "W",
    voltage_V: voltages.length === 1 ? voltages[0] : undefined,
    simulated: recordings.some(({ trace }) => trace.simulated),
  };
}

/** The marker, or else the channels that change. */
function channelsOf({ marker, trace }: Opened, { everHigh, everLow }: Bins): DigitalChannel[] {
  if (marker !== undefined) return trace.channels.includes(marker) ? [{ name: "marker", bit: 0 }] : [];
  const anyOf = (words: Iterable<number>): number => [...new Set(words)].reduce((all, word) => all | word, 0);
  const changing = anyOf(everHigh) & anyOf(everLow);
  return trace.channels.map((name, bit) => ({ name, bit })).filter(({ bit }) => (changing >>> bit) & 1);
}

async function readParts(
  recordings: readonly Opened[],
  regions: readonly DetailRegion[][],
  budget: DetailBudget,
  observer: Observer,
): Promise<Pick<Timeline, "parts" | "bins">> {
  const { unit } = headerOf(recordings);
  const total = sum(recordings.map(expectedLength));
  const zero_s = at(recordings, 0).profile ? at(recordings, 0).first.start_s : 0;
  const writer = new BinWriter(zero_s);
  const parts: TimelinePart[] = [];
  for (const [index, { name, trace, marker, first, alignment }] of recordings.entries()) {
    const from_s = parts.at(-1)?.to_s ?? zero_s;
    const offset_s = from_s - first.start_s;
    const resolution = resolutionOf(at(regions, index), (time_s) =>
      coarseWidth(time_s + offset_s - zero_s, total, first.period_s, budget),
    );
    const binner = new Binner(writer, { header: trace, unit, marker, offset_s, resolution });
    let to_s = from_s;
    for await (const chunk of trace.chunks()) {
      binner.add(chunk);
      to_s = chunkEnd(chunk) + offset_s;
      observer.progress({ task: "Drawing the trace", done: Math.min(to_s - zero_s, total), total });
    }
    binner.close();
    parts.push({ name, from_s, to_s, offset_s, period_s: first.period_s, alignment });
  }
  return { parts, bins: writer.finish() };
}

/** Reads each trace once. Recordings without samples are left out, and with none there is no timeline. */
export async function buildTimeline(
  given: readonly SegmentedTrace[],
  observer: Observer,
  budget: DetailBudget = BUDGET,
): Promise<TimelineWithTraces | undefined> {
  const recordings: Opened[] = [];
  for (const recording of given) recordings.push(...(await open(recording)));
  if (recordings.length === 0) return undefined;
  const { labels, spans } = labelSpans(recordings);
  const calls = recordings.flatMap(({ first: { period_s } }, index) =>
    at(spans, index)
      .filter(({ label }) => isEvent(at(labels, label)))
      .map((call) => ({ call, name: at(labels, call.label).name, period_s })),
  );
  const { detailed, regions } = planDetail(calls, budget);
  const regionsOfEach = spans.map((own) => own.flatMap((span) => regions.get(span) ?? []));
  const { parts, bins } = await readParts(recordings, regionsOfEach, budget, observer);
  const placed = spans.flatMap((own, index) =>
    own.map((span) => ({ ...span, start_s: span.start_s + at(parts, index).offset_s, detailed: detailed.has(span) })),
  );
  const lines = recordings.flatMap(({ lines = [] }, index) =>
    lines.map(({ time_s, text }) => ({ time_s: time_s + at(parts, index).offset_s, text })),
  );
  const channels = channelsOf(at(recordings, 0), bins);
  const timeline = { ...headerOf(recordings), parts, bins, channels, lines, labels, spans: columnsOf(placed) };
  return { recordings, timeline };
}
