import { at, range } from "../../core/arrays.js";
import { extent } from "../../core/statistics.js";
import { unitFor } from "../../model/print/numbers.js";
import { shortened, showValue } from "../quantity.js";
import type { ChartAxis } from "./chart.js";

export interface Tick {
  value: number;
  text: string;
}

export interface Scale {
  /** Where a value lies, from 0 at one end of the axis to 1 at the other. */
  share(value: number): number;
  ticks: Tick[];
  /** The axis' label with its unit. */
  caption: string;
}

const PADDING = 0.06;
/** Steps between smaller numbers would round to nothing. */
const NEGLIGIBLE = 1e-100;
/** A logarithmic axis that reaches this writes exponents, so that nobody has to count zeros. */
const MANY_ZEROS = 1e6;
const MAX_CATEGORY_LENGTH = 28;
/** One or two ticks do not show the scale, so a narrow axis has them closer together. */
const MIN_TICKS = 3;

/** Multiples of 1, 2 or 5 times a power of ten: at most `count` + 1 of them, unless that leaves too few. */
export function linearTicks(low: number, high: number, count: number): number[] {
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = power * ([1, 2, 5].find((factor) => (high - low) / (factor * power) <= count) ?? 10);
  const first = Math.ceil(low / step);
  const ticks = range(Math.max(0, Math.floor(high / step) - first + 1)).map((index) => (first + index) * step + 0);
  return ticks.length < MIN_TICKS && count < 2 * MIN_TICKS + 2 ? linearTicks(low, high, count + 1) : ticks;
}

export function logarithmicTicks(low: number, high: number, count: number): number[] {
  const first = Math.floor(Math.log10(low));
  const decades = range(Math.ceil(Math.log10(high)) - first + 1).map((index) => 10 ** (first + index));
  const within = (factors: number[]): number[] =>
    decades.flatMap((decade) => factors.map((factor) => factor * decade)).filter((tick) => tick >= low && tick <= high);
  const fine = within([1, 2, 5]);
  if (fine.length < 3) return linearTicks(low, high, count);
  const ticks = [fine, within([1, 3])].find(({ length }) => length <= count + 1) ?? within([1]);
  return ticks.filter((_, index) => index % Math.ceil(ticks.length / (count + 1)) === 0);
}

function categoryScale({ label, categories = [] }: ChartAxis, count: number): Scale {
  const every = Math.ceil(categories.length / count);
  return {
    share: (value) => (value + 0.5) / Math.max(categories.length, 1),
    ticks: categories
      .map((name, value) => ({ value, text: shortened(name, MAX_CATEGORY_LENGTH) }))
      .filter(({ value }) => value % every === 0),
    caption: label,
  };
}

function paddedExtent(values: readonly number[]): [low: number, high: number] {
  if (values.length === 0) return [0, 1];
  const [low, high] = extent(values);
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (size < NEGLIGIBLE) return [-1, 1];
  // Differences that only rounding made are not worth magnifying.
  const margin = high - low > size * 1e-8 ? (high - low) * PADDING : size * PADDING || 1;
  return [low - margin, high + margin];
}

/** An axis that holds all that is `given`, with about `count` ticks. A logarithmic one cuts off the `bounds` of intervals that lie far below. */
export function scaleFor(
  axis: ChartAxis,
  given: readonly number[],
  count: number,
  bounds: readonly number[] = [],
): Scale {
  if (axis.categories) return categoryScale(axis, count);
  const logarithmic = Boolean(axis.logarithmic) && given.length > 0 && given.every((value) => value > NEGLIGIBLE);
  const floor = logarithmic ? extent(given)[0] / 10 : Number.NEGATIVE_INFINITY;
  const values = [...given, ...bounds.filter((bound) => bound > floor)];
  const place = logarithmic ? Math.log10 : (value: number): number => value;
  const [from, to] = paddedExtent(axis.centred ? values.flatMap((value) => [value, -value]) : values.map(place));
  const [low, high] = logarithmic ? [10 ** from, 10 ** to] : [from, to];
  const share = (value: number): number => (place(logarithmic ? Math.max(value, low) : value) - from) / (to - from);
  const { ticks: wanted = [] } = axis;
  const wantedFit =
    wanted.length > 1 &&
    wanted.every((tick, index) => index === 0 || share(tick) - share(at(wanted, index - 1)) > 0.55 / count) &&
    wanted.every((tick) => showValue(tick).length <= 6);
  const regular = (logarithmic ? logarithmicTicks : linearTicks)(low, high, count);
  const ticks = wantedFit ? wanted : regular.filter((tick) => !axis.whole || Number.isInteger(tick));
  const size = logarithmic ? Math.sqrt(low * high) : extent(ticks.map(Math.abs))[1];
  const { symbol, factor } = unitFor(size, axis.unit);
  const [, highest] = extent(ticks.map((value) => value * factor));
  const texts = ticks.map((value) => tickText(value * factor, logarithmic && !wantedFit && highest >= MANY_ZEROS));
  const shown = logarithmic || wantedFit ? texts : withEqualDecimals(texts);
  return {
    share,
    ticks: ticks.map((value, index) => ({ value, text: at(shown, index) })),
    caption: symbol ? `${axis.label} (${symbol})` : axis.label,
  };
}

export function withEqualDecimals(texts: readonly string[]): string[] {
  const decimalsOf = (text: string): number => /\.(\d+)$/.exec(text)?.[1]?.length ?? 0;
  const [, decimals] = extent(texts.map(decimalsOf));
  return texts.map((text) => {
    if (text === "0" || text.includes("e") || decimalsOf(text) === decimals) return text;
    return (text.includes(".") ? text : `${text}.`) + "0".repeat(decimals - decimalsOf(text));
  });
}

function tickText(value: number, withExponent: boolean): string {
  const size = Math.abs(value);
  if (size === 0 || (!withExponent && size >= 1e-4 && size < 1e8)) return showValue(value);
  return Number(value.toPrecision(10)).toExponential().replace("e+", "e").replaceAll("-", "−");
}
