// What is painted around the trace's curve: states, calls, the marker, gaps and dropped segments.
import uPlot from "uplot";
import { at, unique } from "../../../../core/arrays.js";
import type { TimeSpan } from "../../../../measurement/trace/types.js";
import { type Bins, FLAG, indexAt } from "../../../timeline/bins.js";
import { type Label, labelOf, spanTitle, type Timeline } from "../../../timeline/timeline.js";
import { colour } from "../theme.js";

export const FONT = "11px Inter, system-ui, sans-serif";
export const LANE_HEIGHT = 22;
const STATE_COLOURS = 6;

/** A stretch on the canvas, in its pixels. */
interface Stretch {
  left: number;
  width: number;
}

type Visible = Stretch & { label: Label };

/** The name of each state's colour. */
export function stateColours({ labels }: Timeline): Map<string, string> {
  const names = unique(labels.filter(({ kind }) => kind === "state").map(({ name }) => name));
  return new Map(names.map((name, index) => [name, `state-${index % STATE_COLOURS}`]));
}

function stretchOf({ bbox }: uPlot, view: TimeSpan, from_s: number, to_s: number): Stretch {
  const x = (time_s: number): number =>
    bbox.left + bbox.width * Math.max(0, Math.min(1, (time_s - view.from_s) / (view.to_s - view.from_s)));
  return { left: x(from_s), width: x(to_s) - x(from_s) };
}

/** The spans in view. Of those of one kind that fall on the same pixel, the first stands for all. */
function visibleSpans(chart: uPlot, timeline: Timeline, view: TimeSpan): Visible[] {
  const { start_s, duration_s } = timeline.spans;
  const taken = { state: -1, transition: -1, dropped: -1, harness: -1 };
  const visible: Visible[] = [];
  for (let span = Math.max(0, indexAt(start_s, view.from_s) - 2); at(start_s, span) < view.to_s; span++) {
    const end_s = at(start_s, span) + at(duration_s, span);
    if (end_s < view.from_s) continue;
    const stretch = stretchOf(chart, view, at(start_s, span), end_s);
    const label = labelOf(timeline, span);
    const pixel = Math.floor(stretch.left + stretch.width);
    if (pixel > taken[label.kind]) visible.push({ ...stretch, label });
    taken[label.kind] = pixel;
  }
  return visible;
}

/** The stretches in which `flag` is set. */
function flagged(chart: uPlot, view: TimeSpan, { flags, edges_s }: Bins, flag: number): Stretch[] {
  const stretches: Stretch[] = [];
  for (let index = 0; index < flags.length; index++) {
    if (!(at(flags, index) & flag)) continue;
    const from_s = at(edges_s, index);
    while (index + 1 < flags.length && at(flags, index + 1) & flag) index++;
    stretches.push(stretchOf(chart, view, from_s, at(edges_s, index + 1)));
  }
  return stretches;
}

function fillAll(
  { ctx }: uPlot,
  stretches: readonly Stretch[],
  style: string | CanvasPattern,
  alpha: number,
  top: number,
  height: number,
): void {
  ctx.save();
  ctx.fillStyle = style;
  ctx.globalAlpha = alpha;
  ctx.beginPath();
  for (const { left, width } of stretches) ctx.rect(left, top, Math.max(width, uPlot.pxRatio), height);
  ctx.fill();
  ctx.restore();
}

/** Stripes tell a dropped segment and a gap apart from the rest without their colour. */
function stripes({ ctx }: uPlot, style: string, rising: boolean): CanvasPattern | string {
  const size = Math.round(7 * uPlot.pxRatio);
  const tile = Object.assign(document.createElement("canvas"), { width: size, height: size });
  const pen = tile.getContext("2d") as CanvasRenderingContext2D;
  Object.assign(pen, { strokeStyle: style, lineWidth: uPlot.pxRatio });
  pen.stroke(new Path2D(rising ? `M0 ${size}L${size} 0` : `M0 0L${size} ${size}`));
  return ctx.createPattern(tile, "repeat") ?? style;
}

function ofKind(spans: readonly Visible[], wanted: Label["kind"], name?: string): Visible[] {
  return spans.filter(({ label }) => label.kind === wanted && (name === undefined || label.name === name));
}

export function paintBackground(chart: uPlot, timeline: Timeline, view: TimeSpan, bins: Bins): void {
  const { top, height } = chart.bbox;
  const spans = visibleSpans(chart, timeline, view);
  // Shades narrower than a few pixels would only be noise behind the curve.
  const wide = spans.filter(({ width }) => width >= 3 * uPlot.pxRatio);
  for (const [name, shade] of stateColours(timeline)) {
    fillAll(chart, ofKind(wide, "state", name), colour(shade), 0.22, top, height);
  }
  fillAll(chart, ofKind(wide, "transition"), colour("call"), 0.26, top, height);
  const dropped = ofKind(spans, "dropped");
  const gaps = flagged(chart, view, bins, FLAG.gap);
  for (const [stretches, shade, rising] of [
    [dropped, "alert", true],
    [gaps, "soft", false],
  ] as const) {
    fillAll(chart, stretches, colour(shade), 0.12, top, height);
    fillAll(chart, stretches, stripes(chart, colour(shade), rising), 0.6, top, height);
  }
}

/** Writes the first of `texts` that fits the stretch. */
function write({ ctx }: uPlot, { left, width }: Stretch, middle: number, texts: readonly string[]): void {
  const room = width - 6 * uPlot.pxRatio;
  const text = room > 12 ? texts.find((candidate) => ctx.measureText(candidate).width <= room) : undefined;
  if (text) ctx.fillText(text, left + width / 2, middle);
}

function paintMarker(chart: uPlot, view: TimeSpan, bins: Bins, top: number, height: number): void {
  const thickness = Math.ceil(uPlot.pxRatio);
  const [low, high] = [flagged(chart, view, bins, FLAG.markerLow), flagged(chart, view, bins, FLAG.markerHigh)];
  fillAll(chart, low, colour("soft"), 1, top + height - thickness, thickness);
  fillAll(chart, high, colour("soft"), 0.35, top, height);
  fillAll(chart, high, colour("soft"), 1, top, thickness);
}

function paintParts(chart: uPlot, { parts }: Timeline, view: TimeSpan): void {
  const { ctx, bbox } = chart;
  ctx.textAlign = "left";
  for (const { name, from_s, to_s } of parts.length > 1 ? parts : []) {
    const { left, width } = stretchOf(chart, view, from_s, to_s);
    if (width === 0) continue;
    if (from_s > view.from_s) fillAll(chart, [{ left, width: 0 }], colour("ink"), 0.55, bbox.top, bbox.height);
    const margin = 5 * uPlot.pxRatio;
    if (ctx.measureText(name).width + 2 * margin < width)
      ctx.fillText(name, left + margin, bbox.top + bbox.height - 1.4 * margin);
  }
}

export function paintLanes(chart: uPlot, timeline: Timeline, view: TimeSpan, bins: Bins, hasMarker: boolean): void {
  const { ctx, bbox } = chart;
  const ratio = uPlot.pxRatio;
  const lane = LANE_HEIGHT * ratio;
  const spans = visibleSpans(chart, timeline, view);
  const fillLane = (stretches: Stretch[], shade: string): void => fillAll(chart, stretches, colour(shade), 1, 0, lane);
  for (const [name, shade] of stateColours(timeline)) fillLane(ofKind(spans, "state", name), shade);
  fillLane(ofKind(spans, "harness"), "inset");
  // Calls too short to see are ticks, which leave the states visible.
  const calls = ofKind(spans, "transition");
  const wideCalls = calls.filter(({ width }) => width >= ratio);
  fillAll(chart, calls, colour("call"), 1, 0.7 * lane, 0.3 * lane);
  fillLane(wideCalls, "call");
  fillLane(ofKind(spans, "dropped"), "dropped");
  const clipped = flagged(chart, view, bins, FLAG.clipped);
  fillAll(chart, clipped, colour("alert"), 1, bbox.top, 3 * ratio);
  if (hasMarker) paintMarker(chart, view, bins, lane + 8 * ratio, lane - 10 * ratio);
  ctx.save();
  Object.assign(ctx, {
    font: FONT.replace("11", String(11 * ratio)),
    textAlign: "center",
    textBaseline: "middle",
    fillStyle: colour("ink"),
  });
  for (const { label, ...stretch } of spans) {
    const texts = label.kind === "dropped" ? [`${label.name}, dropped`, "dropped"] : [spanTitle(label), label.name];
    write(chart, stretch, lane / 2 + ratio, texts);
  }
  Object.assign(ctx, { textAlign: "right", fillStyle: colour("soft") });
  if (hasMarker) ctx.fillText("marker", bbox.left - 6 * ratio, 1.64 * lane);
  paintParts(chart, timeline, view);
  ctx.restore();
}
