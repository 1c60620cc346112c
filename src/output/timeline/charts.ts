import { at, groupBy, range } from "../../core/arrays.js";
import { median } from "../../core/statistics.js";
import type { TimeSpan } from "../../measurement/trace/types.js";
import type { Chart, ChartAxis, Layer, Point } from "../plot/chart.js";
import { type Bins, reduceBins } from "./bins.js";
import { CUT_OFF, isEvent, type LabelledSpans, labelOf, spanWithMargins, type Timeline, wholeRun } from "./timeline.js";

const MAX_OVERLAID = 40;
const COLUMNS = 500;

function valueAxis({ unit }: Timeline): ChartAxis {
  return { label: unit === "W" ? "power" : "current", unit };
}

/** The indices of the bins that hold samples, in runs that gaps part. */
function runsOf({ mean }: Bins): number[][] {
  const runs: number[][] = [[]];
  for (const [index, value] of mean.entries()) {
    if (Number.isNaN(value)) runs.push([]);
    else at(runs, runs.length - 1).push(index);
  }
  return runs.filter(({ length }) => length > 0);
}

/** Lines through each bin's extremes, with times counted from `zero_s`. */
function outlines(timeline: Timeline, span: TimeSpan, zero_s: number): Point[][] {
  const bins = reduceBins(timeline.bins, span, COLUMNS);
  const { edges_s, low, high } = bins;
  return runsOf(bins).map((run) =>
    run.flatMap((index): Point[] => {
      const time_s = (at(edges_s, index) + at(edges_s, index + 1)) / 2;
      if (time_s < span.from_s || time_s > span.to_s) return [];
      const ends = at(low, index) === at(high, index) ? [low] : [low, high];
      return ends.map((values) => [time_s - zero_s, at(values, index)]);
    }),
  );
}

export function runChart(timeline: Timeline): Chart {
  const lines = outlines(timeline, wholeRun(timeline), 0);
  return {
    title: "The whole run",
    x: { label: "time", unit: "s" },
    y: valueAxis(timeline),
    layers: lines.map((points) => ({ kind: "line", role: "measured", points, weight: "thin" })),
  };
}

/** The spans that are calls or events, in the order of time. */
export function callsOf(timeline: LabelledSpans): number[] {
  return range(timeline.spans.label.length).filter((span) => isEvent(labelOf(timeline, span)));
}

export function callsByName(timeline: Timeline): Map<string, number[]> {
  return groupBy(callsOf(timeline), (span) => labelOf(timeline, span).name);
}

/** Those of `calls` whose samples are kept, and of many an even choice. */
export function overlaid(timeline: Timeline, calls: readonly number[]): number[] {
  const kept = calls.filter((span) => timeline.spans.detailed[span] && labelOf(timeline, span).detail !== CUT_OFF);
  const count = Math.min(kept.length, MAX_OVERLAID);
  return range(count).map((index) => at(kept, Math.floor((index * kept.length) / count)));
}

export function overlayChart(timeline: Timeline, title: string, calls: readonly number[]): Chart {
  const { start_s, duration_s } = timeline.spans;
  const lines = calls.flatMap((span) => outlines(timeline, spanWithMargins(timeline, span), at(start_s, span)));
  const durations = calls.map((span) => at(duration_s, span));
  const typical = median(durations);
  const alike = durations.every((duration) => Math.abs(duration - typical) < 0.2 * typical);
  const weight = calls.length > 3 ? "faint" : "thin";
  return {
    title: `Repetitions of ${title}`,
    x: { label: "time from its start", unit: "s" },
    y: valueAxis(timeline),
    layers: [
      ...(alike ? [0, typical] : [0]).map((edge): Layer => ({ kind: "rule", role: "model", axis: "x", at: edge })),
      ...lines.map((points): Layer => ({ kind: "line", role: "measured", points, weight })),
    ],
  };
}

/** Undefined if no part has residuals. */
export function alignmentChart({ parts }: Timeline): Chart | undefined {
  const points = parts.flatMap(({ alignment, offset_s }) =>
    (alignment?.residuals ?? []).map(([time_s, residual_s]): Point => [time_s + offset_s, residual_s]),
  );
  if (points.length === 0) return undefined;
  return {
    title: "The alignment's residual over time",
    x: { label: "time", unit: "s" },
    y: { label: "residual", unit: "s", centred: true },
    layers: [
      ...parts.slice(1, 50).map(({ from_s }): Layer => ({ kind: "rule", role: "muted", axis: "x", at: from_s })),
      { kind: "points", role: "measured", points },
      { kind: "rule", role: "model", axis: "y", at: 0 },
    ],
  };
}
