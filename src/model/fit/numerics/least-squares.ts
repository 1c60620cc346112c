import { addScaled, type Cholesky, dot, factorise, solve } from "./cholesky.js";

export interface LeastSquares {
  /** 0 for a column that depends on earlier ones. */
  coefficients: Float64Array;
  residuals: Float64Array;
  /** The sum of the squared residuals. */
  misfit: number;
  cholesky: Cholesky;
}

export function residualsOf(
  columns: readonly Float64Array[],
  coefficients: Float64Array,
  target: Float64Array,
): Float64Array {
  const residuals = target.slice();
  columns.forEach((column, index) => {
    addScaled(residuals, -(coefficients[index] as number), column);
  });
  return residuals;
}

/** Four columns at a time, which reads the vector a quarter as often. Large fits spend most of their time here. */
export function productsWith(columns: readonly Float64Array[], vector: Float64Array): Float64Array {
  const products = new Float64Array(columns.length);
  let first = 0;
  for (; first + 4 <= columns.length; first += 4) {
    const [a, b, c, d] = columns.slice(first, first + 4) as [Float64Array, Float64Array, Float64Array, Float64Array];
    let withA = 0;
    let withB = 0;
    let withC = 0;
    let withD = 0;
    for (let index = 0; index < vector.length; index++) {
      const value = vector[index] as number;
      withA += value * (a[index] as number);
      withB += value * (b[index] as number);
      withC += value * (c[index] as number);
      withD += value * (d[index] as number);
    }
    products.set([withA, withB, withC, withD], first);
  }
  for (; first < columns.length; first++) products[first] = dot(columns[first] as Float64Array, vector);
  return products;
}

/** By the normal equations. One step of iterative refinement wins back the digits that they lose. */
export function leastSquares(columns: readonly Float64Array[], target: Float64Array): LeastSquares {
  const size = columns.length;
  const gram = new Float64Array(size * size);
  columns.forEach((column, row) => {
    gram.set(productsWith(columns.slice(0, row + 1), column), row * size);
  });
  const cholesky = factorise(gram, size);
  const coefficients = solve(cholesky, productsWith(columns, target));
  addScaled(coefficients, 1, solve(cholesky, productsWith(columns, residualsOf(columns, coefficients, target))));
  const residuals = residualsOf(columns, coefficients, target);
  return { coefficients, residuals, misfit: dot(residuals, residuals), cholesky };
}
