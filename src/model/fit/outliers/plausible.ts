// With few cells, a formula can fit all but one corner of a grid exactly, and that corner then looks like a glitch. A
// Gaussian process knows how little the other cells say about it.
import { at } from "../../../core/arrays.js";
import { mean } from "../../../core/statistics.js";
import { configurationsOf } from "../../design.js";
import { type Repeats, restored } from "../data/training.js";
import { encode, encodedSubset } from "../second/encode.js";
import { MAX_PROCESS_DEVIATIONS, processEstimator } from "../second/estimator.js";
import { MAX_POINTS_FOR_VARIANCE } from "../second/gp.js";
import type { Measurements } from "./measurements.js";

/** The cells without a kept measurement whose value the kept cells do not rule out. */
export function plausibleCells({ design, all }: Measurements, kept: Repeats, seed: number): Set<number> {
  const lost = [...kept.keys()].filter((cell) => at(kept, cell).length === 0);
  if (lost.length === 0 || design.size > MAX_POINTS_FOR_VARIANCE) return new Set();
  const data = encodedSubset(encode(design, restored(kept, all), kept, seed), (cell) => !lost.includes(cell));
  const estimateAt = processEstimator(data);
  const configurations = configurationsOf(design);
  return new Set(
    lost.filter((cell) => {
      const { value, deviation } = estimateAt(at(configurations, cell));
      return Math.abs(mean(at(all, cell)) - value) <= MAX_PROCESS_DEVIATIONS * deviation;
    }),
  );
}
