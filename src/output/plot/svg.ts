import { at, range } from "../../core/arrays.js";
import { extent } from "../../core/statistics.js";
import { type Markup, markup } from "../markup.js";
import { listed, shortened } from "../quantity.js";
import type { Chart, ChartAxis, Layer, Point } from "./chart.js";
import { drawLayer, drawSwatch, type PlotFrame, pixel } from "./marks.js";
import { type Scale, scaleFor } from "./scale.js";

export interface ChartOptions {
  width?: number;
  height?: number;
  /** For a file of its own: with a white background and the title on top. */
  standalone?: boolean;
}

const FONT_SIZE = 11;
/** The mean width of a character in DejaVu Sans, the widest font that may be used. */
const CHARACTER_WIDTH = 6.6;
const PAGE_CHARACTER_WIDTH = 5.8;
const CAPITAL_WIDTH = 7.8;
/** Categories that stand closer than this are not all named. */
const CATEGORY_WIDTH = 36;
const LINE_HEIGHT = 18;
const INK = "#1f2328";
const SOFT_INK = "#59636e";

function widthOf(text: string): number {
  return text.length * CHARACTER_WIDTH;
}

/** Names cut to their share of `width`. Long ones first lose a beginning that most share, such as `CHECKSUM_`. */
function abridged(names: readonly string[], width: number): readonly string[] {
  const room = Math.floor(Math.max(width / names.length, CATEGORY_WIDTH) / CAPITAL_WIDTH);
  const isNumber = (name: string): boolean => /^[\d≤−.e+-]+$/.test(name);
  if (names.every((name) => name.length <= room || isNumber(name))) return names;
  const prefix = /^[^_]+_/.exec(at(names, 0))?.[0] ?? "";
  const isShared = prefix !== "" && names.filter((name) => name.startsWith(prefix)).length > names.length / 2;
  return names.map((name) => {
    const rest = isShared && name.startsWith(prefix) ? `…${name.slice(prefix.length)}` : name;
    return isNumber(name) ? name : shortened(rest, room);
  });
}

/** As many whole notes as fit. */
function noteOf(notes: readonly string[], room: number): string {
  const lines = range(notes.length).map((index) => listed(notes, index + 1));
  return lines.findLast(({ length }) => length <= room) ?? shortened(lines[0] ?? "", room);
}

function cornersOf(layer: Layer): readonly Point[] {
  if (layer.kind === "rule") return [layer.axis === "x" ? [layer.at, Number.NaN] : [Number.NaN, layer.at]];
  if (layer.kind === "strokes") return layer.strokes.flat();
  if (layer.kind === "boxes") return layer.boxes.flatMap(({ x, whiskers }) => whiskers.map((y): Point => [x, y]));
  if (layer.kind === "band") return layer.points.flatMap(([x, ...ends]) => ends.map((y): Point => [x, y]));
  return layer.points;
}

function text(x: number, y: number, anchor: "start" | "middle" | "end", content: string): Markup {
  return markup`<text x="${pixel(x)}" y="${pixel(y)}" text-anchor="${anchor}">${content}</text>`;
}

/** The legend flows in rows, and ends at `bottom`. It starts with the layer that lies on top. */
function drawLegend(
  layers: readonly Layer[],
  width: number,
  characterWidth: number,
): { drawn: Markup[]; bottom: number } {
  let [x, y] = [0, 0];
  const drawn = layers.toReversed().flatMap((layer) => {
    if (!layer.label) return [];
    const needed = 22 + layer.label.length * characterWidth;
    if (x > 0 && x + needed > width) [x, y] = [0, y + LINE_HEIGHT];
    const entry = markup`${drawSwatch(layer, x, y + 9)}${text(x + 21, y + 13, "start", layer.label)}`;
    x += needed + 16;
    return [entry];
  });
  return { drawn, bottom: drawn.length > 0 ? y + LINE_HEIGHT : 0 };
}

function drawAxes(frame: PlotFrame, x: Scale, y: Scale, width: number): Markup {
  const { left, right, top, bottom } = frame;
  const grid = y.ticks.map(({ value }) => `M${left} ${pixel(frame.y(value))}H${right}`);
  const tickMarks = x.ticks.map(({ value }) => `M${pixel(frame.x(value))} ${bottom}v4`);
  const captionRoom = Math.floor(width / CHARACTER_WIDTH) - 4;
  return markup`<path class="grid" d="${grid.join("")}" stroke="#e6e8eb" fill="none"/>
<path class="axis" d="M${left} ${bottom}H${right}${tickMarks.join("")}" stroke="#9aa3ad" fill="none"/>
${x.ticks.map((tick) => text(frame.x(tick.value), bottom + 17, "middle", tick.text))}
${y.ticks.map((tick) => text(left - 7, frame.y(tick.value) + 4, "end", tick.text))}
<g class="ink" fill="${INK}">${text((left + right) / 2, bottom + 35, "middle", shortened(x.caption, captionRoom))}${text(4, top - 10, "start", shortened(y.caption, captionRoom))}</g>`;
}

/** A chart as SVG. Its colours are attributes, so that it stands alone, and its classes let a page restyle it. */
export function renderChart(chart: Chart, { width = 560, height: given = 340, standalone }: ChartOptions = {}): Markup {
  const isInterval = ({ kind }: Layer): boolean => kind === "band" || kind === "strokes";
  const scaleOn = (axis: ChartAxis, index: 0 | 1, count: number): Scale => {
    const valuesOf = (layers: Layer[]): number[] =>
      layers.flatMap((layer) => cornersOf(layer).map((corner) => corner[index])).filter(Number.isFinite);
    const [own, bounds] = [chart.layers.filter((layer) => !isInterval(layer)), chart.layers.filter(isInterval)];
    return scaleFor(axis, valuesOf(own), Math.max(2, Math.floor(count)), valuesOf(bounds));
  };
  const note = noteOf(chart.notes ?? [], Math.floor(width / CHARACTER_WIDTH));
  const legend = drawLegend(chart.layers, width - 8, standalone ? CHARACTER_WIDTH : PAGE_CHARACTER_WIDTH);
  // On a page the legend adds to the height, so that plots side by side line up.
  const height = given + (standalone ? 0 : legend.bottom);
  const top = (standalone ? 30 + (note ? 14 : 0) : 0) + (chart.y.label ? 26 : 8);
  const bottom = height - 44 - legend.bottom;
  const y = scaleOn(chart.y, 1, (bottom - top) / (chart.y.categories ? 14 : 27));
  const left = Math.ceil(Math.max(28, extent(y.ticks.map((tick) => widthOf(tick.text)))[1] + 12));
  const right = width - 16;
  const categories = chart.x.categories && abridged(chart.x.categories, right - left);
  const x = scaleOn({ ...chart.x, categories }, 0, (right - left) / (categories ? CATEGORY_WIDTH : 64));
  const downwards = chart.y.categories !== undefined;
  const frame: PlotFrame = {
    ...{ left, right, top, bottom },
    x: (value) => left + x.share(value) * (right - left),
    y: (value) => top + (downwards ? y.share(value) : 1 - y.share(value)) * (bottom - top),
  };
  const title = shortened(chart.title, Math.floor(width / 8));
  const heading = markup`<rect width="${width}" height="${height}" fill="#fff"/><text x="4" y="18" font-size="13" font-weight="bold" fill="${INK}">${title}</text>${note && text(4, 34, "start", note)}`;
  return markup`<svg xmlns="http://www.w3.org/2000/svg" class="chart" role="img" aria-label="${chart.title}" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="DejaVu Sans, sans-serif" font-size="${FONT_SIZE}" fill="${SOFT_INK}">
${standalone && heading}${drawAxes(frame, x, y, width)}
${chart.layers.map((layer) => drawLayer(frame, layer))}
<g transform="translate(4 ${bottom + 43})">${legend.drawn}</g>
</svg>`;
}
