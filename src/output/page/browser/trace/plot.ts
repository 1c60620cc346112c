import uPlot from "uplot";
import { clamp, extent } from "../../../../core/statistics.js";
import type { TimedLine } from "../../../../measurement/profile/types.js";
import type { TimeSpan } from "../../../../measurement/trace/types.js";
import type { TraceUnit } from "../../../timeline/binner.js";
import { type Bins, FLAG } from "../../../timeline/bins.js";
import type { DigitalChannel, LabelledSpans } from "../../../timeline/timeline.js";
import { PAPER_WIDTH } from "../dom.js";
import { onThemeChange } from "../theme.js";
import { timeAxis, VALUE_AXIS_WIDTH, valueAxis } from "./axes.js";
import { type PixelColumns, type PixelRange, pixelColumns, rangesWith } from "./columns.js";
import { curveShades, LANE_HEIGHT, laneAt, paintChannel, paintLog, paintTints, paintTrack } from "./lanes.js";
import { type Area, FONT, fillRanges, hatchRanges, paintCurve, writeWithin } from "./paint.js";
import { type Track, tracksOf, visibleSpans } from "./tracks.js";
import { type AxisRange, fittingRange, positionOf, type ValueScale } from "./value-axis.js";

const MIN_SAMPLES_IN_VIEW = 8;
const MARGIN = { top: 6, right: 12, lanes: 6 };

/** All that is known of a trace but its samples. */
export interface TraceScene extends LabelledSpans {
  extent: TimeSpan;
  period_s: number;
  channels: readonly DigitalChannel[];
  lines: readonly TimedLine[];
  /** The recordings, where several lie end to end. */
  parts: ReadonlyArray<TimeSpan & { name: string }>;
}

/** The zoomable trace. Its owner hears of each new view, and supplies the bins for it. Set fields, then call `redraw`. */
export class TracePlot {
  readonly chart: uPlot;
  view: TimeSpan;
  bins?: Bins;
  second?: { bins: Bins; shift_s: number };
  selection?: TimeSpan;
  /** A moment that gets a vertical line, such as a trigger's. */
  mark_s?: number;
  /** The value axis, where the user has set it. */
  fixedRange?: AxisRange;
  /** Keeps the value axis still while the view moves by itself. */
  rolling = false;
  tracks: Track[] = [];
  /** What was last drawn. */
  columns: PixelColumns;
  secondColumns?: PixelColumns;
  range: AxisRange = [0, 1];
  readonly onView: Array<() => void> = [];
  readonly onDraw: Array<() => void> = [];
  private frame?: number;

  constructor(
    readonly element: HTMLElement,
    public scene: TraceScene,
    public unit: TraceUnit,
    public scale: ValueScale,
  ) {
    this.view = scene.extent;
    this.tracks = tracksOf(scene);
    this.columns = pixelColumns(undefined, this.view, 1);
    const fixed: uPlot.Scale = { time: false, auto: false, range: (_, min, max) => [min, max] };
    const options: uPlot.Options = {
      width: element.clientWidth,
      height: element.clientHeight,
      padding: [() => MARGIN.top + this.rows * LANE_HEIGHT, MARGIN.right, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      select: { show: false, left: 0, top: 0, width: 0, height: 0 },
      scales: { x: fixed, y: fixed },
      series: [{}, { paths: () => null, points: { show: false } }],
      axes: [timeAxis(() => this.lowerLanesHeight), valueAxis(this)],
      hooks: { draw: [(chart) => this.paint(chart)] },
    };
    this.chart = new uPlot(
      options,
      [
        [0, 1],
        [0, 1],
      ],
      element,
    );
    onThemeChange(() => this.draw());
    new ResizeObserver(() => requestAnimationFrame(() => this.resize())).observe(element);
    addEventListener("beforeprint", () => this.resize(PAPER_WIDTH));
    addEventListener("afterprint", () => this.resize());
  }

  /** How many columns of the canvas the curve has. */
  get width(): number {
    return Math.max(1, Math.round((this.chart.width - VALUE_AXIS_WIDTH - MARGIN.right) * uPlot.pxRatio));
  }

  /** The time that one pixel of the page stands for. */
  get pixel_s(): number {
    return ((this.view.to_s - this.view.from_s) * uPlot.pxRatio) / this.width;
  }

  /** `x` is in the page's pixels, from the element's left edge. */
  timeAt(x: number): number {
    return this.view.from_s + (x - VALUE_AXIS_WIDTH) * this.pixel_s;
  }

  /** Where a value is drawn, in the page's pixels from the element's top edge. */
  topOf(value: number): number {
    const { top, height } = this.chart.bbox;
    return (top + height * (1 - clamp(this.shareOf(value), 0, 1))) / uPlot.pxRatio;
  }

  setSpans({ labels, spans }: LabelledSpans): void {
    Object.assign(this.scene, { labels, spans });
    this.tracks = tracksOf(this.scene);
    this.redraw();
  }

  /** Shows a span, or the nearest one that lies within the trace. */
  show({ from_s, to_s }: TimeSpan): void {
    const { extent: whole, period_s } = this.scene;
    const length_s =
      Math.min(whole.to_s - whole.from_s, Math.max(to_s - from_s, MIN_SAMPLES_IN_VIEW * period_s)) || period_s;
    const start_s = Math.max(whole.from_s, Math.min((from_s + to_s - length_s) / 2, whole.to_s - length_s));
    // Rounding must not make a view of everything a little shorter.
    const isWhole = length_s === whole.to_s - whole.from_s;
    this.setView(isWhole ? { ...whole } : { from_s: start_s, to_s: start_s + length_s });
  }

  /** Without `draws`, the picture stays as it is until the owner draws. */
  setView(view: TimeSpan, draws = true): void {
    this.view = view;
    for (const listener of this.onView) listener();
    if (draws) this.redraw();
  }

  /** Draws with the next frame. */
  redraw(): void {
    this.frame ??= requestAnimationFrame(() => this.draw());
  }

  draw(): void {
    if (this.frame !== undefined) cancelAnimationFrame(this.frame);
    this.frame = undefined;
    const { chart, view, second, width } = this;
    this.columns = pixelColumns(this.bins, view, width);
    this.secondColumns = second && pixelColumns(second.bins, view, width, second.shift_s);
    const curves = [this.columns, this.secondColumns].filter((curve) => curve !== undefined);
    this.range = this.fixedRange ?? fittingRange(curves, this.scale, this.rolling ? this.range : undefined);
    Object.assign(chart.axes[0] as uPlot.Axis, { gap: this.lowerLanesHeight + 7 });
    chart.batch(() => {
      chart.setScale("x", { min: view.from_s, max: view.to_s });
      chart.setScale("y", { min: this.range[0], max: this.range[1] });
      chart.redraw(false, true);
    });
    for (const listener of this.onDraw) listener();
  }

  private readonly shareOf = (value: number): number =>
    (positionOf(value, this.scale) - this.range[0]) / (this.range[1] - this.range[0]);

  private get rows(): number {
    return extent([0, ...this.tracks.map(({ row }) => row + 1)])[1];
  }

  private get lowerLanesHeight(): number {
    const lanes = this.scene.channels.length + Number(this.scene.lines.length > 0);
    return lanes > 0 ? MARGIN.lanes + lanes * LANE_HEIGHT : 0;
  }

  private resize(width = this.element.clientWidth): void {
    const height = this.element.clientHeight;
    if (width === 0 || (width === this.chart.width && height === this.chart.height)) return;
    this.chart.batch(() => this.chart.setSize({ width, height }));
    this.setView(this.view);
    this.draw();
  }

  private rangeOf({ from_s, to_s }: TimeSpan): PixelRange {
    const x = (time_s: number): number =>
      Math.round((this.width * (time_s - this.view.from_s)) / (this.view.to_s - this.view.from_s));
    return { left: Math.max(0, x(from_s)), right: Math.min(this.width, x(to_s)) };
  }

  private paint({ ctx: pen, bbox }: uPlot): void {
    const { scene, view, columns, width, shareOf } = this;
    const ratio = uPlot.pxRatio;
    const area: Area = {
      pen,
      ratio,
      width,
      left: Math.round(bbox.left),
      top: Math.round(bbox.top),
      height: Math.round(bbox.height),
    };
    const tracks = this.tracks.map((track) => ({ ...track, visible: visibleSpans(scene, track, view, width) }));
    const shades = curveShades(tracks, width);
    const lineWidth = Math.max(1, Math.round(ratio));
    pen.save();
    Object.assign(pen, { font: FONT.replace("11", String(11 * ratio)), textBaseline: "middle" });
    paintTints(area, tracks, this.selection && this.rangeOf(this.selection));
    hatchRanges(area, rangesWith(columns.flags, FLAG.gap), "soft", false);
    paintCurve(area, columns, { shareOf, shadeAt: (x) => shades[x] as string, band: 0.36, lineWidth });
    if (this.secondColumns)
      paintCurve(area, this.secondColumns, { shareOf, shadeAt: () => "second", band: 0.18, lineWidth });
    const clipped = rangesWith(columns.flags, FLAG.clipped).map(({ left, right }) => ({
      left: left - 3,
      right: right + 3,
    }));
    fillRanges({ ...area, height: 4 * lineWidth }, clipped, "problem");
    for (const track of tracks) paintTrack(laneAt(area, (track.row - this.rows) * LANE_HEIGHT), scene, track);
    const lowerLane = (index: number): Area => laneAt(area, area.height / ratio + MARGIN.lanes + index * LANE_HEIGHT);
    for (const [index, channel] of scene.channels.entries()) paintChannel(lowerLane(index), columns, channel);
    if (scene.lines.length > 0) paintLog(lowerLane(scene.channels.length), scene.lines, view);
    this.paintMarks({ ...area, height: area.height + Math.round(this.lowerLanesHeight * ratio) }, lowerLane(-1.3));
    pen.restore();
  }

  /** The borders and names of the parts, the mark and the selection. */
  private paintMarks(area: Area, nameLane: Area): void {
    const rule = (time_s: number, shade: string, alpha = 1): void => {
      const { left } = this.rangeOf({ from_s: time_s, to_s: time_s });
      if (time_s > this.view.from_s && time_s < this.view.to_s)
        fillRanges(area, [{ left, right: left + Math.round(area.ratio) }], shade, alpha);
    };
    for (const part of this.scene.parts.length > 1 ? this.scene.parts : []) {
      rule(part.from_s, "ink", 0.55);
      writeWithin(nameLane, this.rangeOf(part), [part.name], "soft");
    }
    if (this.mark_s !== undefined) rule(this.mark_s, "alert");
    if (!this.selection) return;
    const range = this.rangeOf(this.selection);
    if (range.right > range.left) fillRanges(area, [range], "measured", 0.08);
    for (const edge_s of [this.selection.from_s, this.selection.to_s]) rule(edge_s, "measured");
  }
}
