import { at, range } from "../../core/arrays.js";
import { mean } from "../../core/statistics.js";
import type { Lookup } from "../evaluate.js";
import { configurationsOf } from "./data/design.js";
import { type Training, trainingSubset } from "./data/training.js";
import { dealInto } from "./parallel/folds.js";
import type { Trial } from "./spread.js";

/** Learns from the given cells of a training, and returns how to predict. */
export type Attempt = (part: Training, cells: number[]) => (configuration: Lookup) => [value: number, variance: number];

const MOST_HELD_OUT = 5000;

/** The cells that a fit holds out to judge itself: ten folds of few, five of more, and a single fifth of many. */
export function innerFolds({ design }: Training, seed: number): number[][] {
  const folds = dealInto(design.size, design.size <= 60 ? 10 : 5, seed);
  const isLarge = design.size > 1000 || design.size * design.columns.length > 50_000;
  return isLarge ? [at(folds, 0).slice(0, MOST_HELD_OUT)] : folds;
}

/** The trial lists the cells fold by fold. */
export function runTrial(training: Training, folds: number[][], attempt: Attempt): Trial {
  const configurations = configurationsOf(training.design);
  const predictions = folds.flatMap((fold) => {
    const isHeldOut = new Set(fold);
    const cells = range(training.design.size).filter((cell) => !isHeldOut.has(cell));
    const predict = attempt(trainingSubset(training, cells), cells);
    return fold.map((cell) => predict(at(configurations, cell)));
  });
  return {
    repeats: folds.flat().map((cell) => at(training.repeats, cell)),
    predicted: new Float64Array(predictions.map(([value]) => value)),
    variance: new Float64Array(predictions.map(([, variance]) => variance)),
  };
}

export function trialSubset({ repeats, predicted, variance }: Trial, keeps: (index: number) => boolean): Trial {
  const filter = (_: unknown, index: number): boolean => keeps(index);
  return { repeats: repeats.filter(filter), predicted: predicted.filter(filter), variance: variance.filter(filter) };
}

/** Each cell's symmetric relative error, as a share. */
export function errorsOf({ repeats, predicted }: Trial): Float64Array {
  return predicted.map((expected, cell) => {
    const measured = mean(at(repeats, cell));
    return expected === measured ? 0 : (2 * Math.abs(expected - measured)) / (Math.abs(expected) + Math.abs(measured));
  });
}
