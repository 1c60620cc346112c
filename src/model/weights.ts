// Observations that count unequally, as a state's stays do by their durations.
import { at } from "../core/arrays.js";
import { extent } from "../core/statistics.js";
import type { Samples } from "./dataset/types.js";
import { groupRows } from "./design.js";
import type { AttributeModel } from "./types.js";

/** Weights within this ratio of each other count about alike. */
const MAX_EVEN_RATIO = 2;

export const weightAt = ({ weights }: Samples, row: number): number => weights?.[row] ?? 1;

export function areUneven(weights: ArrayLike<number> | undefined): boolean {
  const [min, max] = extent(weights ?? []);
  return max > MAX_EVEN_RATIO * min;
}

export function totalWeight(samples: Samples, rows: readonly number[]): number {
  return rows.reduce((total, row) => total + weightAt(samples, row), 0);
}

/**
 * Values whose plain mean is the weighted mean of these rows, and whose scatter gives that mean's standard error: the
 * linearised values of a ratio estimator (Woodruff, 1971). With them, no learner needs to know of weights.
 */
export function linearisedValues(samples: Samples, rows: readonly number[]): number[] {
  const values = rows.map((row) => samples.values[row] as number);
  const { weights } = samples;
  if (!weights || values.every((value) => value === values[0])) return values;
  const total = totalWeight(samples, rows);
  if (!(total > 0)) return values;
  const mean = rows.reduce((sum, row, index) => sum + (weights[row] as number) * (values[index] as number), 0) / total;
  return rows.map(
    (row, index) => mean + (((weights[row] as number) * rows.length) / total) * (at(values, index) - mean),
  );
}

/** The same rows, linearised within each configuration. */
export function withoutWeights(samples: Samples): Samples {
  if (!samples.weights) return samples;
  const values = [...samples.values];
  for (const rows of groupRows(samples).rowsOf) {
    for (const [index, value] of linearisedValues(samples, rows).entries()) values[at(rows, index)] = value;
  }
  return { parameters: samples.parameters, rows: samples.rows, values };
}

export function samplesWhere(
  { parameters, rows, values, weights }: Samples,
  isKept: (row: number) => boolean,
): Samples {
  const kept = <T>(items: readonly T[]): T[] => items.filter((_, row) => isKept(row));
  return { parameters, rows: kept(rows), values: kept(values), ...(weights && { weights: kept(weights) }) };
}

/** The observations whose plain mean, in each configuration, is what the model expects there. */
export function observationsOfMean({
  samples,
  fitted,
}: Pick<AttributeModel, "samples" | "fitted">): Samples | undefined {
  const excluded = new Set(fitted?.outlierTotal?.counted ? [] : fitted?.outliers.map(({ row }) => row));
  return samples && withoutWeights(excluded.size > 0 ? samplesWhere(samples, (row) => !excluded.has(row)) : samples);
}
