import { at, range } from "../../../core/arrays.js";
import { dot } from "../numerics/cholesky.js";
import { type Factor, type Term, termColumn, termKey } from "./factor.js";
import type { Problem } from "./problem.js";

const MOST_ORDER = 3;

/** Finds the products of a term and a factor that look most like what a fit has left unexplained. */
export class InteractionScreen {
  /** For each cell, the factors that are not 0 there, and their values. */
  private readonly present: Array<{ indexes: Int32Array; values: Float64Array }>;
  private readonly means: number[];
  private readonly variances: number[];

  constructor(
    private readonly problem: Problem,
    private readonly factors: readonly Factor[],
  ) {
    const ones = new Float64Array(problem.design.size).fill(1);
    const columns = factors.map((factor) => termColumn([factor], problem.design, ones));
    const all = range(factors.length);
    this.present = range(ones.length).map((cell) => {
      const indexes = all.filter((index) => (columns[index] as Float64Array)[cell] !== 0);
      const values = indexes.map((index) => (columns[index] as Float64Array)[cell] as number);
      return { indexes: new Int32Array(indexes), values: new Float64Array(values) };
    });
    this.means = columns.map((column) => dot(column, ones) / ones.length);
    this.variances = columns.map((column, index) => dot(column, column) / ones.length - at(this.means, index) ** 2);
  }

  /** The best `count` that are not `known`, the best first. */
  best(parents: readonly Term[], residuals: Float64Array, count: number, known: ReadonlySet<string>): Term[] {
    let found: Array<{ term: Term; promise: number }> = [];
    let bar = 0;
    for (const parent of parents.filter(({ length }) => length > 0 && length < MOST_ORDER)) {
      this.promises(parent, residuals).forEach((promise, index) => {
        if (!(promise > bar)) return;
        const factor = at(this.factors, index);
        const term = [...parent, factor];
        if (parent.some(({ parameter }) => parameter === factor.parameter) || known.has(termKey(term))) return;
        if (found.push({ term, promise }) < 4 * count) return;
        found = found.sort((a, b) => b.promise - a.promise).slice(0, 2 * count);
        bar = at(found, 2 * count - 1).promise;
      });
    }
    const ranked = found.sort((a, b) => b.promise - a.promise).map(({ term }) => term);
    return [...new Map(ranked.map((term) => [termKey(term), term])).values()].slice(0, count);
  }

  /** Each product's gain, as it would be if the parent and the factor were independent. */
  private promises(parent: Term, residuals: Float64Array): Float64Array {
    const { design, weights } = this.problem;
    const column = termColumn(parent, design, weights);
    const sums = new Float64Array(this.factors.length);
    for (let cell = 0; cell < column.length; cell++) {
      const weight = (column[cell] as number) * (residuals[cell] as number);
      if (weight === 0) continue;
      const { indexes, values } = at(this.present, cell);
      for (let entry = 0; entry < indexes.length; entry++) {
        const index = indexes[entry] as number;
        sums[index] = (sums[index] as number) + weight * (values[entry] as number);
      }
    }
    const spread = dot(column, column) - dot(column, weights) ** 2 / dot(weights, weights);
    return sums.map((total, index) => {
      const size = spread * (this.variances[index] as number);
      return size > 0 ? (total * total) / size : 0;
    });
  }
}
