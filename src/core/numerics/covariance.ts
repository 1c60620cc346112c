// mathjs takes a while to load, so only code that is itself loaded on demand may import this file.
import { eigs } from "mathjs";
import { at, range } from "../arrays.js";
import { sum } from "../statistics.js";
import { linearised, type NonlinearProblem } from "./levenberg-marquardt.js";

/** A direction whose eigenvalue is below this share of the largest is not determined by the data. */
const MIN_EIGENVALUE = 1e-11;
/** An unknown with a larger part in such a direction is undetermined. */
const MIN_COMPONENT = 0.01;

/** The unknowns' covariance for residuals of variance 1, by the pseudo-inverse, and those that the data leaves open. */
export function covarianceAt(
  problem: NonlinearProblem,
  point: readonly number[],
): { covariance: number[][]; undetermined: number[] } {
  const all = range(point.length);
  const free = all.filter((index) => at(problem.bounds, index).low < at(problem.bounds, index).high);
  const covariance = all.map(() => all.map(() => 0));
  if (free.length === 0) return { covariance, undetermined: [] };
  const equations = linearised(problem, point, free);
  // Coefficients range from nano to giga, so each column is scaled to length 1.
  const lengths = free.map((_, i) => Math.sqrt(equations.product(i, i)) || 1);
  const scaled = lengths.map((a, i) => lengths.map((b, j) => equations.product(i, j) / (a * b)));
  const directions = eigs(scaled, { precision: 1e-14 }).eigenvectors as Array<{ value: number; vector: number[] }>;
  const limit = MIN_EIGENVALUE * Math.max(...directions.map(({ value }) => value));
  const known = directions.filter(({ value }) => value > limit);
  for (const [i, row] of free.entries()) {
    for (const [j, column] of free.entries()) {
      const parts = known.map(({ value, vector }) => (at(vector, i) * at(vector, j)) / value);
      at(covariance, row)[column] = sum(parts) / (at(lengths, i) * at(lengths, j));
    }
  }
  const isOpen = (_: number, i: number): boolean =>
    directions.some(({ value, vector }) => value <= limit && Math.abs(at(vector, i)) > MIN_COMPONENT);
  return { covariance, undetermined: free.filter(isOpen) };
}
