// The plots that show whether a model can be trusted.
import { at, groupBy, range } from "../../core/arrays.js";
import { extent, quantileOfSorted } from "../../core/statistics.js";
import type { Box, Chart, ChartAxis, Point } from "../plot/chart.js";
import { showNumber, showValue } from "../quantity.js";
import { parameterAxis, pointLayers, valueAxis } from "./fit-chart.js";
import { spansDecades } from "./slice.js";
import type { ModelView, Observations, ParameterView } from "./view.js";

const ORDER_AXIS: ChartAxis = { label: "observation", whole: true };
/** A residual this small beside its value is the arithmetic's own. */
const EXACT = 1e-10;
const SECOND_PREDICTOR_NOTE = "the second predictor is further off on new data";
const MAX_BOXES = 12;
const BOXES_OF_RANGES = 5;
/** Tukey's whiskers end at the last value within this many interquartile ranges of the box. */
const WHISKER_IQRS = 1.5;

export function residualChart(view: ModelView, observations: Observations): Chart {
  const { values, predicted, order } = observations;
  const [min, max] = extent(predicted);
  const relative = min > 0;
  const residualOf = (row: number): number => {
    const residual = at(values, row) - at(predicted, row);
    if (Math.abs(residual) <= EXACT * Math.abs(at(values, row))) return 0;
    return relative ? (100 * residual) / at(predicted, row) : residual;
  };
  // One prediction for all would give a single stripe.
  const varies = max > min;
  const pointOf = (row: number): Point => [varies ? at(predicted, row) : at(order, row) + 1, residualOf(row)];
  return {
    title: `${view.title}: residuals`,
    notes: view.attribute.fitted?.second ? [SECOND_PREDICTOR_NOTE] : [],
    x: varies ? { ...valueAxis(view, spansDecades(predicted)), label: "predicted" } : ORDER_AXIS,
    y: { label: "measured − predicted", unit: relative ? "%" : view.attribute.unit, centred: true },
    layers: [
      ...pointLayers(observations, range(order.length), pointOf),
      { kind: "rule", role: "model", axis: "y", at: 0 },
    ],
  };
}

export function orderChart(view: ModelView, observations: Observations): Chart {
  const { values, order } = observations;
  return {
    title: `${view.title} in the order measured`,
    x: ORDER_AXIS,
    y: valueAxis(view, spansDecades(values)),
    layers: pointLayers(observations, range(order.length), (row) => [at(order, row) + 1, at(values, row)]),
  };
}

export function boxOf(x: number, values: readonly number[]): { box: Box; beyond: Point[] } {
  const sorted = Float64Array.from(values).sort();
  const [first, median, third] = [0.25, 0.5, 0.75].map((share) => quantileOfSorted(sorted, share)) as [
    number,
    number,
    number,
  ];
  const reach = WHISKER_IQRS * (third - first);
  const isNear = (value: number): boolean => value >= first - reach && value <= third + reach;
  const [low, high] = extent(values.filter(isNear));
  return {
    box: { x, quartiles: [first, median, third], whiskers: [Math.min(low, first), Math.max(high, third)] },
    beyond: values.filter((value) => !isNear(value)).map((value) => [x, value]),
  };
}

/** The name of each level's box. Many numbers share a few boxes. */
function boxNames({ levels, discrete }: ParameterView): string[] {
  if (discrete || levels.length <= MAX_BOXES) return levels.map(showValue);
  const count = levels.filter((level) => level !== undefined).length;
  const lastBeside = (code: number): number => {
    const box = Math.floor((code * BOXES_OF_RANGES) / count);
    return Number(levels[Math.ceil(((box + 1) * count) / BOXES_OF_RANGES) - 1]);
  };
  const bound = (value: number): string => (Number.isInteger(value) ? showValue(value) : showNumber(value));
  return levels.map((level, code) => (level === undefined ? showValue(level) : `≤${bound(lastBeside(code))}`));
}

/** All observations, in a box for each level of a parameter, or in one box. */
export function boxChart(view: ModelView, { values, codes }: Observations, across: number | undefined): Chart {
  const parameter = across === undefined ? undefined : at(view.parameters, across);
  const names = parameter ? boxNames(parameter) : ["all"];
  const codeOf = (row: number): number => (across === undefined ? 0 : at(at(codes, across), row));
  const rows = range(values.length).sort((a, b) => codeOf(a) - codeOf(b));
  const groups = groupBy(rows, (row) => at(names, codeOf(row)));
  const boxes = [...groups.values()].map((members, x) =>
    boxOf(
      x,
      members.map((row) => at(values, row)),
    ),
  );
  return {
    title: `${view.title}: spread${parameter ? ` by ${parameter.name}` : ""}`,
    x: { label: parameter ? parameterAxis(parameter).label : "", categories: [...groups.keys()] },
    y: valueAxis(view, spansDecades(values)),
    layers: [
      { kind: "boxes", role: "measured", boxes: boxes.map(({ box }) => box) },
      { kind: "points", role: "measured", points: boxes.flatMap(({ beyond }) => beyond) },
    ],
  };
}
