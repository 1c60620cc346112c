import { at } from "../../../core/arrays.js";
import { descend } from "../../../core/numerics/gauss-newton.js";
import { type LeastSquares, leastSquares } from "../../../core/numerics/least-squares.js";
import { addScaled } from "../../../core/numerics/vectors.js";
import { thresholdBetween } from "../../design.js";
import type { Curve } from "./curve.js";
import { distinctFactors, isTunable, type Term, termColumn, withFactorReplaced } from "./factor.js";
import { fitTerms, type RegressionProblem } from "./problem.js";

const LIMITS = { maxIterations: 20, tolerance: 1e-5 };
const STEP_SHARES = [1, 0.4, 0.1, 0.02];
const FINITE_DIFFERENCE_STEP = 1e-6;

/** How the weighted prediction moves with a factor's constant, by a central difference. */
export function constantColumn(
  { design, weights }: RegressionProblem,
  terms: readonly Term[],
  coefficients: Float64Array,
  factor: Curve,
): Float64Array {
  const step = FINITE_DIFFERENCE_STEP * (Math.abs(factor.constant) || 1);
  const column = new Float64Array(design.size);
  for (const sign of [1, -1]) {
    const moved = factor.withConstant(factor.constant + sign * step);
    withFactorReplaced(terms, factor, moved).forEach((term, index) => {
      if (!term.includes(moved)) return;
      addScaled(column, (sign * at(coefficients, index)) / (2 * step), termColumn(term, design, weights));
    });
  }
  return column;
}

/** Gauss-Newton on the constants, with the coefficients solved anew at each step (variable projection). */
function tuneConstants(problem: RegressionProblem, start: Term[]): Term[] {
  type Fit = LeastSquares & { terms: Term[] };
  function* stepsFrom({ terms, coefficients, residuals }: Fit): Iterable<Fit> {
    const tunable = distinctFactors(terms).filter(isTunable);
    const columns = [
      ...terms.map((term) => termColumn(term, problem.design, problem.weights)),
      ...tunable.map((factor) => constantColumn(problem, terms, coefficients, factor)),
    ];
    const steps = leastSquares(columns, residuals).coefficients.subarray(terms.length);
    for (const share of STEP_SHARES) {
      const moved = tunable.reduce((result, factor, index) => {
        const constant = factor.constant + share * at(steps, index);
        // Passing zero would put a pole among the measured values, or turn growth into decay.
        const isSafe = constant * factor.constant > 0 || factor.constant === 0;
        return isSafe ? withFactorReplaced(result, factor, factor.withConstant(constant)) : result;
      }, terms);
      const fit = fitTerms(problem, moved);
      if (fit.cholesky.rank === terms.length) yield { ...fit, terms: moved };
    }
  }
  return descend({ ...fitTerms(problem, start), terms: start }, stepsFrom, LIMITS).terms;
}

/** Moves each threshold among the measured values, in strides that halve. */
function tuneThresholds(problem: RegressionProblem, start: Term[]): Term[] {
  let terms = start;
  for (let factor of distinctFactors(start)) {
    if (factor.kind !== "above" && factor.kind !== "atMost") continue;
    const column = at(problem.design.columns, factor.parameter);
    const threshold = factor.constant;
    let code = column.levels.findLastIndex((level) => Number(level) <= threshold);
    let minRss = fitTerms(problem, terms).rss;
    for (let stride = column.levels.length >> 4; stride >= 1; stride = stride > 1 ? Math.ceil(stride / 2) : 0) {
      for (const other of [code - stride, code + stride].filter((one) => one >= 0 && one < column.levels.length - 1)) {
        const moved: typeof factor = { ...factor, constant: thresholdBetween(column, other, other + 1) };
        const trial = withFactorReplaced(terms, factor, moved);
        const { rss } = fitTerms(problem, trial);
        if (rss < minRss) [terms, factor, code, minRss] = [trial, moved, other, rss];
      }
    }
  }
  return terms;
}

/** The same terms, with their searched constants and thresholds moved off the search's grid to where they fit best. */
export function tuned(problem: RegressionProblem, terms: Term[]): Term[] {
  const placed = tuneThresholds(problem, terms);
  return placed.flat().some(isTunable) ? tuneConstants(problem, placed) : placed;
}
