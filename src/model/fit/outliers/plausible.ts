// With few cells, a formula can fit all but one corner of a grid exactly, and that corner then looks like a glitch. A
// Gaussian process knows how little the other cells say about it.
import { at } from "../../../core/arrays.js";
import { mean } from "../../../core/statistics.js";
import { configurationsOf } from "../../design.js";
import { predictorValue, predictorVariance } from "../../second-predictor/predict.js";
import { type Repeats, restored } from "../data/training.js";
import { encode, encodedSubset } from "../second/encode.js";
import { fitProcess, MAX_POINTS_FOR_VARIANCE, tuneProcess } from "../second/gp.js";
import type { Measurements } from "./measurements.js";

/** Tuned on few cells, the process underrates its own variance. */
const MAX_DEVIATIONS = 4;

/** The cells without a kept measurement whose value the kept cells do not rule out. */
export function plausibleCells({ design, all }: Measurements, kept: Repeats, seed: number): Set<number> {
  const lost = [...kept.keys()].filter((cell) => at(kept, cell).length === 0);
  if (lost.length === 0 || design.size > MAX_POINTS_FOR_VARIANCE) return new Set();
  const data = encodedSubset(encode(design, restored(kept, all), kept, seed), (cell) => !lost.includes(cell));
  const process = fitProcess(data, "anova", tuneProcess(data, "anova"), true);
  const configurations = configurationsOf(design);
  return new Set(
    lost.filter((cell) => {
      const expected = predictorValue(process, at(configurations, cell));
      const variance = predictorVariance(process, at(configurations, cell), expected);
      return Math.abs(mean(at(all, cell)) - expected) <= MAX_DEVIATIONS * Math.sqrt(variance);
    }),
  );
}
