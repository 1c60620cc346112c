// The learners that a second predictor may average.
import { at } from "../../../core/arrays.js";
import { mean } from "../../../core/statistics.js";
import { predictorValue, predictorVariance } from "../../second-predictor/predict.js";
import type { Predictor } from "../../second-predictor/schema.js";
import { type Repeats, restored } from "../data/training.js";
import { type HeldOutPredictions, heldOutPredictions, type InnerFold } from "../held-out.js";
import { type Encoded, encodedSample, encodedSubset } from "./encode.js";
import {
  fitProcess,
  type KernelName,
  leaveOneOutResiduals,
  MAX_POINTS_FOR_VARIANCE,
  tuneProcess,
  tuneQuickly,
} from "./gp.js";

export interface Member {
  heldOut: HeldOutPredictions;
  /** Fits it to all of the data. */
  fit(): Predictor;
}

/** Up to this many points, tuning on the held-out ones would bias their errors low, so each fold is tuned alone. */
const MAX_POINTS_TO_RETUNE = 120;
const POINTS_TO_FIT_QUICKLY = 800;

export function validatedMember(
  data: Encoded,
  folds: readonly InnerFold[],
  learn: (part: Encoded) => Predictor,
): Member {
  const heldOut = heldOutPredictions(
    folds,
    folds.map(({ cells }) => {
      const hidden = new Set(cells);
      const predictor = learn(encodedSubset(data, (cell) => !hidden.has(cell)));
      return (configuration) => {
        const value = predictorValue(predictor, configuration);
        return [value, predictorVariance(predictor, configuration, value)];
      };
    }),
  );
  return { heldOut, fit: () => learn(data) };
}

export function processMember(data: Encoded, folds: readonly InnerFold[], kernel: KernelName): Member {
  const size = data.points.length;
  const shared = size > MAX_POINTS_TO_RETUNE ? tuneProcess(data, kernel) : undefined;
  return validatedMember(data, folds, (part) =>
    fitProcess(part, kernel, shared ?? tuneProcess(part, kernel), size <= MAX_POINTS_FOR_VARIANCE),
  );
}

/** A process on a sample, which tells whether one on all points is worth its time. */
export function pilotMember(data: Encoded, folds: readonly InnerFold[]): Member {
  const hyperparameters = tuneQuickly(data);
  return validatedMember(data, folds, (part) =>
    fitProcess(encodedSample(part, POINTS_TO_FIT_QUICKLY), "radial", hyperparameters),
  );
}

/**
 * `kept`, with the outlying cells that a Gaussian process predicts far better from all the others than the formula does.
 * They follow a pattern, and were only beyond the formula.
 */
export function withExplainedOutliers(data: Encoded, all: Repeats, kept: Repeats, byFormula: Float64Array): Repeats {
  const isOutlier = (cell: number): boolean => at(kept, cell).length === 0;
  if (!data.cells.some(isOutlier)) return kept;
  const residuals = leaveOneOutResiduals(data, tuneQuickly(encodedSubset(data, (cell) => !isOutlier(cell))));
  const whole = restored(kept, all);
  const explained = new Set(
    data.cells.filter((cell, point) => {
      const [measured, residual] = [mean(at(whole, cell)), at(residuals, point)];
      const error = data.logarithmic ? measured * Math.expm1(-residual) : residual;
      return Math.abs(error) < Math.abs(at(byFormula, cell) - measured) / 2;
    }),
  );
  return kept.map((values, cell) => (explained.has(cell) ? at(whole, cell) : values));
}
