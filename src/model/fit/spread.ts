import { at } from "../../core/arrays.js";
import { criticalT } from "../../core/distributions.js";
import { mean, quantile, sum } from "../../core/statistics.js";
import { configurationsOf, type Design, isSwitch, predictionsOf, varies } from "../design.js";
import type { Spread } from "../fitted.js";
import { leafVariance } from "../leaf-variance.js";
import { fitNoiseShape, scaleAt, varianceUnder } from "./data/noise.js";
import { type Repeats, scatterAround, type Training } from "./data/training.js";
import type { Learned } from "./learner.js";
import { measuredPart, type Validation } from "./trial.js";

const COVERAGE = 0.95;
/** With fewer cells no order statistic reaches the coverage. */
const MIN_FOR_QUANTILE = 19;
/**
 * A product line's error is a few jumps, one for each interaction that the sum lacks, and few builds often show none of
 * them. With this many, the interval is twice as wide as the held-out errors say.
 */
const FEW_BUILDS = 16;
const CELLS_FOR_SHARE = 50;

const isPositive = (repeats: Repeats): boolean => repeats.every((values) => values.every((value) => value > 0));

function deviationOf(repeats: Repeats, predicted: Float64Array, inflation = 1): Pick<Spread, "absolute" | "relative"> {
  const scatter = scatterAround(repeats, predicted);
  const shape = fitNoiseShape(scatter);
  const deviation = Math.sqrt(inflation * varianceUnder(shape, scatter));
  return { absolute: deviation * shape.absolute, relative: deviation * shape.relative };
}

/** Scales an ensemble's summed variances to what least squares has on average: one measurement's, times size / rows. */
function leafShareOf({ node, size }: Learned, training: Training, noise: number[]): number {
  if (node.type !== "ensemble") return 1;
  const stride = Math.ceil(noise.length / CELLS_FOR_SHARE);
  const claimed = configurationsOf(training.design).flatMap((configuration, cell) =>
    cell % stride === 0 && at(noise, cell) > 0 ? [leafVariance(node, configuration) / at(noise, cell) ** 2] : [],
  );
  return sum(claimed) > 0 ? Math.min(size / sum(training.count) / mean(claimed), 1) : 0;
}

/** From the residuals, as least squares gives it. It is right if the model's form is. */
export function spreadOfResiduals(learned: Learned, training: Training): Spread | undefined {
  const rows = sum(training.count);
  const freedom = rows - learned.size;
  if (freedom < 1) return undefined;
  const predicted = predictionsOf(learned.node, training.design);
  const deviation = deviationOf(training.repeats, predicted, rows / freedom);
  const leafShare = leafShareOf(learned, training, [...predicted.map((value) => scaleAt(deviation, value))]);
  return { ...deviation, leafShare, factor: criticalT(freedom), positive: isPositive(training.repeats) };
}

/** From held-out errors, by their quantile as in conformal prediction. It holds whatever the model's form. */
export function spreadOfTrial(trial: Validation, design: Design, kept: Repeats, leafShare: number): Spread {
  const { cells: heldOut, predicted, variance } = measuredPart(trial, kept);
  const repeats = heldOut.map((cell) => at(kept, cell));
  const deviation = deviationOf(repeats, predicted);
  const distances = repeats.flatMap((values, cell) => {
    const expected = at(predicted, cell);
    const unit = Math.sqrt(scaleAt(deviation, expected) ** 2 + leafShare * at(variance, cell));
    return values.map((value) => (unit > 0 ? Math.abs(value - expected) / unit : 0));
  });
  const cells = repeats.length;
  // A new cell falls below the k-th of n held-out ones with the chance k / (n + 1).
  const position = (COVERAGE * (cells + 1) * distances.length) / cells - 1;
  const covering = quantile(distances, Math.min(position / Math.max(distances.length - 1, 1), 1));
  const factor = cells < MIN_FOR_QUANTILE ? Math.max(covering, criticalT(cells)) : covering;
  const onlyOptions = design.isBuildSize || design.columns.filter(varies).every(isSwitch);
  const doubt = onlyOptions ? 1 + (FEW_BUILDS / cells) ** 2 : 1;
  return { ...deviation, leafShare, factor: doubt * factor, positive: isPositive(kept) };
}
