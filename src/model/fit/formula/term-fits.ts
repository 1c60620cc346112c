import { type Cholesky, factorise, solve } from "../../../core/numerics/cholesky.js";
import { residualsOf } from "../../../core/numerics/least-squares.js";
import { dot } from "../../../core/numerics/vectors.js";
import { parametersCost, Scorer } from "./problem.js";
import type { SearchTerm, TermSpace } from "./term-space.js";

/** A set of terms, and how well it does. */
export interface FittedTerms {
  products: readonly SearchTerm[];
  rss: number;
  cost: number;
  /** The numbers to fit: coefficients and searched constants. */
  size: number;
  score: number;
  /** The index of a factor with a searched constant, or -1. */
  tunable: number;
}

export interface Solution {
  cholesky: Cholesky;
  coefficients: Float64Array;
}

interface Workspace {
  gram: Float64Array;
  withTarget: Float64Array;
  coefficients: Float64Array;
}

/** Below this share of the target's squared length, an RSS found by subtraction has too few digits. */
const CANCELLATION = 1e-6;

/** By the number of terms. New arrays for each set would take longer than its fit. */
const workspaces: Workspace[] = [];

function workspaceFor(size: number): Workspace {
  while (workspaces.length <= size) {
    const { length } = workspaces;
    const vector = (): Float64Array => new Float64Array(length);
    workspaces.push({ gram: new Float64Array(length * length), withTarget: vector(), coefficients: vector() });
  }
  return workspaces[size] as Workspace;
}

/** Fits and scores sets of a space's terms. */
export class TermFitter {
  private readonly scorers: Scorer[] = [];
  /** For each factor and parameter, the number of the last fit that held it. */
  private readonly factorSeen: Int32Array;
  private readonly parameterSeen: Int32Array;
  private fits = 0;

  constructor(readonly space: TermSpace) {
    this.factorSeen = new Int32Array(space.factors.length);
    this.parameterSeen = new Int32Array(space.problem.design.columns.length);
  }

  scorerFor(size: number): Scorer {
    while (this.scorers.length <= size) this.scorers.push(new Scorer(this.space.problem, this.scorers.length));
    return this.scorers[size] as Scorer;
  }

  /** The next solution overwrites it. */
  solutionOf(products: readonly SearchTerm[]): Solution {
    const size = products.length;
    const { gram, withTarget, coefficients } = workspaceFor(size);
    for (let row = 0; row < size; row++) {
      const product = products[row] as SearchTerm;
      for (let column = 0; column <= row; column++)
        gram[row * size + column] = this.space.dot(product, products[column] as SearchTerm);
      withTarget[row] = product.withTarget;
    }
    const cholesky = factorise(gram, size);
    return { cholesky, coefficients: solve(cholesky, withTarget, coefficients) };
  }

  /** Undefined if one term depends on the others. */
  fit(products: readonly SearchTerm[]): FittedTerms | undefined {
    const { space, factorSeen, parameterSeen } = this;
    const { cholesky, coefficients } = this.solutionOf(products);
    space.work += products.length ** 3 / 6 + 30 * products.length ** 2 + 2000;
    if (cholesky.rank < products.length) return undefined;
    let rss = space.targetSquares - dot(coefficients, workspaceFor(products.length).withTarget);
    if (rss < CANCELLATION * space.targetSquares) {
      const columns = products.map(({ column }) => column);
      const residuals = residualsOf(columns, coefficients, space.problem.target);
      rss = dot(residuals, residuals);
    }
    const fit = ++this.fits;
    let cost = 0;
    let size = products.length;
    let parameters = 0;
    let tunable = -1;
    for (const product of products) cost += product.cost;
    for (const { indexes } of products) {
      for (const index of indexes) {
        if (factorSeen[index] === fit) continue;
        const parameter = space.parameters[index] as number;
        cost += space.firstUseCosts[index] as number;
        if (parameterSeen[parameter] !== fit) parameters++;
        factorSeen[index] = parameterSeen[parameter] = fit;
        if (!space.isTunable[index]) continue;
        size++;
        tunable = index;
      }
    }
    cost += parametersCost(space.problem, parameters);
    return { products, rss, cost, size, score: this.scorerFor(size).score(rss, cost), tunable };
  }
}
