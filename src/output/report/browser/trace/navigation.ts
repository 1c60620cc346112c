import { at } from "../../../../core/arrays.js";
import { type Markup, markup } from "../../../markup.js";
import { showQuantity } from "../../../quantity.js";
import { FLAG, indexAt } from "../../../timeline/bins.js";
import { callsOf } from "../../../timeline/charts.js";
import { labelOf, partAt, spanTitle, spanWithMargins, type Timeline, wholeRun } from "../../../timeline/timeline.js";
import { fill, find } from "../dom.js";
import type { TracePlot } from "./plot.js";

const KEYS = new Map(
  Object.entries({
    "+": "in",
    "=": "in",
    "-": "out",
    ArrowLeft: "earlier",
    ArrowRight: "later",
    n: "next",
    N: "next",
    p: "previous",
    P: "previous",
    0: "whole",
    Home: "whole",
  }),
);
const ZOOM_STEP = 2.5;
const PAN_STEP = 0.3;
const WHEEL_PIXELS_A_DOUBLING = 150;
/** A click this many pixels beside a call still means that call. */
const CLICK_REACH = 4;

function spanAt({ spans }: Timeline, time_s: number): number | undefined {
  const span = indexAt(spans.start_s, time_s);
  const start_s = at(spans.start_s, span);
  return time_s >= start_s && time_s <= start_s + at(spans.duration_s, span) ? span : undefined;
}

function describeSpan(timeline: Timeline, span: number): Markup {
  const { start_s, duration_s, cost, event } = timeline.spans;
  const label = labelOf(timeline, span);
  const price = Number.isFinite(cost[span]) && showQuantity(at(cost, span), label.kind === "state" ? "W" : "J");
  const place = `${timeline.parts.length > 1 ? `${partAt(timeline, at(start_s, span)).name}, ` : ""}event ${event[span]}`;
  const details = [
    price,
    showQuantity(at(duration_s, span), "s"),
    label.kind === "dropped" ? `dropped: ${label.detail}` : label.detail,
    place,
  ];
  return markup`<b>${spanTitle(label)}</b> ${details.filter(Boolean).join(" · ")}`;
}

function describeMoment({ bins }: TracePlot, timeline: Timeline, time_s: number): Markup {
  const { unit, voltage_V } = timeline;
  const bin = Math.min(indexAt(bins.edges_s, time_s), bins.mean.length - 1);
  const mean = at(bins.mean, bin);
  const current = unit === "W" && voltage_V ? ` (${showQuantity(mean / voltage_V, "A")})` : "";
  const peak = at(bins.flags, bin) & FLAG.merged ? `, peak ${showQuantity(at(bins.high, bin), unit)}` : "";
  const span = spanAt(timeline, time_s);
  return markup`${Number.isNaN(mean) ? "No samples" : showQuantity(mean, unit) + current + peak}${span !== undefined && markup` in ${describeSpan(timeline, span)}`}`;
}

function zoom(plot: TracePlot, factor: number, fixed_s = (plot.view.from_s + plot.view.to_s) / 2): void {
  const { from_s, to_s } = plot.view;
  plot.show({ from_s: fixed_s + (from_s - fixed_s) * factor, to_s: fixed_s + (to_s - fixed_s) * factor });
}

function pan(plot: TracePlot, share: number): void {
  const { from_s, to_s } = plot.view;
  plot.show({ from_s: from_s + share * (to_s - from_s), to_s: to_s + share * (to_s - from_s) });
}

function followPointer(
  plot: TracePlot,
  timeline: Timeline,
  calls: readonly number[],
  showSpan: (span: number) => void,
): void {
  const { chart } = plot;
  const timeAt = (x: number): number => chart.posToVal(x, "x");
  chart.hooks.setSelect = [
    ({ select: { left, width } }): void => {
      chart.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
      if (width > 0) plot.show({ from_s: timeAt(left), to_s: timeAt(left + width) });
    },
  ];
  chart.over.addEventListener("mousemove", ({ offsetX }) =>
    fill(find("#trace-readout"), describeMoment(plot, timeline, timeAt(offsetX))),
  );
  chart.over.addEventListener("dblclick", () => plot.show(wholeRun(timeline)));
  chart.over.addEventListener("click", ({ offsetX }) => {
    const { start_s, duration_s } = timeline.spans;
    const distance = (span: number): number =>
      Math.max(at(start_s, span) - timeAt(offsetX), timeAt(offsetX) - at(start_s, span) - at(duration_s, span));
    const near = calls.filter((span) => distance(span) <= timeAt(CLICK_REACH) - timeAt(0));
    if (near.length > 0) showSpan(near.reduce((a, b) => (distance(b) < distance(a) ? b : a)));
  });
  const onWheel = (event: WheelEvent): void => {
    // The plain wheel is left to scroll the page. A pinch on a touchpad comes with the control key.
    if (event.ctrlKey || event.metaKey)
      zoom(plot, 2 ** (event.deltaY / WHEEL_PIXELS_A_DOUBLING), timeAt(event.offsetX));
    else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(plot, event.deltaX / chart.width);
    else return;
    event.preventDefault();
  };
  chart.over.addEventListener("wheel", onWheel, { passive: false });
}

/** Binds the buttons, the keys and the pointer. It returns the function that zooms to a span. */
export function setUpNavigation(plot: TracePlot, timeline: Timeline): (span: number) => void {
  const { start_s, duration_s } = timeline.spans;
  const calls = callsOf(timeline);
  const middleOf = (span: number): number => at(start_s, span) + at(duration_s, span) / 2;
  let current: { span: number; view: unknown } | undefined;
  const showSpan = (span: number | undefined): void => {
    if (span === undefined) return;
    plot.show(spanWithMargins(timeline, span));
    current = { span, view: plot.view };
    fill(find("#trace-readout"), describeSpan(timeline, span));
  };
  const here = (edge_s: number): number => (current?.view === plot.view ? middleOf(current.span) : edge_s);
  const actions: Record<string, () => void> = {
    in: () => zoom(plot, 1 / ZOOM_STEP),
    out: () => zoom(plot, ZOOM_STEP),
    earlier: () => pan(plot, -PAN_STEP),
    later: () => pan(plot, PAN_STEP),
    whole: () => plot.show(wholeRun(timeline)),
    next: () => showSpan(calls.find((span) => middleOf(span) > here(plot.view.from_s))),
    previous: () => showSpan(calls.findLast((span) => middleOf(span) < here(plot.view.to_s))),
  };
  find("#trace .controls").addEventListener("click", ({ target }) =>
    actions[(target as HTMLElement).dataset.action ?? ""]?.(),
  );
  find("#trace-plot").addEventListener("keydown", (event) => {
    const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : KEYS.get(event.key);
    if (!action) return;
    event.preventDefault();
    actions[action]?.();
  });
  followPointer(plot, timeline, calls, showSpan);
  return showSpan;
}
