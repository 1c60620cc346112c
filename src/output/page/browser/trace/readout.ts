// What is at the pointer, in a label on the curve and in the line under the plot, and how fine the view is.
import { at } from "../../../../core/arrays.js";
import { extent } from "../../../../core/statistics.js";
import { joined, type Markup, markup } from "../../../markup.js";
import { showQuantity, showRange } from "../../../quantity.js";
import { type Bins, FLAG } from "../../../timeline/bins.js";
import { COST_UNITS, labelOf, spanTitle } from "../../../timeline/timeline.js";
import { find, refill } from "../dom.js";
import { timeText } from "./axes.js";
import { firstLineFrom } from "./lanes.js";
import type { TracePlot, TraceScene } from "./plot.js";
import { spansNear } from "./tracks.js";

/** The pointer means a thing that is this many pixels beside it. */
export const POINTER_REACH = 4;
const LABEL_ROOM = 100;

export function describeSpan(scene: TraceScene, span: number): Markup {
  const { start_s, duration_s, cost, event } = scene.spans;
  const label = labelOf(scene, span);
  const part = scene.parts.length > 1 && scene.parts.findLast(({ from_s }) => from_s <= at(start_s, span));
  const details = [
    Number.isFinite(cost[span]) && showQuantity(at(cost, span), COST_UNITS[label.kind]),
    showQuantity(at(duration_s, span), "s"),
    label.kind === "dropped" ? `dropped: ${label.detail}` : label.detail,
    event[span] && `${part ? `${part.name}, ` : ""}event ${event[span]}`,
  ];
  return markup`<b>${spanTitle(label)}</b> ${details.filter(Boolean).join(" · ")}`;
}

function describeMoment({ columns, scene, tracks, unit, pixel_s }: TracePlot, time_s: number, x: number): Markup {
  const [low, mean, high, flags] = [at(columns.low, x), at(columns.mean, x), at(columns.high, x), at(columns.flags, x)];
  const reach_s = POINTER_REACH * pixel_s;
  const [span] = spansNear(scene, tracks, time_s, reach_s);
  const line = scene.lines[firstLineFrom(scene.lines, time_s - reach_s)];
  const value = Number.isNaN(mean) ? "no samples" : showQuantity(mean, unit, 4);
  const pieces = [
    `${timeText(time_s, pixel_s)} s`,
    markup`<b>${value}</b>${high > low && ` (${showRange(low, high, unit)})`}`,
    (flags & FLAG.clipped) !== 0 && "beyond the meter's range",
    span !== undefined && describeSpan(scene, span),
    line && line.time_s <= time_s + reach_s && markup`<code>${line.text}</code>`,
  ];
  return joined(pieces.filter(Boolean), " · ");
}

/** The widest bin that holds several samples, or 0 if each sample stands alone. */
export function widestMerged({ edges_s, flags }: Bins): number {
  return flags.reduce(
    (widest, flag, bin) => (flag & FLAG.merged ? Math.max(widest, at(edges_s, bin + 1) - at(edges_s, bin)) : widest),
    0,
  );
}

/** `left` is in the page's pixels from the element's left edge. It says whether that lies on the curve. */
function showMoment(plot: TracePlot, pointer: HTMLElement, left: number): boolean {
  const { columns, secondColumns, view, unit, element } = plot;
  const time_s = plot.timeAt(left);
  const x = Math.floor((columns.mean.length * (time_s - view.from_s)) / (view.to_s - view.from_s));
  const mean = columns.mean[x];
  if (mean === undefined) return false;
  const second = secondColumns?.mean[x] ?? Number.NaN;
  const side = left > element.clientWidth - LABEL_ROOM ? "left" : "right";
  const label = markup`<span class="${side}">${showQuantity(mean, unit, 4)}${!Number.isNaN(second) && markup`<span class="second">${showQuantity(second, unit, 4)}</span>`}</span>`;
  pointer.style.transform = `translateX(${left}px)`;
  refill(
    pointer,
    markup`${!Number.isNaN(mean) && markup`<i style="top:${plot.topOf(mean).toFixed(0)}px">${label}</i>`}`,
  );
  refill(find("#trace-readout"), describeMoment(plot, time_s, x));
  return true;
}

/** `hint` stands under the plot while the pointer is elsewhere. */
export function setUpReadout(plot: TracePlot, hint = ""): void {
  const { element } = plot;
  const pointer = element.appendChild(Object.assign(document.createElement("div"), { className: "pointer" }));
  let left: number | undefined;
  const show = (): void => {
    pointer.hidden = left === undefined || !showMoment(plot, pointer, left);
    if (pointer.hidden) refill(find("#trace-readout"), markup`${hint && markup`<span class="unit">${hint}</span>`}`);
  };
  element.addEventListener("pointermove", ({ clientX }) => {
    left = clientX - element.getBoundingClientRect().left;
    show();
  });
  element.addEventListener("pointerleave", () => {
    left = undefined;
    show();
  });
  show();
  // The curve also changes under a pointer that rests.
  plot.onDraw.push(() => left === undefined || show());
  plot.onDraw.push(() => {
    const { view, bins, columns, rolling, fixedRange } = plot;
    const widest_s = bins ? widestMerged(bins) : 0;
    const resolution = widest_s > 0 ? `mean and extremes over up to ${showQuantity(widest_s, "s", 2)}` : "every sample";
    const fixed = fixedRange && "Values zoomed; double-click resets. ";
    refill(
      find("#trace-view"),
      markup`${fixed}${showQuantity(view.to_s - view.from_s, "s")} shown${!rolling && `, ${resolution}`}`,
    );
    Object.assign(element.dataset, { from: view.from_s, to: view.to_s, peak: extent(columns.high)[1] });
  });
}
