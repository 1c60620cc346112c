import { at, groupBy, range, unique } from "../../../core/arrays.js";
import type { Value } from "../../../core/values.js";
import { type Column, isSwitch, UNSET } from "../data/design.js";
import type { Factor } from "./factor.js";
import { LINEAR, PLAIN_SHAPES, RARE_SHAPES, type Shape } from "./shapes.js";

const MOST_CATEGORIES = 200;
const MOST_THRESHOLDS = 32;
/** Packet counts are written as one split a packet. */
const MOST_PACKETS = 24;
const MOST_PACKET_SIZES = 100;

/** The categories that can have an effect of their own. For a Kconfig symbol, `n` is what the others are set against. */
function categoriesOf(column: Column): Value[] {
  if (isSwitch(column)) return column.levels.filter((level) => level !== "n");
  if (column.levels.length <= MOST_CATEGORIES) return column.levels;
  const groups = [...groupBy(column.codes, (code) => code)].filter(([code]) => code !== UNSET);
  const commonest = groups.sort(([, a], [, b]) => b.length - a.length).slice(0, MOST_CATEGORIES);
  return commonest.map(([code]) => at(column.levels, code));
}

function curvesOf(shapes: readonly Shape[], values: number[], parameter: number): Factor[] {
  // Two values tell only the simplest shapes apart, and a constant can be searched only with four.
  const fewest = (shape: Shape): number => (shape.starts ? 4 : shape.isPower && shape.cost <= 3 ? 2 : 3);
  const isFlag = values.length === 2 && values.includes(0);
  return shapes
    .filter((shape) => values.length >= fewest(shape) && shape.suits(values) && (!isFlag || shape === LINEAR))
    .flatMap((shape) =>
      (shape.starts?.(values) ?? [0]).map((constant) => ({ kind: "curve", parameter, shape, constant })),
    );
}

function factorsOf(shapes: readonly Shape[], column: Column, parameter: number): Factor[] {
  if (!column.numeric) return categoriesOf(column).map((constant) => ({ kind: "equals", parameter, constant }));
  const curves = curvesOf(shapes, column.levels as number[], parameter);
  return column.sometimesUnset ? [...curves, { kind: "set", parameter, constant: 0 }] : curves;
}

/** The number itself, or one indicator a category. */
export function linearFactors(column: Column, parameter: number): Factor[] {
  return factorsOf([LINEAR], column, parameter);
}

export function plainFactors(column: Column, parameter: number): Factor[] {
  return factorsOf(PLAIN_SHAPES, column, parameter);
}

/** Halfway from a level to the next. */
export function thresholdAfter({ levels }: Column, code: number): number {
  const [below, above] = [Number(levels[code]), Number(levels[code + 1])];
  const middle = Number(((below + above) / 2).toPrecision(15));
  return middle >= below && middle < above ? middle : below;
}

function thresholdsOf(column: Column): number[] {
  const gaps = column.levels.length - 1;
  const count = Math.max(gaps <= MOST_THRESHOLDS ? gaps : MOST_THRESHOLDS / 2, 0);
  return range(count).map((step) => thresholdAfter(column, Math.floor(((step + 0.5) * gaps) / count)));
}

/** Of the sizes that count the same packets at each measured length, the roundest stands for all. */
function packetSizes(values: number[]): number[] {
  const longest = at(values, values.length - 1);
  if (values.length < 6 || at(values, 0) < 0 || !values.every(Number.isInteger)) return [];
  const powersOfTwo = range(Math.ceil(Math.log2(longest))).map((bit) => 2 ** bit);
  const others = values.length <= 256 ? range(Math.min(longest, 2048)) : [];
  const twos = (size: number): number => size & -size;
  const sizes = unique([...powersOfTwo, ...others])
    .filter((size) => size > 1 && longest / size <= MOST_PACKETS && longest / size > 2)
    .sort((a, b) => twos(b) - twos(a) || a - b);
  const countsOf = (size: number): number[] => values.map((value) => Math.ceil(value / size));
  // Only lengths that share a count can tell steps from a slope.
  const visible = sizes.filter((size) => values.length - unique(countsOf(size)).length >= 2);
  const alike = groupBy(visible, (size) => countsOf(size).join());
  return [...alike.values()].slice(0, MOST_PACKET_SIZES).map((group) => at(group, 0));
}

/** Searched constants, steps and packet counts. */
export function rareFactors(column: Column, parameter: number): Factor[] {
  if (!column.numeric) return [];
  const values = column.levels as number[];
  return [
    ...curvesOf(RARE_SHAPES, values, parameter),
    ...thresholdsOf(column).flatMap((constant): Factor[] => [
      { kind: "above", parameter, constant },
      { kind: "atMost", parameter, constant },
    ]),
    ...packetSizes(values).map((constant): Factor => ({ kind: "packets", parameter, constant })),
  ];
}
