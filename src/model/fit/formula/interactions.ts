import { at, range } from "../../../core/arrays.js";
import { dot } from "../../../core/numerics/vectors.js";
import { standardDeviation } from "../../../core/statistics.js";
import { type Factor, type Term, termColumn, termKey } from "./factor.js";
import type { RegressionProblem } from "./problem.js";

const MAX_ORDER = 3;

/** Four rows at a time, which writes the sum a quarter as often. A wide search spends most of its time here. */
function weightedSum(rows: readonly Float32Array[], weights: readonly number[]): Float64Array {
  const sums = new Float64Array(rows[0]?.length ?? 0);
  for (let first = 0; first < rows.length; first += 4) {
    const a = rows[first] as Float32Array;
    const [b = a, c = a, d = a] = rows.slice(first + 1, first + 4);
    const [timesA = 0, timesB = 0, timesC = 0, timesD = 0] = weights.slice(first, first + 4);
    for (let index = 0; index < sums.length; index++) {
      const front = timesA * (a[index] as number) + timesB * (b[index] as number);
      sums[index] = (sums[index] as number) + front + (timesC * (c[index] as number) + timesD * (d[index] as number));
    }
  }
  return sums;
}

/** Finds the products of a term and a factor that look most like what a fit has left unexplained. */
export class InteractionScreen {
  /** For each cell, every factor in units of its standard deviation. Single precision is enough for a ranking. */
  private readonly rows: Float32Array[];

  constructor(
    private readonly problem: RegressionProblem,
    private readonly factors: readonly Factor[],
  ) {
    const ones = new Float64Array(problem.design.size).fill(1);
    this.rows = range(ones.length).map(() => new Float32Array(factors.length));
    factors.forEach((factor, index) => {
      const column = termColumn([factor], problem.design, ones);
      const deviation = standardDeviation(column) || Number.POSITIVE_INFINITY;
      this.rows.forEach((row, cell) => {
        row[index] = (column[cell] as number) / deviation;
      });
    });
  }

  /** The best `count` that are not `known`, the best first. */
  best(parents: readonly Term[], residuals: Float64Array, count: number, known: ReadonlySet<string>): Term[] {
    let found: Array<{ term: Term; gain: number }> = [];
    let bar = 0;
    for (const parent of parents.filter(({ length }) => length > 0 && length < MAX_ORDER)) {
      this.expectedGains(parent, residuals).forEach((gain, index) => {
        if (!(gain > bar)) return;
        const factor = at(this.factors, index);
        const term = [...parent, factor];
        if (parent.some(({ parameter }) => parameter === factor.parameter) || known.has(termKey(term))) return;
        if (found.push({ term, gain }) < 4 * count) return;
        found = found.sort((a, b) => b.gain - a.gain).slice(0, 2 * count);
        bar = at(found, 2 * count - 1).gain;
      });
    }
    const ranked = found.sort((a, b) => b.gain - a.gain).map(({ term }) => term);
    return [...new Map(ranked.map((term) => [termKey(term), term])).values()].slice(0, count);
  }

  /** Each product's gain, as it would be if the parent and the factor were independent. */
  private expectedGains(parent: Term, residuals: Float64Array): Float64Array {
    const { design, weights } = this.problem;
    const column = termColumn(parent, design, weights);
    const cells: number[] = [];
    for (let cell = 0; cell < column.length; cell++) if (column[cell] !== 0) cells.push(cell);
    const sums = weightedSum(
      cells.map((cell) => this.rows[cell] as Float32Array),
      cells.map((cell) => (column[cell] as number) * (residuals[cell] as number)),
    );
    const spread = dot(column, column) - dot(column, weights) ** 2 / dot(weights, weights);
    return sums.map((total) => (spread > 0 ? (total * total) / spread : 0));
  }
}
