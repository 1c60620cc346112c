import { type Cholesky, factorise, solve } from "./cholesky.js";
import { addScaled, copyOf, dot, productsWith, zeros } from "./vectors.js";

export interface LeastSquares {
  /** 0 for a column that depends on earlier ones. */
  coefficients: Float64Array;
  residuals: Float64Array;
  /** The residual sum of squares (RSS). */
  rss: number;
  cholesky: Cholesky;
}

export function residualsOf(
  columns: readonly Float64Array[],
  coefficients: Float64Array,
  target: Float64Array,
): Float64Array {
  const residuals = copyOf(target);
  columns.forEach((column, index) => {
    addScaled(residuals, -(coefficients[index] as number), column);
  });
  return residuals;
}

/** By the normal equations. One step of iterative refinement wins back the digits that they lose. */
export function leastSquares(columns: readonly Float64Array[], target: Float64Array): LeastSquares {
  const size = columns.length;
  const gram = zeros(size * size);
  columns.forEach((column, row) => {
    gram.set(productsWith(columns.slice(0, row + 1), column), row * size);
  });
  const cholesky = factorise(gram, size);
  const coefficients = solve(cholesky, productsWith(columns, target));
  addScaled(coefficients, 1, solve(cholesky, productsWith(columns, residualsOf(columns, coefficients, target))));
  const residuals = residualsOf(columns, coefficients, target);
  return { coefficients, residuals, rss: dot(residuals, residuals), cholesky };
}
