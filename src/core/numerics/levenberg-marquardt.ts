// Bounded non-linear least squares by the method of Levenberg (1944) and Marquardt (1963).
import { at, range } from "../arrays.js";
import { clamp } from "../statistics.js";
import { descend, NormalEquations } from "./gauss-newton.js";
import { dot } from "./vectors.js";

/** Weighted residuals, whose sum of squares is to be least within the bounds. */
export interface NonlinearProblem {
  residuals(point: readonly number[]): Float64Array;
  bounds: ReadonlyArray<{ low: number; high: number }>;
  /** The unknowns that the residuals are linear in, all at once. */
  linear: readonly number[];
}

export interface NonlinearSolution {
  point: number[];
  /** The residual sum of squares. */
  rss: number;
}

const FINITE_DIFFERENCE_STEP = 1e-6;
const MIN_DAMPING = 1e-13;
const MAX_DAMPING = 1e9;
const LIMITS = { maxIterations: 200, tolerance: 1e-12 };

function solutionAt(problem: NonlinearProblem, point: readonly number[]): NonlinearSolution {
  const inside = problem.bounds.map(({ low, high }, index) => clamp(at(point, index), low, high));
  const residuals = problem.residuals(inside);
  const rss = dot(residuals, residuals);
  return { point: inside, rss: Number.isNaN(rss) ? Number.POSITIVE_INFINITY : rss };
}

/** The residuals' derivative by one unknown, as a central difference. */
export function jacobianColumn(problem: NonlinearProblem, point: readonly number[], index: number): Float64Array {
  const value = at(point, index);
  const step = problem.linear.includes(index)
    ? Math.abs(value) || 1
    : FINITE_DIFFERENCE_STEP * (Math.abs(value) || FINITE_DIFFERENCE_STEP);
  const below = problem.residuals(point.with(index, value - step));
  return problem
    .residuals(point.with(index, value + step))
    .map((residual, row) => (residual - (below[row] as number)) / (2 * step))
    .map((slope) => (Number.isFinite(slope) ? slope : 0));
}

/** For the unknowns in `free`, in their order. */
export function linearised(
  problem: NonlinearProblem,
  point: readonly number[],
  free: readonly number[],
): NormalEquations {
  const columns = free.map((index) => jacobianColumn(problem, point, index));
  return new NormalEquations(free.length).add([...columns, problem.residuals(point)]);
}

/** The step from `point` as a function of the damping. An unknown that presses against its bound stays there. */
function stepper(
  problem: NonlinearProblem,
  point: readonly number[],
  free: readonly number[],
): (damping: number) => NonlinearSolution {
  const equations = linearised(problem, point, free);
  const moving = range(free.length).filter((slot) => {
    const { low, high } = at(problem.bounds, at(free, slot));
    return at(point, at(free, slot)) !== (equations.withResiduals(slot) > 0 ? low : high);
  });
  return (damping) => {
    const next = [...point];
    equations.step(moving, damping).forEach((change, row) => {
      const index = at(free, at(moving, row));
      next[index] = at(point, index) - change;
    });
    return solutionAt(problem, next);
  };
}

/** The best values of the linear unknowns, with the others as they are in `point`. */
export function solveLinear(problem: NonlinearProblem, point: readonly number[]): NonlinearSolution {
  const start = solutionAt(problem, point);
  if (problem.linear.length === 0 || !Number.isFinite(start.rss)) return start;
  const next = stepper(problem, start.point, problem.linear)(MIN_DAMPING);
  return next.rss < start.rss ? next : start;
}

/** The nearest minimum. The linear unknowns are solved again after each step. */
export function minimise(problem: NonlinearProblem, start: readonly number[]): NonlinearSolution {
  let damping = 1e-2;
  function* stepsFrom({ point }: NonlinearSolution): Iterable<NonlinearSolution> {
    const stepBy = stepper(problem, point, range(point.length));
    for (damping = Math.max(damping / 10, MIN_DAMPING); damping <= MAX_DAMPING; damping *= 10) {
      yield solveLinear(problem, stepBy(damping).point);
    }
  }
  return descend(solveLinear(problem, start), stepsFrom, LIMITS);
}
