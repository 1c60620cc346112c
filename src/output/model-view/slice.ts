import { at, groupBy, range, thinnedWithEnds, unique } from "../../core/arrays.js";
import { extent, median } from "../../core/statistics.js";
import type { Value } from "../../core/values.js";
import { predictAttribute } from "../../model/predict.js";
import { configurationAt, inputsOf, type ModelView, numericLevels, type Observations, withValue } from "./view.js";

/** A cut through a model along one parameter. */
export interface Slice {
  /** The index of the parameter on the horizontal axis. */
  across: number;
  /** The configuration that the model is drawn for. */
  settings: Map<string, Value | undefined>;
  /** The parameters in which an observation must agree with `settings` to belong to the slice. */
  fixed: Set<string>;
  /** Also show the other observations, moved by what the model says that their settings change. */
  showOthers: boolean;
  logarithmicX: boolean;
  logarithmicY: boolean;
}

/** Values that span this ratio read better on a logarithmic axis. */
const WIDE_RATIO = 30;
const STEEP_RATIO = 10;
const MAX_TEST_POINTS = 20;

export function spansDecades(values: ArrayLike<number>): boolean {
  const [low, high] = extent(values);
  return low > 0 && high / low >= WIDE_RATIO && median(values) < (low + high) / 4;
}

/** The parameters that a model can be plotted against, by index. */
export function plottable({ parameters }: ModelView): number[] {
  return range(parameters.length).filter((index) => at(parameters, index).levels.length > 1);
}

/** A curve shows more than a few categories do, so a number is preferred among the parameters that matter. */
export function firstAcross(view: ModelView): number | undefined {
  const candidates = plottable(view);
  const drawsCurve = (index: number): boolean => {
    const { matters, discrete, levels } = at(view.parameters, index);
    return matters && !discrete && levels.length > 2;
  };
  return candidates.slice(0, 3).find(drawsCurve) ?? candidates[0];
}

export function rowsIn(view: ModelView, { codes, order }: Observations, slice: Slice): number[] {
  const wanted = view.parameters.flatMap(({ name, levels }, column) =>
    slice.fixed.has(name) && column !== slice.across
      ? [{ column: at(codes, column), code: levels.indexOf(slice.settings.get(name)) }]
      : [],
  );
  return range(order.length).filter((row) => wanted.every(({ column, code }) => column[row] === code));
}

/** The observations that agree in all else that matters, and among them cover most levels of one parameter. */
function largestGroup(
  view: ModelView,
  { codes, order }: Observations,
  across: number,
): { rows: number[]; levels: number } {
  const others = codes.filter((_, column) => column !== across && at(view.parameters, column).matters);
  const groups = [...groupBy(range(order.length), (row) => others.map((column) => column[row]).join()).values()];
  return groups
    .map((rows) => ({ rows, levels: unique(rows.map((row) => at(codes, across)[row])).length }))
    .reduce((best, group) => ((group.levels - best.levels || group.rows.length - best.rows.length) > 0 ? group : best));
}

/** A configuration to start from: a measured one where there are observations. */
export function typicalSettings(view: ModelView, across = firstAcross(view)): Map<string, Value | undefined> {
  const { observations, parameters } = view;
  if (!observations) return new Map(parameters.map(({ name, levels }) => [name, levels[levels.length >> 1]]));
  const rows = across === undefined ? [0] : largestGroup(view, observations, across).rows;
  return configurationAt(view, observations, at(rows, 0));
}

/** The slice along a parameter that shows most of the observations. */
export function sliceAlong(view: ModelView, across: number): Slice {
  const { observations, parameters } = view;
  const parameter = at(parameters, across);
  const group = observations && largestGroup(view, observations, across);
  const logarithmicX = !parameter.discrete && spansDecades(numericLevels(parameter));
  const settings = typicalSettings(view, across);
  const [low, high] = extent(
    thinnedWithEnds(logarithmicX ? numericLevels(parameter) : [], MAX_TEST_POINTS).map(
      (level) => predictAttribute(view.attribute, withValue(settings, parameter.name, level)).value,
    ),
  );
  return {
    across,
    settings,
    fixed: new Set(inputsOf(view).map(({ name }) => name)),
    showOthers: group !== undefined && (group.levels < 0.75 * parameter.levels.length || group.rows.length < 8),
    logarithmicX,
    // With only the horizontal axis logarithmic, a straight line would look like explosive growth.
    logarithmicY: logarithmicX && low > 0 && high >= STEEP_RATIO * low,
  };
}
