import { at } from "../../../core/arrays.js";
import { mean, sum } from "../../../core/statistics.js";
import { configurationsOf, type Design, predictionsOf } from "../../design.js";
import { leafVariance } from "../../leaf-variance.js";
import { fitNoiseShape, type NoiseShape, scaleAt } from "../data/noise.js";
import { type Repeats, restored, scatterAround, type Training, trainingOf } from "../data/training.js";
import type { Learn, Learned } from "../learner.js";
import type { Measurements } from "./measurements.js";
import { CLOSE_TO_MODEL, likelyOutliers, MAX_OUTLYING_SHARE } from "./median-polish.js";
import { plausibleCells } from "./plausible.js";
import { limitWithTicks, outlierLimit } from "./repeats.js";

/** A model, and the measurements that it rests on. */
export interface Round {
  kept: Repeats;
  training: Training;
  learned: Learned;
  /** For every cell, kept or not. */
  predicted: Float64Array;
}

const MAX_ROUNDS = 4;
/** Weights that differ by less than this share on average would choose the same terms. */
const SAME_WEIGHTS = 0.08;
/** How many standard errors of its own a model is allowed before it contradicts a measurement. */
const MODEL_DEVIATIONS = 5;
const MIN_FOR_REFIT = 2;
/** Two fits' deviations differ by this ratio by chance. */
const CHANCE_RATIO = 1.25;
/** How unlikely a glitch is, as a deviance. */
const OUTLIER_COST = 12;

/** Repetitions that agree are no outliers, whatever a model says. */
function isConfirmed({ all, screened }: Measurements, cell: number): boolean {
  const agreeing = at(screened, cell).length;
  return agreeing >= 3 || (agreeing === 2 && at(all, cell).length === 2);
}

export function roundOf(design: Design, kept: Repeats, training: Training, learn: Learn): Round {
  const learned = learn(training);
  return { kept, training, learned, predicted: predictionsOf(learned.node, design) };
}

function scaledResiduals(repeats: Repeats, predicted: Float64Array, shape: NoiseShape): number[] {
  return repeats.flatMap((values, cell) => {
    const expected = at(predicted, cell);
    return values.map((value) => (value - expected) / scaleAt(shape, expected));
  });
}

function limitOf({ kept, training, learned, predicted }: Round, shape: NoiseShape): number {
  const errors = scaledResiduals(kept, predicted, shape);
  const dof = errors.length - learned.size;
  // A search fits some of the noise as well, so only half of the degrees of freedom count.
  const limit = outlierLimit(errors, (training.design.size - learned.size) / 2);
  return Math.max(limit * Math.sqrt(errors.length / Math.max(dof, 1)), CLOSE_TO_MODEL);
}

/** The measurements that are no outliers under a round's model. */
function inliersOf(measurements: Measurements, round: Round, shape: NoiseShape): Repeats {
  const { design, all, screened } = measurements;
  const isSettled = !measurements.rejectsByModel || all.every((_, cell) => isConfirmed(measurements, cell));
  if (isSettled) return restored(screened, all);
  const limit = limitWithTicks(limitOf(round, shape), scaledResiduals(all, round.predicted, shape));
  const configurations = configurationsOf(design);
  const kept = all.map((values, cell) => {
    if (isConfirmed(measurements, cell)) return at(screened, cell);
    const expected = at(round.predicted, cell);
    const allowed = limit * scaleAt(shape, expected);
    if (values.length === at(screened, cell).length && Math.abs(at(values, 0) - expected) <= allowed) return values;
    const uncertainty = MODEL_DEVIATIONS * Math.sqrt(leafVariance(round.learned.node, at(configurations, cell)));
    const close = values.filter((value) => Math.abs(value - expected) <= Math.hypot(allowed, uncertainty));
    const majority = at(screened, cell);
    return majority.length >= 2 && (close.length === 0 || close.includes(at(majority, 0))) ? majority : close;
  });
  const isTooMany = lostCells(kept) > Math.max(2 * MAX_OUTLYING_SHARE * design.size, 1);
  return isTooMany ? restored(kept, all) : kept;
}

const lostCells = (kept: Repeats): number => kept.filter(({ length }) => length === 0).length;
const isSame = (a: Repeats, b: Repeats): boolean =>
  a.every((values, cell) => values.length === at(b, cell).length && values[0] === at(b, cell)[0]);

/** The next round's measurements and weights, or nothing if they would be this round's. */
function reweighted(measurements: Measurements, round: Round): Pick<Round, "kept" | "training"> | undefined {
  const { predicted, training: old } = round;
  const kept = inliersOf(measurements, round, old.shape);
  const isKnown = old.noise.variance > 0 && old.noise.dof >= old.design.size / 2;
  const scatter = scatterAround(kept, predicted);
  const isExact = sum(scatter.squares) <= 1e-20 * sum(predicted.map((value) => value * value));
  const shape = isKnown || isExact ? old.shape : fitNoiseShape(scatter);
  const training = trainingOf(measurements.design, kept, { shape, predicted });
  if (!isSame(kept, round.kept)) return { kept, training };
  const shift = mean(training.scale.map((scale, cell) => Math.abs(Math.log(scale / at(old.scale, cell)))));
  return shift > SAME_WEIGHTS ? { kept, training } : undefined;
}

function iterated(measurements: Measurements, first: Round, learn: Learn): Round {
  let round = first;
  for (let count = 1; count < MAX_ROUNDS; count++) {
    const next = reweighted(measurements, round);
    if (!next) break;
    const isOnlyWeights = isSame(next.kept, round.kept);
    round = roundOf(measurements.design, next.kept, next.training, round.learned.resumeOn ?? learn);
    if (isOnlyWeights && count > 1) break;
  }
  return round;
}

/**
 * Whether a fit with the outliers in explains more of them than it adds numbers, and by enough to make up for its
 * larger residuals.
 */
function isRefitBetter(measurements: Measurements, round: Round, refit: Round): boolean {
  const { shape, design } = round.training;
  const explained = lostCells(round.kept) - lostCells(inliersOf(measurements, refit, shape));
  const gain = explained - (refit.learned.size - round.learned.size);
  const deviationRatio = limitOf(refit, shape) / limitOf(round, shape) / CHANCE_RATIO;
  return explained >= MIN_FOR_REFIT && gain > 0 && 2 * design.size * Math.log(deviationRatio) <= OUTLIER_COST * gain;
}

function withoutOutliers(measurements: Measurements, learn: Learn): Round {
  const { design, all, screened, rejectsByModel } = measurements;
  const isUnconfirmed = (cell: number): boolean => rejectsByModel && !isConfirmed(measurements, cell);
  const values = screened.map((some) => (some.length > 0 ? mean(some) : undefined));
  const likely = all.some((_, cell) => isUnconfirmed(cell)) ? likelyOutliers(design, values) : new Set<number>();
  const inliers = screened.map((some, cell) => (likely.has(cell) && isUnconfirmed(cell) ? [] : some));
  const kept = lostCells(inliers) < design.size ? inliers : all;
  const round = iterated(measurements, roundOf(design, kept, trainingOf(design, kept), learn), learn);
  if (lostCells(round.kept) < MIN_FOR_REFIT) return round;
  // What looked like outliers may be a small region with a law of its own, which a search can find only with them in.
  const whole = restored(round.kept, all);
  const { shape } = round.training;
  const refit = roundOf(design, whole, trainingOf(design, whole, { shape, predicted: round.predicted }), learn);
  return isRefitBetter(measurements, round, refit) ? iterated(measurements, refit, learn) : round;
}

/**
 * Learns, judges the measurements by the model, and learns again until the outliers and the weights no longer change
 * (iterative reweighting). A cell is left out only if a second learner rules it out too.
 */
export function learnRobustly(measurements: Measurements, learn: Learn, seed: number): Round {
  const { design, all } = measurements;
  const round = withoutOutliers(measurements, learn);
  const plausible = plausibleCells(measurements, round.kept, seed);
  if (plausible.size === 0) return round;
  const kept = round.kept.map((values, cell) => (plausible.has(cell) ? at(all, cell) : values));
  const training = trainingOf(design, kept, { shape: round.training.shape, predicted: round.predicted });
  return roundOf(design, kept, training, round.learned.resumeOn ?? learn);
}
