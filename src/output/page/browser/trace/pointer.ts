// Moving through a trace and selecting in it, by mouse and touchpad.
import { clamp } from "../../../../core/statistics.js";
import type { TimeSpan } from "../../../../measurement/trace/types.js";
import { isEvent, labelOf } from "../../../timeline/timeline.js";
import { timeText, VALUE_AXIS_WIDTH } from "./axes.js";
import type { Navigation } from "./navigation.js";
import { POINTER_REACH } from "./readout.js";
import { spansNear } from "./tracks.js";

const WHEEL_PIXELS_PER_DOUBLING = 200;
/** A pinch comes as a wheel with the control key, in much smaller steps. */
const PINCH_GAIN = 2.5;
const MAX_WHEEL_STEP = 150;
const LINE_PIXELS = 30;

export interface PointerHandlers {
  /** Whether the plain wheel zooms. Else it is left to scroll the page. */
  wheelZooms(): boolean;
  onDrag(span: TimeSpan, finished: boolean): void;
  /** `event` is the call or event at the pointer, if there is one. */
  onClick(event: number | undefined): void;
}

function zoomValues({ plot }: Navigation, factor: number, y: number): void {
  const fixed = plot.chart.posToVal(y - plot.chart.bbox.top / devicePixelRatio, "y");
  const [low, high] = plot.range;
  if ((high - low) * factor < 1e-6 * Math.abs(fixed) || (plot.scale.logarithmic && (high - low) * factor > 20)) return;
  plot.fixedRange = [fixed + (low - fixed) * factor, fixed + (high - fixed) * factor];
  plot.setView(plot.view);
}

function onWheel(navigation: Navigation, handlers: PointerHandlers, event: WheelEvent): void {
  const { plot } = navigation;
  const { left, top } = plot.element.getBoundingClientRect();
  const scale = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : LINE_PIXELS;
  const [x, deltaX, deltaY] = [event.clientX - left, event.deltaX * scale, event.deltaY * scale];
  const isPinch = event.ctrlKey || event.metaKey;
  const factor =
    2 ** (clamp(deltaY * (isPinch ? PINCH_GAIN : 1), -MAX_WHEEL_STEP, MAX_WHEEL_STEP) / WHEEL_PIXELS_PER_DOUBLING);
  if (!isPinch && (event.shiftKey || Math.abs(deltaX) > Math.abs(deltaY)))
    navigation.pan((deltaX || deltaY) / plot.chart.width);
  else if (!isPinch && !handlers.wheelZooms()) return;
  else if (x < VALUE_AXIS_WIDTH) zoomValues(navigation, factor, event.clientY - top);
  else navigation.zoom(factor, plot.timeAt(x));
  event.preventDefault();
}

export function setUpPointer(navigation: Navigation, handlers: PointerHandlers): void {
  const { plot } = navigation;
  const { element } = plot;
  const timeAt = ({ clientX }: MouseEvent): number => plot.timeAt(clientX - element.getBoundingClientRect().left);
  /** Rounded to what a pixel resolves, so that it can be typed again. */
  const roundedAt = (event: MouseEvent): number =>
    Number(timeText(clamp(timeAt(event), plot.view.from_s, plot.view.to_s), plot.pixel_s));
  /** The selection's other edge, if the pointer is on one. */
  const oppositeEdge = (event: MouseEvent): number | undefined => {
    const { from_s = Number.NaN, to_s = Number.NaN } = plot.selection ?? {};
    const isNear = (edge_s: number): boolean => Math.abs(edge_s - timeAt(event)) <= POINTER_REACH * plot.pixel_s;
    if (isNear(to_s)) return from_s;
    return isNear(from_s) ? to_s : undefined;
  };
  let drag: { down: PointerEvent; view: TimeSpan; anchor_s: number; pans: boolean; moved: boolean } | undefined;
  const follow = (event: PointerEvent, finished: boolean): void => {
    if (!drag) return;
    const pixels = event.clientX - drag.down.clientX;
    if (!drag.moved && Math.abs(pixels) < POINTER_REACH) return;
    drag.moved = true;
    navigation.onMove();
    const [shift_s, now_s] = [pixels * plot.pixel_s, roundedAt(event)];
    if (drag.pans) plot.show({ from_s: drag.view.from_s - shift_s, to_s: drag.view.to_s - shift_s });
    else if (now_s !== drag.anchor_s)
      handlers.onDrag({ from_s: Math.min(now_s, drag.anchor_s), to_s: Math.max(now_s, drag.anchor_s) }, finished);
  };
  element.addEventListener("pointerdown", (down) => {
    drag = {
      down,
      view: plot.view,
      anchor_s: oppositeEdge(down) ?? roundedAt(down),
      pans: down.button !== 0 || down.shiftKey,
      moved: false,
    };
    element.setPointerCapture(down.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    if (drag) follow(event, false);
    else element.style.cursor = oppositeEdge(event) === undefined ? "" : "ew-resize";
  });
  element.addEventListener("pointerup", (event) => {
    follow(event, true);
    if (drag && !drag.moved && !drag.pans) {
      const near = spansNear(plot.scene, plot.tracks, timeAt(event), POINTER_REACH * plot.pixel_s);
      handlers.onClick(near.find((span) => isEvent(labelOf(plot.scene, span))));
    }
    drag = undefined;
  });
  element.addEventListener("pointercancel", () => {
    drag = undefined;
  });
  element.addEventListener("contextmenu", (event) => event.preventDefault());
  element.addEventListener("dblclick", () => navigation.showAll());
  element.addEventListener("wheel", (event) => onWheel(navigation, handlers, event), { passive: false });
}
