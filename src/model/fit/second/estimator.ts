import type { Lookup } from "../../evaluate.js";
import { predictorValue, predictorVariance } from "../../second-predictor/predict.js";
import type { Encoded } from "./encode.js";
import { fitProcess, tuneProcess } from "./gp.js";

export interface ProcessEstimate {
  value: number;
  deviation: number;
}

/** Tuned on few cells, a process underrates its own variance. Only this many of its deviations rule a value out. */
export const MAX_PROCESS_DEVIATIONS = 4;

/** What a Gaussian process expects at a configuration. It assumes no formula, and so can check one. */
export function processEstimator(data: Encoded): (configuration: Lookup) => ProcessEstimate {
  const process = fitProcess(data, "anova", tuneProcess(data, "anova"), true);
  return (configuration) => {
    const value = predictorValue(process, configuration);
    return { value, deviation: Math.sqrt(predictorVariance(process, configuration, value)) };
  };
}
