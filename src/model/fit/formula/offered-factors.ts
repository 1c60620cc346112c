import { at, groupBy, range } from "../../../core/arrays.js";
import { cached, oncePerObject } from "../../../core/cached.js";
import type { Value } from "../../../core/values.js";
import { type Design, type DesignColumn, isSwitch, thresholdBetween, UNSET } from "../../design.js";
import { argumentColumn, type Partner } from "./combination.js";
import { Curve } from "./curve.js";
import type { Factor } from "./factor.js";
import { headerSizes, packetSizes } from "./packets.js";
import { type BasisFunction, COMBINATIONS, LINEAR, PLAIN_SHAPES, RARE_SHAPES } from "./shapes.js";

const MAX_CATEGORIES = 200;
const MAX_THRESHOLDS = 32;

/** The categories that can have an effect of their own. For a Kconfig symbol, `n` is what the others are set against. */
function categoriesOf(column: DesignColumn): Value[] {
  if (isSwitch(column)) return column.levels.filter((level) => level !== "n");
  if (column.levels.length <= MAX_CATEGORIES) return column.levels;
  const groups = [...groupBy(column.codes, (code) => code)].filter(([code]) => code !== UNSET);
  const commonest = groups.sort(([, a], [, b]) => b.length - a.length).slice(0, MAX_CATEGORIES);
  return commonest.map(([code]) => at(column.levels, code));
}

function curvesOf(shapes: readonly BasisFunction[], values: number[], parameter: number, partner?: Partner): Curve[] {
  // Two values tell only the simplest shapes apart, and a constant can be searched only with four.
  const minValues = (shape: BasisFunction): number => (shape.starts ? 4 : shape.isPower && shape.cost <= 3 ? 2 : 3);
  const isFlag = values.length === 2 && values.includes(0);
  return shapes
    .filter((shape) => values.length >= minValues(shape) && shape.suits(values) && (!isFlag || shape === LINEAR))
    .flatMap((shape) =>
      (shape.starts?.(values) ?? [0]).map((constant) => new Curve(parameter, shape, constant, partner)),
    );
}

function factorsOf(shapes: readonly BasisFunction[], column: DesignColumn, parameter: number): Factor[] {
  if (!column.numeric) return categoriesOf(column).map((constant) => ({ kind: "equals", parameter, constant }));
  const curves = curvesOf(shapes, column.levels as number[], parameter);
  return column.sometimesUnset ? [...curves, { kind: "set", parameter, constant: 0 }] : curves;
}

/** The number itself, or one indicator a category. */
export function linearFactors(column: DesignColumn, parameter: number): Factor[] {
  return factorsOf([LINEAR], column, parameter);
}

type Offer = (column: DesignColumn, parameter: number) => readonly Factor[];

/** Each stage of a search gets the same factors, which keep their values. */
function oncePerColumn(offer: Offer): Offer {
  const known = oncePerObject((_: DesignColumn) => new Map<number, readonly Factor[]>());
  return (column, parameter) => cached(known(column), parameter, () => offer(column, parameter));
}

export const plainFactors = oncePerColumn((column, parameter) => factorsOf(PLAIN_SHAPES, column, parameter));

function thresholdsOf(column: DesignColumn): number[] {
  const gaps = column.levels.length - 1;
  const count = Math.max(gaps <= MAX_THRESHOLDS ? gaps : MAX_THRESHOLDS / 2, 0);
  const codes = range(count).map((step) => Math.floor(((step + 0.5) * gaps) / count));
  return codes.map((code) => thresholdBetween(column, code, code + 1));
}

/** Searched constants, steps and packet counts. */
export const rareFactors = oncePerColumn((column, parameter) => {
  if (!column.numeric) return [];
  const values = column.levels as number[];
  return [
    ...curvesOf(RARE_SHAPES, values, parameter),
    ...thresholdsOf(column).flatMap((constant): Factor[] => [
      { kind: "above", parameter, constant },
      { kind: "atMost", parameter, constant },
    ]),
    ...packetSizes(values).map((constant): Factor => ({ kind: "packets", parameter, constant, header: 0 })),
  ];
});

/** Counts of packets that hold a header too. They are many, so that only sizes that are powers of two have them. */
export const shiftedPackets = oncePerColumn(({ numeric, levels }, parameter): Factor[] => {
  const lengths = numeric ? (levels as number[]) : [];
  return packetSizes(lengths)
    .filter((size) => Number.isInteger(Math.log2(size)))
    .flatMap((constant) =>
      headerSizes(lengths, constant).map((header) => ({ kind: "packets", parameter, constant, header })),
    );
});

/** The curves of two numbers that are always set. */
export function jointFactors(design: Design, parameter: number, other: number): Factor[] {
  return COMBINATIONS.flatMap((combination) => {
    const partner = { parameter: other, combination };
    const column = argumentColumn(design, parameter, partner);
    const values = column.levels as number[];
    if (!values.every(Number.isFinite)) return [];
    return curvesOf(combination.shapes, values, parameter, partner);
  });
}
