import { at } from "../../../core/arrays.js";
import { median } from "../../../core/statistics.js";
import type { Configuration, Value } from "../../../core/values.js";
import type { Samples } from "../../dataset/types.js";
import type { Fitted, Prediction } from "../../fitted.js";
import { predictFitted } from "../../predict-fitted.js";
import { samplesWhere } from "../../weights.js";
import { fitSamples } from "../fit.js";
import type { StepListener } from "../learner.js";
import type { LearnerOptions } from "../options.js";

export interface FitJob {
  samples: Samples;
  options: LearnerOptions;
}

/** What a model that never saw a row predicts for it. */
export interface HeldOut extends Prediction {
  /** The index in the samples. */
  row: number;
  /** By the formula alone. */
  formula: number;
  /** The median of the rows that were trained on. */
  static: number;
}

/** A fit to all rows, or one fold of a validation. */
export interface FitTask extends FitJob {
  heldOut?: number[];
}

export type FitOutcome = Fitted | HeldOut[];

/** A thread's answer. An error loses its class on the way, so that ours travel as data. */
export type Reply = { outcome: FitOutcome } | { refusal: string; nextStep?: string; isUsage: boolean };

export type FitSamples = (samples: Samples) => Fitted;

function configurationAt({ parameters, rows }: Samples, row: number): Configuration {
  const configuration = new Map<string, Value>();
  at(rows, row).forEach((value, index) => {
    if (value !== undefined) configuration.set(at(parameters, index), value);
  });
  return configuration;
}

/** Learns from the other rows, search and all, and predicts those held out. */
export function validateFold(samples: Samples, heldOut: readonly number[], learn: FitSamples): HeldOut[] {
  const isHeldOut = new Set(heldOut);
  const training = samplesWhere(samples, (row) => !isHeldOut.has(row));
  const fitted = learn(training);
  const centre = median(training.values);
  return heldOut.map((row) => {
    const configuration = configurationAt(samples, row);
    const prediction = predictFitted(fitted, configuration);
    const formula = fitted.second ? predictFitted(fitted, configuration, { formulaOnly: true }) : prediction;
    return { ...prediction, row, formula: formula.value, static: centre };
  });
}

export function runTask({ samples, options, heldOut }: FitTask, onStep?: StepListener): FitOutcome {
  const learn: FitSamples = (part) => fitSamples(part, options, onStep);
  return heldOut ? validateFold(samples, heldOut, learn) : learn(samples);
}
