import uPlot from "uplot";
import { at } from "../../../../core/arrays.js";
import { extent } from "../../../../core/statistics.js";
import type { TimeSpan } from "../../../../measurement/trace/types.js";
import { unitFor } from "../../../../model/print/numbers.js";
import { linearTicks, logarithmicTicks, withEqualDecimals } from "../../../plot/scale.js";
import { showQuantity, showValue } from "../../../quantity.js";
import { type Bins, FLAG, reduceBins } from "../../../timeline/bins.js";
import { levelsOf, partAt, type Timeline, wholeRun } from "../../../timeline/timeline.js";
import { unpack } from "../../pack.js";
import { find, PAPER_WIDTH } from "../dom.js";
import { colour, onThemeChange } from "../theme.js";
import { FONT, LANE_HEIGHT, paintBackground, paintLanes } from "./paint.js";

const HEIGHT = 380;
const MIN_SAMPLES = 8;
/** A logarithmic axis ends this far below the lowest level, so that noise around zero does not stretch it. */
const FLOOR_BELOW_LEVEL = 0.2;
const FETCH_DELAY_MS = 80;

/** Each bin gives two points, so that its value holds across its width. */
function seriesOf(bins: Bins, logarithmic: boolean, floor: number): uPlot.AlignedData {
  const place = (value: number): number | null => {
    if (Number.isNaN(value)) return null;
    return logarithmic ? Math.log10(Math.max(value, floor)) : value;
  };
  const doubled = (values: Float32Array): Array<number | null> =>
    [...values].flatMap((value) => [place(value), place(value)]);
  const times = [...bins.mean.keys()].flatMap((index) => [at(bins.edges_s, index), at(bins.edges_s, index + 1)]);
  return [times, doubled(bins.high), doubled(bins.low), doubled(bins.mean)];
}

/** The widest bin that holds several samples, or 0 if each sample stands alone. */
function coarsest({ edges_s, flags }: Bins): number {
  return flags.reduce(
    (widest, flag, index) =>
      flag & FLAG.merged ? Math.max(widest, at(edges_s, index + 1) - at(edges_s, index)) : widest,
    0,
  );
}

function axis(overrides: uPlot.Axis): uPlot.Axis {
  return { font: FONT, stroke: () => colour("soft"), grid: { show: false }, ticks: { show: false }, ...overrides };
}

/** The zoomable trace. */
export class TracePlot {
  readonly chart: uPlot;
  view: TimeSpan;
  /** What is drawn. */
  bins: Bins;
  private readonly floor: number;
  private request = new AbortController();

  constructor(
    private readonly element: HTMLElement,
    private readonly timeline: Timeline,
    private logarithmic: boolean,
    private readonly hasMarker: boolean,
  ) {
    this.floor = FLOOR_BELOW_LEVEL * Math.min(1, extent(levelsOf(timeline))[0]);
    this.view = wholeRun(timeline);
    this.bins = timeline.bins;
    this.chart = new uPlot(this.options(), [[], [], [], []], element);
    this.show(this.view);
    onThemeChange(() => this.chart.batch(() => this.chart.redraw(true, true)));
    new ResizeObserver(() => requestAnimationFrame(() => this.fitWidth())).observe(element);
    addEventListener("beforeprint", () => this.fitWidth(PAPER_WIDTH));
    addEventListener("afterprint", () => this.fitWidth());
  }

  setLogarithmic(logarithmic: boolean): void {
    this.logarithmic = logarithmic;
    this.draw(this.bins);
  }

  /** Shows a span, or the nearest one that lies within the run. */
  show({ from_s, to_s }: TimeSpan): void {
    const end_s = wholeRun(this.timeline).to_s;
    const middle_s = (from_s + to_s) / 2;
    const length_s = Math.min(end_s, Math.max(to_s - from_s, MIN_SAMPLES * partAt(this.timeline, middle_s).period_s));
    const start_s = Math.max(0, Math.min(middle_s - length_s / 2, end_s - length_s));
    this.view = { from_s: start_s, to_s: start_s + length_s };
    const columns = Math.round(this.chart.width * uPlot.pxRatio);
    this.draw(reduceBins(this.timeline.bins, this.view, columns));
    this.request.abort();
    if ("served" in document.body.dataset && coarsest(this.bins) > (3 * length_s) / columns) this.fetchSamples(columns);
  }

  private fitWidth(width = this.element.clientWidth): void {
    if (width === 0 || width === this.chart.width) return;
    this.chart.batch(() => this.chart.setSize({ width, height: HEIGHT }));
    this.show(this.view);
  }

  private fetchSamples(columns: number): void {
    this.request = new AbortController();
    const { signal } = this.request;
    const query = new URLSearchParams({
      from: String(this.view.from_s),
      to: String(this.view.to_s),
      count: String(columns),
    });
    setTimeout(async () => {
      try {
        const response = await fetch(`samples?${query}`, { signal });
        if (!response.ok) throw new Error(await response.text());
        const bins = unpack<Bins>(new Uint8Array(await response.arrayBuffer()));
        if (!signal.aborted && bins.mean.length > 0) this.draw(bins);
      } catch {
        if (!signal.aborted) find("#trace-view").append("; the server gave no more");
      }
    }, FETCH_DELAY_MS);
  }

  private draw(bins: Bins): void {
    this.bins = bins;
    const { from_s, to_s } = this.view;
    this.chart.batch(() => {
      this.chart.setData(seriesOf(bins, this.logarithmic, this.floor), false);
      this.chart.setScale("x", { min: from_s, max: to_s });
    });
    const widest_s = coarsest(bins);
    const grain = widest_s > 0 ? `mean and extremes over up to ${showQuantity(widest_s, "s", 2)}` : "every sample";
    find("#trace-view").textContent = `${showQuantity(to_s - from_s, "s")} shown, ${grain}`;
    Object.assign(this.element.dataset, { from: from_s, to: to_s, peak: extent(bins.high.filter(Number.isFinite))[1] });
  }

  private valueText(position: number, ticks: number[]): string {
    const value = this.logarithmic ? 10 ** position : position;
    const { symbol, factor } = unitFor(this.logarithmic ? value : extent(ticks.map(Math.abs))[1], this.timeline.unit);
    return `${showValue(value * factor)} ${symbol}`;
  }

  private options(): uPlot.Options {
    const line = (stroke: string, width: number): uPlot.Series => ({
      stroke: () => colour(stroke),
      width,
      points: { show: false },
    });
    const valueTicks = (low: number, high: number): number[] =>
      this.logarithmic ? logarithmicTicks(10 ** low, 10 ** high, 7).map(Math.log10) : linearTicks(low, high, 7);
    const valueRange = (low: number | null, high: number | null): uPlot.Range.MinMax => {
      const margin = ((high ?? 0) - (low ?? 0)) * 0.05 || Math.abs(high ?? 0) * 0.05 || 1;
      return [(low ?? 0) - margin, (high ?? 0) + margin];
    };
    return {
      width: this.element.clientWidth,
      height: HEIGHT,
      padding: [LANE_HEIGHT * (this.hasMarker ? 2 : 1) + 6, 12, 0, 0],
      legend: { show: false },
      cursor: {
        y: false,
        points: { show: false },
        drag: { x: true, y: false, setScale: false, dist: 4 },
        bind: { dblclick: () => null },
      },
      scales: {
        x: { time: false, range: () => [this.view.from_s, this.view.to_s] },
        y: { range: (_, low, high) => valueRange(low, high) },
      },
      series: [{}, line("envelope", 1), line("envelope", 1), line("measured", 1.1)],
      bands: [{ series: [1, 2], fill: () => colour("envelope") }],
      axes: [
        axis({
          size: 30,
          ticks: { stroke: () => colour("line"), width: 1, size: 4 },
          splits: (chart, _, from, to) => linearTicks(from, to, Math.max(2, Math.floor(chart.width / 130))),
          values: (_, ticks) => withEqualDecimals(ticks.map(showValue)).map((text) => `${text} s`),
        }),
        axis({
          size: 64,
          grid: { stroke: () => colour("grid"), width: 1 },
          splits: (_, __, low, high) => valueTicks(low, high),
          values: (_, ticks) => ticks.map((tick) => this.valueText(tick, ticks)),
        }),
      ],
      hooks: {
        drawClear: [(chart) => paintBackground(chart, this.timeline, this.view, this.bins)],
        draw: [(chart) => paintLanes(chart, this.timeline, this.view, this.bins, this.hasMarker)],
      },
    };
  }
}
