import { at } from "../../core/arrays.js";
import { cached } from "../../core/cached.js";
import { sum } from "../../core/statistics.js";
import { ENERGY, POWER } from "../../model/dataset/types.js";
import { evaluateNode, leafFor } from "../../model/evaluate.js";
import { gradientOf } from "../../model/leaf-variance.js";
import type { LeafError } from "../../model/nodes.js";
import { asFitted } from "../../model/predict.js";
import type { CostEstimate } from "./device/estimate.js";
import { DEVIATIONS_IN_HALF_WIDTH, standardErrorOf } from "./device/scatter.js";
import { estimatesIn, type Usage } from "./engine/usage.js";
import type { RunScatters } from "./run-scatter.js";

/** How far a workload's expected energy and time may be off, because the model's coefficients are. */
export interface ModelError {
  energyVariance: number;
  timeVariance: number;
  covariance: number;
  degreesOfFreedom: number;
  /** The energy that comes from estimates with no stated error. */
  energyWithoutError: number;
}

/** An error that several estimates may share, and how one of them moves with it. */
interface Term {
  source: object;
  error: LeafError;
  gradient: number[];
}

/** An error of one standard deviation, for terms whose gradient is their size. */
const UNIT_ERROR: LeafError = { covariance: [[1]], degreesOfFreedom: Number.POSITIVE_INFINITY };

/**
 * A formula's value is off by its coefficients' errors and by what the formula misses. Any other predictor is off by
 * the part of its interval that the noise does not explain. All misses of one model are taken to go the same way.
 */
function termsOf({ model, configuration, value, noise, scatter, halfWidth: half, scale = 1 }: CostEstimate): Term[] {
  if (!model) return [];
  const seen = asFitted(model, configuration);
  const leaf = value === scale * evaluateNode(model.node, seen) ? leafFor(model.node, seen) : undefined;
  const shared = (size: number): Term => ({ source: model, error: UNIT_ERROR, gradient: [size] });
  if (leaf?.error) {
    const gradient = gradientOf(leaf, leaf.error.covariance, seen).map((slope) => scale * slope);
    return [{ source: leaf, error: leaf.error, gradient }, shared((scatter?.lackOfFit ?? 0) * half)];
  }
  const reported = standardErrorOf(model);
  if (reported !== undefined) return [shared(scale * reported)];
  if (half === 0) return [];
  const unexplained = (half / DEVIATIONS_IN_HALF_WIDTH) ** 2 - noise ** 2;
  return [shared(Math.sqrt(Math.max(unexplained, noise ** 2 / (scatter?.repetitions ?? 1))))];
}

function product(left: number[], matrix: number[][], right: number[]): number {
  return sum(matrix.map((row, i) => at(left, i) * sum(row.map((cell, j) => cell * at(right, j)))));
}

/**
 * The delta method. Gradients are summed over the whole workload first, since an error does not change between uses.
 * Nor does the scatter of a learned run, which may be a fault of its workload.
 */
export function modelErrorOf(usage: Usage, runScatters?: RunScatters): ModelError {
  const sources = new Map<object, { error: LeafError; energy: number[]; time: number[] }>();
  let energyWithoutError = 0;
  for (const [estimate, entry] of estimatesIn(usage)) {
    const terms = termsOf(estimate);
    const isEnergy = estimate.quantity === POWER || estimate.quantity === ENERGY;
    if (terms.length === 0 && isEnergy) energyWithoutError += entry.amount * estimate.value;
    const ofRun = estimate.model && runScatters?.get(estimate.model.node);
    if (ofRun) terms.push({ source: ofRun.run, error: UNIT_ERROR, gradient: [ofRun.scatter * estimate.value] });
    for (const { source, error, gradient } of terms) {
      const total = cached(sources, source, () => ({ error, energy: [], time: [] }));
      total.energy = gradient.map((slope, index) => (total.energy[index] ?? 0) + slope * entry.energy);
      total.time = gradient.map((slope, index) => (total.time[index] ?? 0) + slope * entry.time);
    }
  }
  const parts = [...sources.values()];
  const variances = parts.map(({ error, energy }) => Math.max(0, product(energy, error.covariance, energy)));
  const energyVariance = sum(variances);
  // Satterthwaite, 1946.
  const inverseFreedom = sum(
    parts.map(({ error }, index) => (at(variances, index) / energyVariance) ** 2 / Math.max(1, error.degreesOfFreedom)),
  );
  return {
    energyVariance,
    timeVariance: Math.max(0, sum(parts.map(({ error, time }) => product(time, error.covariance, time)))),
    covariance: sum(parts.map(({ error, energy, time }) => product(energy, error.covariance, time))),
    degreesOfFreedom: inverseFreedom > 0 ? 1 / inverseFreedom : Number.POSITIVE_INFINITY,
    energyWithoutError,
  };
}
