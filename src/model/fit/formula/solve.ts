import { at, range } from "../../../core/arrays.js";
import { invert, isIndependent } from "../../../core/numerics/cholesky.js";
import { type LeastSquares, leastSquares, residualsOf } from "../../../core/numerics/least-squares.js";
import { dot } from "../../../core/numerics/vectors.js";
import { mean } from "../../../core/statistics.js";
import type { LeafError } from "../../nodes.js";
import type { Training } from "../data/training.js";
import type { Curve } from "./curve.js";
import { distinctFactors, isTunable, type Term, termColumn } from "./factor.js";
import type { RegressionProblem } from "./problem.js";
import { constantColumn } from "./tune.js";

export interface RegressionSolution {
  terms: Term[];
  coefficients: Float64Array;
  /** The factors with a fitted constant. In the covariance they follow the coefficients. */
  tunable: Curve[];
  /** Missing if no degrees of freedom are left. */
  error?: LeafError;
  /** For each cell. */
  predicted: Float64Array;
  /** The numbers that were fitted. */
  size: number;
}

/** A residual below this share of the values is rounding, and the fit is exact. */
const ROUNDING = 1e-12;

function shortestWithin(value: number, slack: number): number {
  if (Math.abs(value) <= slack) return 0;
  const shortened = range(12).map((digits) => Number(value.toPrecision(digits + 1)));
  return shortened.find((short) => Math.abs(short - value) <= slack) ?? value;
}

/** For an exact fit, the shortest decimals that are as exact, so that a cost of 120 bytes is not 119.99999999997. */
function exactCoefficients(columns: Float64Array[], fit: LeastSquares, target: Float64Array): Float64Array | undefined {
  const allowed = ROUNDING ** 2 * dot(target, target);
  if (fit.rss > allowed) return undefined;
  const short = fit.coefficients.map((value, index) => {
    const column = at(columns, index);
    return shortestWithin(value, Math.sqrt(allowed / dot(column, column)));
  });
  const residuals = residualsOf(columns, short, target);
  return dot(residuals, residuals) <= allowed ? short : fit.coefficients;
}

/** The variance of a weighted residual: what the fit leaves, but no less than the repetitions show. */
function residualVariance(
  { noise, scale, meanVariance }: Training,
  { weights }: RegressionProblem,
  rss: number,
  size: number,
): { variance: number; degreesOfFreedom: number } {
  const pure = mean(weights.map((weight, cell) => (weight * at(scale, cell)) ** 2 * at(meanVariance, cell)));
  const residualDof = Math.max(weights.length - size, 0);
  const left = residualDof > 0 ? rss / residualDof : 0;
  return { variance: Math.max(left, pure), degreesOfFreedom: left > 2 * pure ? residualDof : residualDof + noise.dof };
}

/** The coefficients and their covariance. Terms that depend on earlier ones are left out. */
export function solveTerms(
  training: Training,
  problem: RegressionProblem,
  offered: readonly Term[],
): RegressionSolution {
  const columns = offered.map((term) => termColumn(term, problem.design, problem.weights));
  const fit = leastSquares(columns, problem.target);
  const terms = offered.filter((_, index) => isIndependent(fit.cholesky, index));
  if (terms.length < offered.length) return solveTerms(training, problem, terms);
  const exact = exactCoefficients(columns, fit, problem.target);
  const coefficients = exact ?? fit.coefficients;
  const tunable = distinctFactors(terms).filter(isTunable);
  const slopes = tunable.map((factor) => constantColumn(problem, terms, coefficients, factor));
  const { cholesky } = slopes.length > 0 ? leastSquares([...columns, ...slopes], problem.target) : fit;
  const { size } = cholesky;
  const { variance, degreesOfFreedom } = residualVariance(training, problem, exact ? 0 : fit.rss, size);
  const inverse = variance > 0 ? invert(cholesky) : new Float64Array(size * size);
  const covariance = range(size).map((row) => [
    ...inverse.slice(row * size, (row + 1) * size).map((x) => x * variance),
  ]);
  return {
    predicted: fit.residuals.map((residual, cell) => at(training.value, cell) - residual / at(problem.weights, cell)),
    terms,
    coefficients,
    tunable,
    size,
    error: degreesOfFreedom > 0 ? { covariance, degreesOfFreedom } : undefined,
  };
}
