import { at } from "../../core/arrays.js";
import { mean } from "../../core/statistics.js";
import { configurationsOf, type Design } from "../design.js";
import type { Lookup } from "../evaluate.js";
import { MAX_VALUE, type Repeats, type Training } from "./data/training.js";
import { dealInto } from "./parallel/folds.js";

/** Cells that a fit holds out to judge itself, and what it may learn from meanwhile. */
export interface InnerFold {
  training: Training;
  cells: number[];
  configurations: Lookup[];
}

/** Predictions for cells by models that never saw them. */
export interface HeldOutPredictions {
  cells: number[];
  predicted: Float64Array;
  /** What each model said of its own variance there. */
  variance: Float64Array;
}

export type Predict = (configuration: Lookup) => [value: number, variance: number];

const MAX_HELD_OUT = 5000;

/** A fold may predict a cell far outside its own range, and the square of that must stay finite. */
const bounded = (value: number): number => (Math.abs(value) < MAX_VALUE ? value : MAX_VALUE);

/** Ten folds of few cells, five of more, and a single fifth of many. */
export function innerFolds(
  design: Design,
  seed: number,
  without: (cells: ReadonlySet<number>) => Training,
): InnerFold[] {
  const parts = dealInto(design.size, design.size <= 60 ? 10 : 5, seed);
  const isLarge = design.size > 1000 || design.size * design.columns.length > 50_000;
  const all = configurationsOf(design);
  return (isLarge ? [at(parts, 0).slice(0, MAX_HELD_OUT)] : parts).map((cells) => ({
    training: without(new Set(cells)),
    cells,
    configurations: cells.map((cell) => at(all, cell)),
  }));
}

/** `predictors` holds one for each fold. */
export function heldOutPredictions(folds: readonly InnerFold[], predictors: readonly Predict[]): HeldOutPredictions {
  const predictions = folds.flatMap(({ configurations }, fold) => configurations.map(at(predictors, fold)));
  return {
    cells: folds.flatMap(({ cells }) => cells),
    predicted: new Float64Array(predictions.map(([value]) => bounded(value))),
    variance: new Float64Array(predictions.map(([, variance]) => bounded(Math.sqrt(variance)) ** 2)),
  };
}

export function crossValidated(
  folds: readonly InnerFold[],
  learn: (training: Training) => Predict,
): HeldOutPredictions {
  return heldOutPredictions(
    folds,
    folds.map(({ training }) => learn(training)),
  );
}

/** The predictions without the cells that have no measurement. */
export function measuredPart({ cells, predicted, variance }: HeldOutPredictions, repeats: Repeats): HeldOutPredictions {
  const isMeasured = (_: unknown, index: number): boolean => at(repeats, at(cells, index)).length > 0;
  return {
    cells: cells.filter(isMeasured),
    predicted: predicted.filter(isMeasured),
    variance: variance.filter(isMeasured),
  };
}

/** Each cell's symmetric relative error. Where values straddle 0 that says nothing, and the mean size is the unit. */
export function errorsOf({ cells, predicted }: HeldOutPredictions, repeats: Repeats): Float64Array {
  const values = cells.map((cell) => mean(at(repeats, cell)));
  const straddles = values.some((value) => value < 0) && values.some((value) => value > 0);
  const typical = mean(values.map(Math.abs));
  return predicted.map((expected, index) => {
    const measured = at(values, index);
    const unit = straddles ? typical : (Math.abs(expected) + Math.abs(measured)) / 2;
    return expected === measured ? 0 : Math.abs(expected - measured) / unit;
  });
}

export function meanError(heldOut: HeldOutPredictions, repeats: Repeats): number {
  return mean(errorsOf(measuredPart(heldOut, repeats), repeats));
}
