import type uPlot from "uplot";
import { at } from "../../../../core/arrays.js";
import { extent } from "../../../../core/statistics.js";
import { unitFor } from "../../../../model/print/numbers.js";
import { linearTicks, logarithmicTicks, withEqualDecimals } from "../../../plot/scale.js";
import { showValue } from "../../../quantity.js";
import { colour } from "../theme.js";
import { FONT } from "./paint.js";

export const VALUE_AXIS_WIDTH = 64;
const TIME_AXIS_HEIGHT = 26;
const HALF_CHARACTER_WIDTH = 2.8;

/** As many decimals as tell apart two times that are `step_s` apart. */
export function decimalsFor(step_s: number): number {
  return Math.max(0, Math.min(12, -Math.floor(Math.log10(step_s) + 1e-3)));
}

export function timeText(time_s: number, step_s: number): string {
  return time_s.toFixed(decimalsFor(step_s)).replace(/^-(?=[0.]+$)/, "");
}

function axis(overrides: uPlot.Axis): uPlot.Axis {
  const grid = { stroke: () => colour("grid"), width: 1 };
  return { font: FONT, stroke: () => colour("soft"), grid, ticks: { show: false }, ...overrides };
}

/** In milliseconds within the first second. A label that the right edge would cut is left out. */
function timeLabels(chart: uPlot, ticks: number[]): string[] {
  const [factor, symbol] = ticks.every((tick) => Math.abs(tick) < 1) ? [1e3, "ms"] : [1, "s"];
  const step_s = at(ticks, 1) - at(ticks, 0) || 1;
  return ticks.map((tick) => {
    const text = `${timeText(tick * factor, step_s * factor).replace("-", "−")} ${symbol}`;
    return VALUE_AXIS_WIDTH + chart.valToPos(tick, "x") + HALF_CHARACTER_WIDTH * text.length > chart.width ? "" : text;
  });
}

export function timeAxis(lanesHeight: () => number): uPlot.Axis {
  return axis({
    size: () => TIME_AXIS_HEIGHT + lanesHeight(),
    splits: (chart, _, from, to) => linearTicks(from, to, Math.max(2, Math.floor(chart.width / 120))),
    values: (chart, ticks) => timeLabels(chart, ticks),
  });
}

export function valueAxis(plot: { unit: string; scale: { logarithmic: boolean } }): uPlot.Axis {
  const texts = (ticks: number[]): string[] => {
    if (plot.scale.logarithmic) {
      return ticks.map((tick) => {
        const { symbol, factor } = unitFor(10 ** tick, plot.unit);
        return `${showValue(10 ** tick * factor)} ${symbol}`;
      });
    }
    const { symbol, factor } = unitFor(extent(ticks.map(Math.abs))[1], plot.unit);
    return withEqualDecimals(ticks.map((tick) => showValue(tick * factor))).map((text) => `${text} ${symbol}`);
  };
  return axis({
    size: VALUE_AXIS_WIDTH,
    splits(chart: uPlot, _: number, low: number, high: number): number[] {
      const count = Math.max(4, Math.floor(chart.height / 55));
      return plot.scale.logarithmic
        ? logarithmicTicks(10 ** low, 10 ** high, count).map(Math.log10)
        : linearTicks(low, high, count);
    },
    values: (_, ticks) => texts(ticks),
  });
}
