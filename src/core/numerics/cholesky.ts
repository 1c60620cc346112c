// Cholesky factorisation that passes over dependent columns (Golub and Van Loan, "Matrix Computations", section 4.2).
// Square matrices are flat and row by row: a search solves thousands of small systems, too many for a matrix library.
import { dotAt, zeros } from "./vectors.js";

/** A column depends on the earlier ones if they leave less than this share of its squared length. */
export const DEPENDENT = 1e-11;

/** The lower triangle L of a symmetric matrix L·Lᵀ. A dependent column has 0 on the diagonal, and is left out. */
export interface Cholesky {
  size: number;
  rank: number;
  lower: Float64Array;
}

/** Factorises the lower triangle of `matrix` in place. */
export function factorise(matrix: Float64Array, size: number): Cholesky {
  let rank = 0;
  for (let row = 0; row < size; row++) {
    const start = row * size;
    for (let column = 0; column < row; column++) {
      const pivot = matrix[column * size + column] as number;
      const rest = (matrix[start + column] as number) - dotAt(matrix, start, matrix, column * size, column);
      matrix[start + column] = pivot > 0 ? rest / pivot : 0;
    }
    const whole = matrix[start + row] as number;
    const left = whole - dotAt(matrix, start, matrix, start, row);
    const isIndependent = left > DEPENDENT * whole;
    matrix[start + row] = isIndependent ? Math.sqrt(left) : 0;
    rank += Number(isIndependent);
  }
  return { size, rank, lower: matrix };
}

export function isIndependent({ size, lower }: Cholesky, column: number): boolean {
  return (lower[column * size + column] as number) > 0;
}

/** Solves L·Lᵀ·x = b, with 0 for dependent columns. */
export function solve({ size, lower }: Cholesky, b: Float64Array): Float64Array {
  const x = zeros(size);
  for (let row = 0; row < size; row++) {
    const pivot = lower[row * size + row] as number;
    x[row] = pivot > 0 ? ((b[row] as number) - dotAt(lower, row * size, x, 0, row)) / pivot : 0;
  }
  for (let row = size - 1; row >= 0; row--) {
    const pivot = lower[row * size + row] as number;
    const value = pivot > 0 ? (x[row] as number) / pivot : 0;
    x[row] = value;
    for (let column = 0; column < row; column++) {
      x[column] = (x[column] as number) - value * (lower[row * size + column] as number);
    }
  }
  return x;
}

/** The whole inverse of L·Lᵀ, with zeros for dependent columns. */
export function invert({ size, lower }: Cholesky): Float64Array {
  // Row i holds column i of L⁻¹, so that every product runs along memory.
  const columns = zeros(size * size);
  for (let i = 0; i < size; i++) {
    for (let row = i; row < size; row++) {
      const pivot = lower[row * size + row] as number;
      const rest = Number(row === i) - dotAt(lower, row * size + i, columns, i * size + i, row - i);
      columns[i * size + row] = pivot > 0 ? rest / pivot : 0;
    }
  }
  const inverse = zeros(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const entry = dotAt(columns, i * size + i, columns, j * size + i, size - i);
      inverse[i * size + j] = entry;
      inverse[j * size + i] = entry;
    }
  }
  return inverse;
}
