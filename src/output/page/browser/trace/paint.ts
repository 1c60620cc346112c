// Painting on a canvas, in its own pixels. Rectangles on whole pixels are crisp, and far quicker than a jagged path.
import { colour } from "../theme.js";
import type { PixelColumns, PixelRange } from "./columns.js";

export const FONT = "11px Inter, system-ui, sans-serif";

/** A part of the canvas. Columns count from its left edge. */
export interface Area {
  pen: CanvasRenderingContext2D;
  /** Canvas pixels to a pixel of the page. */
  ratio: number;
  left: number;
  top: number;
  width: number;
  height: number;
}

export function fillRanges(
  { pen, left, top, height }: Area,
  ranges: readonly PixelRange[],
  shade: string | CanvasPattern,
  alpha = 1,
): void {
  pen.fillStyle = typeof shade === "string" ? colour(shade) : shade;
  pen.globalAlpha = alpha;
  for (const range of ranges) pen.fillRect(left + range.left, top, range.right - range.left, height);
  pen.globalAlpha = 1;
}

/** Stripes tell a dropped segment and a gap from the rest without their colour. */
export function hatchRanges(area: Area, ranges: readonly PixelRange[], shade: string, rising: boolean): void {
  if (ranges.length === 0) return;
  const size = Math.round(7 * area.ratio);
  const tile = Object.assign(document.createElement("canvas"), { width: size, height: size });
  const pen = tile.getContext("2d") as CanvasRenderingContext2D;
  Object.assign(pen, { strokeStyle: colour(shade), lineWidth: area.ratio });
  pen.stroke(new Path2D(rising ? `M0 ${size}L${size} 0` : `M0 0L${size} ${size}`));
  fillRanges(area, ranges, shade, 0.1);
  fillRanges(area, ranges, area.pen.createPattern(tile, "repeat") ?? shade, 0.5);
}

/** Writes the first of `texts` that fits the range. */
export function writeWithin(
  { pen, left, top, height, ratio }: Area,
  range: PixelRange,
  texts: readonly string[],
  shade: string,
): void {
  const room = range.right - range.left - 6 * ratio;
  const text = room > 12 ? texts.find((candidate) => pen.measureText(candidate).width <= room) : undefined;
  if (!text) return;
  Object.assign(pen, { fillStyle: colour(shade), textAlign: "center" });
  pen.fillText(text, left + (range.left + range.right) / 2, top + height / 2 + ratio / 2);
}

export interface CurveStyle {
  /** From a value to its share of the area's height, from the bottom. */
  shareOf(value: number): number;
  shadeAt(x: number): string;
  /** The opacity of the band between the extremes. */
  band: number;
  lineWidth: number;
}

/** The band between each column's extremes, and a line through the means. */
export function paintCurve(
  { pen, left, top, width, height }: Area,
  { low, mean, high }: PixelColumns,
  style: CurveStyle,
): void {
  const { shareOf, shadeAt, band, lineWidth } = style;
  const y = (value: number): number =>
    top + Math.round((height - lineWidth) * (1 - Math.max(-1, Math.min(2, shareOf(value)))));
  let shade = "";
  const column = (x: number, from: number, to: number, thickness: number): void => {
    if (shade !== shadeAt(x)) {
      shade = shadeAt(x);
      pen.fillStyle = colour(shade);
    }
    pen.fillRect(left + x, Math.min(from, to), thickness, Math.abs(to - from) + lineWidth);
  };
  // What lies outside the axis is cut off. Drawn along the edge, it would look like a level.
  pen.save();
  pen.beginPath();
  pen.rect(left, top, width, height);
  pen.clip();
  pen.globalAlpha = band;
  for (let x = 0; x < width; x++) {
    const peak = high[x] as number;
    if (!(peak > (low[x] as number))) continue;
    column(x, y(peak), y(low[x] as number), 1);
    // A lone spike would be too faint, so what stands above a neighbour is painted twice.
    const beside = Math.max(low[x] as number, Math.min(high[x - 1] ?? peak, high[x + 1] ?? peak));
    if (beside < peak) column(x, y(peak), y(beside), lineWidth);
  }
  pen.globalAlpha = 1;
  for (let x = 0, previous = Number.NaN; x < width; x++) {
    const now = y(mean[x] as number);
    if (!Number.isNaN(now)) column(x, Number.isNaN(previous) ? now : previous, now, lineWidth);
    previous = now;
  }
  pen.restore();
}
