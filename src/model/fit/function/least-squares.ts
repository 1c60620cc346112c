import { CholeskyDecomposition, EigenvalueDecomposition, Matrix } from "ml-matrix";
import { at, range } from "../../../core/arrays.js";
import { sum } from "../../../core/statistics.js";
import { dot } from "../numerics/cholesky.js";

/** Weighted residuals, whose sum of squares is to be least within the bounds. */
export interface NonlinearProblem {
  residuals(point: readonly number[]): Float64Array;
  bounds: ReadonlyArray<{ low: number; high: number }>;
  /** The unknowns that the residuals are linear in, all at once. */
  linear: readonly number[];
}

export interface NonlinearSolution {
  point: number[];
  cost: number;
}

const STEP = 1e-6;
const MAX_ITERATIONS = 200;
const MIN_DAMPING = 1e-13;
const MAX_DAMPING = 1e9;
const CONVERGED = 1e-12;
/** A direction that is this much flatter than the steepest is not determined by the data. */
const FLAT = 1e-11;

function solutionAt(problem: NonlinearProblem, point: readonly number[]): NonlinearSolution {
  const inside = problem.bounds.map(({ low, high }, index) => Math.min(Math.max(at(point, index), low), high));
  const residuals = problem.residuals(inside);
  const cost = dot(residuals, residuals);
  return { point: inside, cost: Number.isNaN(cost) ? Number.POSITIVE_INFINITY : cost };
}

function slopeOf(problem: NonlinearProblem, point: readonly number[], index: number): Float64Array {
  const value = at(point, index);
  const step = problem.linear.includes(index) ? Math.abs(value) || 1 : STEP * (Math.abs(value) || STEP);
  const [above, below] = [step, -step].map((move) => problem.residuals(point.with(index, value + move))) as [
    Float64Array,
    Float64Array,
  ];
  return above
    .map((residual, row) => (residual - (below[row] as number)) / (2 * step))
    .map((slope) => (Number.isFinite(slope) ? slope : 0));
}

/** The normal equations with each column scaled to length 1, since coefficients range from nano to giga. */
function normalEquations(
  problem: NonlinearProblem,
  point: readonly number[],
  free: readonly number[],
): { gram: Matrix; gradient: number[]; lengths: number[] } {
  const slopes = free.map((index) => slopeOf(problem, point, index));
  const lengths = slopes.map((slope) => Math.sqrt(dot(slope, slope)) || 1);
  const columns = slopes.map((slope, index) => slope.map((value) => value / at(lengths, index)));
  const residuals = problem.residuals(point);
  const gram = new Matrix(columns.map((a) => columns.map((b) => dot(a, b))));
  return { gram, gradient: columns.map((column) => dot(column, residuals)), lengths };
}

/** The step from `point` as a function of the damping. An unknown that presses against its bound stays there. */
function stepper(
  problem: NonlinearProblem,
  point: readonly number[],
  free: readonly number[],
): (damping: number) => NonlinearSolution {
  const { gram, gradient, lengths } = normalEquations(problem, point, free);
  const moving = range(free.length).filter((slot) => {
    const { low, high } = at(problem.bounds, at(free, slot));
    return at(point, at(free, slot)) !== (at(gradient, slot) > 0 ? low : high);
  });
  return (damping) => {
    const next = [...point];
    if (moving.length === 0) return solutionAt(problem, next);
    const system = new CholeskyDecomposition(
      gram.selection(moving, moving).add(Matrix.eye(moving.length).mul(damping)),
    );
    if (system.isPositiveDefinite()) {
      const step = system.solve(Matrix.columnVector(moving.map((slot) => at(gradient, slot))));
      for (const [row, slot] of moving.entries())
        next[at(free, slot)] = at(point, at(free, slot)) - step.get(row, 0) / at(lengths, slot);
    }
    return solutionAt(problem, next);
  };
}

/** The best values of the linear unknowns, with the others as they are in `point`. */
export function solveLinear(problem: NonlinearProblem, point: readonly number[]): NonlinearSolution {
  const start = solutionAt(problem, point);
  if (problem.linear.length === 0 || !Number.isFinite(start.cost)) return start;
  const next = stepper(problem, start.point, problem.linear)(MIN_DAMPING);
  return next.cost < start.cost ? next : start;
}

/** Levenberg and Marquardt's method (1963), with the linear unknowns solved again after each step. */
export function minimise(problem: NonlinearProblem, start: readonly number[]): NonlinearSolution {
  let best = solveLinear(problem, start);
  let damping = 1e-3;
  for (let iteration = 0; iteration < MAX_ITERATIONS && Number.isFinite(best.cost); iteration++) {
    const stepBy = stepper(problem, best.point, range(start.length));
    const attempt = (): NonlinearSolution => solveLinear(problem, stepBy(damping).point);
    let next = attempt();
    for (; next.cost >= best.cost && damping < MAX_DAMPING; next = attempt()) damping *= 10;
    const gain = best.cost - next.cost;
    if (gain > 0) best = next;
    if (!(gain > CONVERGED * best.cost)) break;
    damping = Math.max(damping / 10, MIN_DAMPING);
  }
  return best;
}

/** The unknowns' covariance for residuals of variance 1, and those unknowns that the data leaves open. */
export function uncertaintyAt(
  problem: NonlinearProblem,
  point: readonly number[],
): { covariance: number[][]; undetermined: number[] } {
  const all = range(point.length);
  const free = all.filter((index) => at(problem.bounds, index).low < at(problem.bounds, index).high);
  const covariance = all.map(() => all.map(() => 0));
  if (free.length === 0) return { covariance, undetermined: [] };
  const { gram, lengths } = normalEquations(problem, point, free);
  const { realEigenvalues: values, eigenvectorMatrix: vectors } = new EigenvalueDecomposition(gram, {
    assumeSymmetric: true,
  });
  const isFlat = values.map((value) => value <= FLAT * Math.max(...values));
  for (const [i, row] of free.entries()) {
    for (const [j, column] of free.entries()) {
      const parts = values.map((value, k) => (isFlat[k] ? 0 : (vectors.get(i, k) * vectors.get(j, k)) / value));
      at(covariance, row)[column] = sum(parts) / (at(lengths, i) * at(lengths, j));
    }
  }
  return {
    covariance,
    undetermined: free.filter((_, i) => isFlat.some((flat, k) => flat && Math.abs(vectors.get(i, k)) > 0.01)),
  };
}
