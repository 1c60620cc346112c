import { unique } from "../../core/arrays.js";
import { type Markup, markup } from "../markup.js";
import type { Box, Layer, Point, Role } from "./chart.js";

/** Blue, orange and purple after Okabe and Ito, which stay apart with any colour blindness. The page restyles them. */
const COLOURS: Record<Role, string> = { measured: "#0072b2", model: "#d55e00", alert: "#a8327f", muted: "#8b949e" };

/** From values to pixels, and the plot's edges in pixels. */
export interface PlotFrame {
  x(value: number): number;
  y(value: number): number;
  left: number;
  right: number;
  top: number;
  bottom: number;
}

const MANY_POINTS = 400;

export function pixel(value: number): number {
  return Math.round(value * 10) / 10;
}

function spot(frame: PlotFrame, [x, y]: Point): string {
  return `${pixel(frame.x(x))} ${pixel(frame.y(y))}`;
}

function isDrawable(point: readonly number[]): boolean {
  return point.every(Number.isFinite);
}

function through(frame: PlotFrame, points: readonly Point[]): string {
  const spots = points.filter(isDrawable).map((point) => spot(frame, point));
  return spots.length > 0 ? `M${spots.join("L")}` : "";
}

function stroke(path: string, role: Role, width: number, opacity = 1, dashes = "none"): Markup {
  return markup`<path class="stroke-${role}" d="${path}" fill="none" stroke="${COLOURS[role]}" stroke-width="${width}" stroke-opacity="${opacity}" stroke-dasharray="${dashes}" stroke-linecap="round" stroke-linejoin="round"/>`;
}

function area(path: string, role: Role): Markup {
  return markup`<path class="fill-${role}" d="${path}" fill="${COLOURS[role]}" fill-opacity="0.15"/>`;
}

/** Points on the same pixel are drawn once, which bounds the size of a plot of any number of them. */
function drawPoints(frame: PlotFrame, { points, symbol, role }: Layer & { kind: "points" }): Markup {
  const many = points.length > MANY_POINTS;
  const snap = many ? Math.round : pixel;
  const spots = unique(points.filter(isDrawable).map(([x, y]) => `M${snap(frame.x(x))} ${snap(frame.y(y))}`));
  if (symbol === "cross") return stroke(spots.map((start) => `${start}m-3.5 -3.5l7 7m0 -7l-7 7`).join(""), role, 1.6);
  const size = (many ? 3.2 : 6) * (role === "muted" ? 0.7 : 1);
  return stroke(spots.map((start) => `${start}h.01`).join(""), role, pixel(size), role === "muted" ? 0.5 : 0.8);
}

function drawBox(frame: PlotFrame, { x, whiskers, quartiles }: Box, role: Role): Markup {
  const half = Math.min(18, (frame.x(x + 1) - frame.x(x)) * 0.3);
  const [left, middle, right] = [-half, 0, half].map((offset) => pixel(frame.x(x) + offset));
  const [low, high, first, median, third] = [...whiskers, ...quartiles].map((value) => pixel(frame.y(value)));
  const outline = `M${left} ${first}H${right}V${third}H${left}Z`;
  const stems = `M${middle} ${low}V${first}M${middle} ${third}V${high}`;
  return markup`${area(outline, role)}${stroke(outline + stems, role, 1)}${stroke(`M${left} ${median}H${right}`, role, 2.2)}`;
}

export function drawLayer(frame: PlotFrame, layer: Layer): Markup {
  const { role } = layer;
  switch (layer.kind) {
    case "points":
      return drawPoints(frame, layer);
    case "line": {
      const [width, opacity] = [layer.weight || layer.dashed ? 1.1 : 2, layer.weight === "faint" ? 0.35 : 1];
      return stroke(through(frame, layer.points), role, width, opacity, layer.dashed ? "4 4" : "none");
    }
    case "band": {
      const points = layer.points.filter(isDrawable);
      const lower = points.map(([x, low]): Point => [x, low]);
      return area(through(frame, [...lower, ...points.map(([x, , high]): Point => [x, high]).reverse()]), role);
    }
    case "strokes":
      return stroke(layer.strokes.map((ends) => through(frame, ends)).join(""), role, 2);
    case "rule": {
      const across = `M${frame.left} ${pixel(frame.y(layer.at))}H${frame.right}`;
      return stroke(layer.axis === "y" ? across : `M${pixel(frame.x(layer.at))} ${frame.top}V${frame.bottom}`, role, 1);
    }
    case "boxes":
      return markup`${layer.boxes.map((box) => drawBox(frame, box, role))}`;
  }
}

/** A small sample of a layer, for the legend, 16 pixels wide from `x`. */
export function drawSwatch(layer: Layer, x: number, y: number): Markup {
  if (layer.kind === "band" || layer.kind === "boxes") return area(`M${x} ${y - 5}h16v10h-16Z`, layer.role);
  if (layer.kind !== "points") {
    return stroke(`M${x + 1} ${y}h14`, layer.role, 2, 1, layer.kind === "line" && layer.dashed ? "3 4" : "none");
  }
  const frame = { x: (): number => x + 10, y: (): number => y, left: 0, right: 0, top: 0, bottom: 0 };
  return drawPoints(frame, { ...layer, points: [[0, 0]] });
}
