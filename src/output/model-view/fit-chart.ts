import { at, range, unique } from "../../core/arrays.js";
import { extent } from "../../core/statistics.js";
import type { Value } from "../../core/values.js";
import { type PredictOptions, predictAttribute } from "../../model/predict.js";
import type { Prediction } from "../../model/types.js";
import type { Chart, ChartAxis, Layer, Point } from "../plot/chart.js";
import { showSetting, showValue } from "../quantity.js";
import { rowsIn, type Slice } from "./slice.js";
import { type ModelView, numericLevels, type Observations, type ParameterView, withValue } from "./view.js";

const CURVE_STEPS = 120;
/** Measurements and the model stand side by side at a category. */
const CATEGORY_OFFSET = 0.09;
const INTERVAL_LABEL = "95 % interval";

export function parameterAxis(parameter: ParameterView, logarithmic = false): ChartAxis {
  const { name, unit, levels, discrete } = parameter;
  // A parameter keeps the unit in which people pass it, so it takes no prefix.
  const label = unit ? `${name} (${unit})` : name;
  return discrete
    ? { label, categories: levels.map(showValue) }
    : { label, logarithmic, ticks: numericLevels(parameter) };
}

export function valueAxis({ label, attribute }: ModelView, logarithmic = false): ChartAxis {
  return { label, unit: attribute.unit, logarithmic };
}

/** Measured points, with those that the fit left out as crosses. */
export function pointLayers(
  { outlier }: Observations,
  rows: readonly number[],
  pointOf: (row: number) => Point,
  label?: string,
): Layer[] {
  const [kept, left] = [rows.filter((row) => !outlier[row]), rows.filter((row) => outlier[row])];
  const layers: Array<Layer & { kind: "points" }> = [
    { kind: "points", role: "measured", label, points: kept.map(pointOf) },
    { kind: "points", role: "alert", label: "outlier", symbol: "cross", points: left.map(pointOf) },
  ];
  return layers.filter(({ points }) => points.length > 0);
}

/** Where the curve is worked out: evenly along the axis, and only at whole numbers if all levels are whole. */
export function curvePositions(parameter: ParameterView, logarithmic: boolean): number[] {
  const levels = numericLevels(parameter);
  const [low, high] = extent(levels);
  const between = range(CURVE_STEPS).map((step) =>
    logarithmic && low > 0 ? low * (high / low) ** (step / CURVE_STEPS) : low + ((high - low) * step) / CURVE_STEPS,
  );
  // Between a few neighbouring whole numbers, `ceil` and the like would draw teeth that no setting has.
  const isGapless = levels.length > 2 && levels.length === high - low + 1;
  const whole = levels.every(Number.isInteger) && (isGapless || (logarithmic ? low : high - low) >= 8);
  const exact = levels.length <= CURVE_STEPS ? levels : [high];
  return unique([...(whole ? between.map(Math.round) : between), ...exact]).sort((a, b) => a - b);
}

type Predict = (value: Value | undefined, options?: PredictOptions) => Prediction;

function curveLayers(view: ModelView, slice: Slice, predict: Predict): Layer[] {
  const positions = curvePositions(at(view.parameters, slice.across), slice.logarithmicX);
  const curve = positions.map((x) => ({ x, ...predict(x) }));
  const band = curve.flatMap(({ x, low, high }) =>
    low === undefined || high === undefined ? [] : [[x, low, high] as const],
  );
  const layers: Layer[] = [
    {
      kind: "line",
      role: "model",
      label: view.observations && "model",
      points: curve.map(({ x, value }) => [x, value]),
    },
  ];
  if (band.length > 0) layers.unshift({ kind: "band", role: "model", label: INTERVAL_LABEL, points: band });
  if (view.attribute.fitted?.second) {
    const points = positions.map((x): Point => [x, predict(x, { formulaOnly: true }).value]);
    layers.unshift({ kind: "line", role: "model", label: "formula alone", dashed: true, points });
  }
  return layers;
}

function categoryLayers({ levels }: ParameterView, predict: Predict, offset: number): Layer[] {
  const marks = levels.map((level, code) => ({ x: code + offset, ...predict(level) }));
  const strokes = marks.flatMap(
    ({ x, low, high }): Array<[Point, Point]> =>
      low === undefined || high === undefined
        ? []
        : [
            [
              [x, low],
              [x, high],
            ],
          ],
  );
  const layers: Layer[] = [
    { kind: "points", role: "model", label: "model", points: marks.map(({ x, value }) => [x, value]) },
  ];
  return strokes.length > 0 ? [{ kind: "strokes", role: "model", label: INTERVAL_LABEL, strokes }, ...layers] : layers;
}

/** Partial residuals: an observation keeps its error, and takes the slice's prediction in place of its own. */
function partialResiduals({ values, predicted }: Observations): (row: number, prediction: number) => number {
  const byRatio = extent(predicted)[0] > 0;
  return (row, prediction) =>
    byRatio ? (at(values, row) * prediction) / at(predicted, row) : at(values, row) + prediction - at(predicted, row);
}

function observedLayers(
  view: ModelView,
  observations: Observations,
  slice: Slice,
  predict: Predict,
): [under: Layer[], over: Layer[]] {
  const { levels, discrete } = at(view.parameters, slice.across);
  const codes = at(observations.codes, slice.across);
  const xOf = (row: number): number =>
    discrete ? at(codes, row) - CATEGORY_OFFSET * (1 + ((row * 0.618) % 1) - 0.5) : Number(levels[at(codes, row)]);
  const rows = rowsIn(view, observations, slice);
  const over = pointLayers(observations, rows, (row) => [xOf(row), at(observations.values, row)], "measured");
  const inSlice = new Set(rows);
  const others = slice.showOthers
    ? range(codes.length).filter((row) => !inSlice.has(row) && !observations.outlier[row])
    : [];
  if (others.length === 0) return [[], over];
  const predictions = levels.map((level) => predict(level).value);
  const move = partialResiduals(observations);
  const points = others.map((row): Point => [xOf(row), move(row, at(predictions, at(codes, row)))]);
  return [[{ kind: "points", role: "muted", label: "other settings, moved here", points }], over];
}

/** The measurements and the model against one parameter. */
export function fitChart(view: ModelView, slice: Slice): Chart {
  const { observations, attribute } = view;
  const parameter = at(view.parameters, slice.across);
  const predict: Predict = (value, options) =>
    predictAttribute(attribute, withValue(slice.settings, parameter.name, value), options);
  const [under, over] = observations ? observedLayers(view, observations, slice, predict) : [[], []];
  const model = parameter.discrete
    ? categoryLayers(parameter, predict, observations ? CATEGORY_OFFSET : 0)
    : curveLayers(view, slice, predict);
  const fixed = view.parameters.filter(({ name }) => slice.fixed.has(name) && name !== parameter.name);
  return {
    title: `${view.title} against ${parameter.name}`,
    notes: fixed.map(({ name, unit }) => `${name} = ${showSetting(slice.settings.get(name), unit)}`),
    x: parameterAxis(parameter, slice.logarithmicX),
    y: valueAxis(view, slice.logarithmicY),
    layers: [...under, ...model, ...over],
  };
}
