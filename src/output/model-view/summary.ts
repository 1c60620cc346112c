import { at, range, thinnedWithEnds } from "../../core/arrays.js";
import { extent, median } from "../../core/statistics.js";
import type { Lookup } from "../../model/evaluate.js";
import { predictAttribute } from "../../model/predict.js";
import type { AttributeModel, Errors, Prediction, Quality } from "../../model/types.js";
import { errorMetricFor, RELATIVE } from "../../model/verdict.js";
import { MIN_PERCENT, showNumber, showPercent, showQuantity, showRange } from "../quantity.js";
import type { ModelEntry } from "./build-view.js";
import { configurationAt, inputsOf, type ModelView, type ParameterView } from "./view.js";

/** A model in a few words, for a table's row. */
export interface Summary {
  /** The prediction, or its range over the known configurations. */
  value: string;
  /** How far the 95 % prediction interval reaches to either side. */
  interval: string;
  /** The error that the verdict rests on. */
  error: string;
}

const MAX_TEST_POINTS = 200;
/** One figure stands for all intervals only if none is more than this many times as wide. */
const MAX_ABOVE_TYPICAL = 2;
const MAX_COMBINATIONS = 20_000;
export const NOT_KNOWN = "–";

/** The errors that say most about new configurations. */
export function errorsOf({ validation, training }: Quality): Errors {
  return validation ?? training;
}

/** Errors in percent, by the measure and on the data that the verdict rests on. */
interface JudgedErrors {
  model: number;
  formula?: number;
  static: number;
  noiseFloor?: number;
  heldOut: boolean;
  /** Where the values reach 0, errors are shares of their mean size, and not each of its own value. */
  ofMeanSize: boolean;
}

/** A second predictor can follow its observations as closely as it likes, so the trial that chose it judges it. */
export function judgedErrors({ quality, fitted, samples }: AttributeModel): JudgedErrors | undefined {
  if (!quality) return undefined;
  const { validation, noiseFloor } = quality;
  const metric = samples ? errorMetricFor(samples.values) : RELATIVE;
  const { model, formula, static: constant } = errorsOf(quality);
  const second = validation ? undefined : fitted?.second;
  return {
    model: second ? 100 * second.error : metric.percentOf(model),
    formula: second ? 100 * second.formulaError : formula && metric.percentOf(formula),
    static: metric.percentOf(constant),
    noiseFloor: noiseFloor && metric.percentOf(noiseFloor),
    heldOut: Boolean(validation ?? second),
    ofMeanSize: metric !== RELATIVE,
  };
}

/** Every combination of the parameters' levels, or undefined if there are none or too many. */
function combinations(parameters: readonly ParameterView[]): Lookup[] | undefined {
  const count = parameters.reduce((product, { levels }) => product * levels.length, 1);
  if (count === 0 || count > MAX_COMBINATIONS) return undefined;
  return range(count).map((index) => {
    let rest = index;
    return new Map(
      parameters.map(({ name, levels }) => {
        const level = levels[rest % levels.length];
        rest = Math.floor(rest / levels.length);
        return [name, level];
      }),
    );
  });
}

function testPointsOf(view: ModelView): Lookup[] | undefined {
  const { observations } = view;
  if (!observations) return combinations(inputsOf(view));
  return thinnedWithEnds(range(observations.order.length), MAX_TEST_POINTS).map((row) =>
    configurationAt(view, observations, row),
  );
}

function plusOrMinus(reach: string): string {
  return reach.startsWith("<") ? reach : `±\u00A0${reach}`;
}

/** In percent or in the unit, whichever is about the same for all predictions. If neither is, a range. */
function intervalText(predictions: readonly Prediction[], unit: string | undefined): string {
  const bounded = predictions.filter(({ low, high }) => low !== undefined && high !== undefined);
  if (bounded.length === 0) return NOT_KNOWN;
  const halves = bounded.map(({ low = 0, high = 0 }) => (high - low) / 2);
  const percents = bounded.map(({ value }, index) => (100 * at(halves, index)) / Math.abs(value));
  const isAlike = (reaches: number[]): boolean => extent(reaches)[1] <= MAX_ABOVE_TYPICAL * median(reaches);
  // A percentage says little of a value that is near zero.
  const isRelative = percents.every((percent) => percent < 100);
  if (isRelative && (isAlike(percents) || extent(percents)[1] < MIN_PERCENT))
    return plusOrMinus(showPercent(median(percents)));
  if (isAlike(halves)) return plusOrMinus(showQuantity(median(halves), unit, 2));
  if (!isRelative) return plusOrMinus(showRange(...extent(halves), unit, 2));
  const [narrowest, widest] = extent(percents);
  return plusOrMinus(`${showNumber(narrowest, 2)} – ${showPercent(widest)}`);
}

export function summarise({ attribute, view }: ModelEntry): Summary {
  const predictions = testPointsOf(view)?.map((probe) => predictAttribute(attribute, probe)) ?? [];
  const values = view.observations?.predicted ?? predictions.map(({ value }) => value);
  const judged = judgedErrors(attribute);
  return {
    value: values.length > 0 ? showRange(...extent(values), attribute.unit) : "varies",
    interval: intervalText(predictions, attribute.unit),
    // An unchecked model may fit its own observations alone, so its error on them would be biased low.
    error: judged && attribute.quality?.verdict.grade !== "unchecked" ? showPercent(judged.model) : NOT_KNOWN,
  };
}

/** The titles, and a row for each model. Without observations, there is only its value to give. */
export function summaryTable(entries: readonly ModelEntry[]): [titles: string[], ...rows: string[][]] {
  const width = entries.some(({ attribute }) => attribute.quality) ? undefined : 2;
  const rows = entries.map((entry) => {
    const { value, interval, error } = summarise(entry);
    return [entry.view.title, value, interval, error, entry.attribute.quality?.verdict.grade ?? NOT_KNOWN];
  });
  return [
    ["Model", "Value", "95 % interval", "Error", "Verdict"].slice(0, width),
    ...rows.map((row) => row.slice(0, width)),
  ];
}

export function relevantParameterNames(view: ModelView): string[] {
  return inputsOf(view).map(({ name }) => name);
}
