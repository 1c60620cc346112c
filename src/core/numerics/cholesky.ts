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

const BLOCK = 4;
/** Shorter rows gain nothing from blocks. */
const MIN_BLOCKED_LENGTH = 16;
const blockProducts = new Float64Array(BLOCK * BLOCK);

/**
 * Sets `blockProducts` to the inner products of four rows of `a` with four of `b`. It reads a third as many numbers
 * as single products do, and a Gaussian process spends most of its time here.
 */
function multiplyBlock(
  a: Float64Array,
  aStart: number,
  b: Float64Array,
  bStart: number,
  size: number,
  length: number,
): void {
  for (let half = 0; half < BLOCK; half += 2) {
    const [upper, lower] = [aStart + half * size, aStart + (half + 1) * size];
    let x0 = 0;
    let x1 = 0;
    let x2 = 0;
    let x3 = 0;
    let y0 = 0;
    let y1 = 0;
    let y2 = 0;
    let y3 = 0;
    for (let index = 0; index < length; index++) {
      const x = a[upper + index] as number;
      const y = a[lower + index] as number;
      const b0 = b[bStart + index] as number;
      const b1 = b[bStart + size + index] as number;
      const b2 = b[bStart + 2 * size + index] as number;
      const b3 = b[bStart + 3 * size + index] as number;
      x0 += x * b0;
      x1 += x * b1;
      x2 += x * b2;
      x3 += x * b3;
      y0 += y * b0;
      y1 += y * b1;
      y2 += y * b2;
      y3 += y * b3;
    }
    const place = half * BLOCK;
    blockProducts[place] = x0;
    blockProducts[place + 1] = x1;
    blockProducts[place + 2] = x2;
    blockProducts[place + 3] = x3;
    blockProducts[place + 4] = y0;
    blockProducts[place + 5] = y1;
    blockProducts[place + 6] = y2;
    blockProducts[place + 7] = y3;
  }
}

const blockProduct = (row: number, column: number): number =>
  blockProducts[(row % BLOCK) * BLOCK + (column % BLOCK)] as number;

/** Factorises the lower triangle of `matrix` in place. */
export function factorise(matrix: Float64Array, size: number): Cholesky {
  let rank = 0;
  for (let top = 0; top < size; top += BLOCK) {
    for (let left = 0; left <= top; left += BLOCK) {
      const done = left >= MIN_BLOCKED_LENGTH && top + BLOCK <= size ? left : 0;
      if (done > 0) multiplyBlock(matrix, top * size, matrix, left * size, size, done);
      for (let row = top; row < top + BLOCK && row < size; row++) {
        for (let column = left; column < left + BLOCK && column <= row; column++) {
          const entry = matrix[row * size + column] as number;
          const near = dotAt(matrix, row * size + done, matrix, column * size + done, column - done);
          const rest = entry - near - (done > 0 ? blockProduct(row, column) : 0);
          if (column < row) {
            const pivot = matrix[column * size + column] as number;
            matrix[row * size + column] = pivot > 0 ? rest / pivot : 0;
          } else {
            const isIndependent = rest > DEPENDENT * entry;
            matrix[row * size + row] = isIndependent ? Math.sqrt(rest) : 0;
            rank += Number(isIndependent);
          }
        }
      }
    }
  }
  return { size, rank, lower: matrix };
}

export function isIndependent({ size, lower }: Cholesky, column: number): boolean {
  return (lower[column * size + column] as number) > 0;
}

/** Solves L·Lᵀ·x = b for x, with 0 for dependent columns. */
export function solve({ size, lower }: Cholesky, b: Float64Array, x = zeros(size)): Float64Array {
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

/** Row i holds column i of L⁻¹, so that every product runs along memory. */
function invertTriangle({ size, lower }: Cholesky): Float64Array {
  const columns = zeros(size * size);
  for (let left = 0; left < size; left += BLOCK) {
    for (let top = left; top < size; top += BLOCK) {
      const isBlocked = top - left >= MIN_BLOCKED_LENGTH && top + BLOCK <= size;
      if (isBlocked) multiplyBlock(lower, top * size + left, columns, left * size + left, size, top - left);
      for (let row = top; row < top + BLOCK && row < size; row++) {
        const pivot = lower[row * size + row] as number;
        for (let column = left; column < left + BLOCK && column <= row; column++) {
          const from = isBlocked ? top : column;
          const near = dotAt(lower, row * size + from, columns, column * size + from, row - from);
          const rest = Number(row === column) - near - (isBlocked ? blockProduct(row, column) : 0);
          columns[column * size + row] = pivot > 0 ? rest / pivot : 0;
        }
      }
    }
  }
  return columns;
}

/** The whole inverse of L·Lᵀ, with zeros for dependent columns. */
export function invert(cholesky: Cholesky): Float64Array {
  const { size } = cholesky;
  const columns = invertTriangle(cholesky);
  const inverse = zeros(size * size);
  for (let top = 0; top < size; top += BLOCK) {
    for (let left = 0; left <= top; left += BLOCK) {
      const isBlocked = size - top >= MIN_BLOCKED_LENGTH;
      if (isBlocked) multiplyBlock(columns, top * size + top, columns, left * size + top, size, size - top);
      for (let row = top; row < top + BLOCK && row < size; row++) {
        for (let column = left; column < left + BLOCK && column <= row; column++) {
          const entry = isBlocked
            ? blockProduct(row, column)
            : dotAt(columns, row * size + row, columns, column * size + row, size - row);
          inverse[row * size + column] = entry;
          inverse[column * size + row] = entry;
        }
      }
    }
  }
  return inverse;
}
