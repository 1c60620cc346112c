// The Gauss-Newton method for non-linear least squares (Björck, "Numerical Methods for Least Squares Problems", 1996).
import { at, range } from "../arrays.js";
import { factorise, solve } from "./cholesky.js";
import { dotAt } from "./vectors.js";

/**
 * The problem, linearised at one point: the inner products of the Jacobian's columns and the residuals. A step is the
 * mix of the columns that comes closest to the residuals.
 */
export class NormalEquations {
  /** The residuals' row and column come last. */
  private readonly products: Float64Array[];

  constructor(readonly unknowns: number) {
    this.products = range(unknowns + 1).map(() => new Float64Array(unknowns + 1));
  }

  /** Adds `count` observations. `columns` holds one column for each unknown, and then the residuals. */
  add(columns: readonly Float64Array[], count = at(columns, 0).length): this {
    const { products, unknowns } = this;
    for (let i = 0; i <= unknowns; i++) {
      const row = products[i] as Float64Array;
      for (let j = 0; j <= i; j++) {
        row[j] = (row[j] as number) + dotAt(columns[i] as Float64Array, 0, columns[j] as Float64Array, 0, count);
        (products[j] as Float64Array)[i] = row[j] as number;
      }
    }
    return this;
  }

  /** The inner product of two unknowns' columns. */
  product(i: number, j: number): number {
    return at(at(this.products, i), j);
  }

  /** The inner product of an unknown's column and the residuals. */
  withResiduals(unknown: number): number {
    return this.product(unknown, this.unknowns);
  }

  /** The residual sum of squares. */
  get rss(): number {
    return this.withResiduals(this.unknowns);
  }

  /** The equations that are left if `unknown` takes whatever value fits best (the Schur complement). */
  eliminating(unknown: number): NormalEquations {
    const left = new NormalEquations(this.unknowns);
    const pivot = at(this.products, unknown);
    this.products.forEach((row, i) => {
      left.products[i] = row.map((product, j) => product - (at(row, unknown) * at(pivot, j)) / at(pivot, unknown));
    });
    return left;
  }

  /** The step of each unknown in `moving`. `damping` raises the diagonal by that share (Marquardt, 1963). */
  step(moving: readonly number[], damping = 0): Float64Array {
    const matrix = Float64Array.from(
      moving.flatMap((i) => moving.map((j) => this.product(i, j) * (i === j ? 1 + damping : 1))),
    );
    const right = Float64Array.from(moving, (unknown) => this.withResiduals(unknown));
    return solve(factorise(matrix, moving.length), right);
  }
}

export interface DescentLimits {
  maxIterations: number;
  /** A step that takes less than this share off the RSS is the last. */
  tolerance: number;
}

/** Takes the first of `stepsFrom` that lowers the RSS, again and again. They should get shorter one by one. */
export function descend<Fit extends { rss: number }>(
  start: Fit,
  stepsFrom: (fit: Fit) => Iterable<Fit>,
  { maxIterations, tolerance }: DescentLimits,
): Fit {
  let best = start;
  for (let iteration = 0; iteration < maxIterations && Number.isFinite(best.rss); iteration++) {
    const before = best.rss;
    for (const next of stepsFrom(best)) {
      if (!(next.rss < before)) continue;
      best = next;
      break;
    }
    if (best.rss >= before * (1 - tolerance)) break;
  }
  return best;
}
