import { at } from "../../../core/arrays.js";
import { SweptRegression } from "../../../core/numerics/sweep.js";
import { addScaled, dot } from "../../../core/numerics/vectors.js";
import { type Term, termColumn, termKey } from "./factor.js";
import type { RegressionProblem } from "./problem.js";

/** The sweeps resolve the RSS to this share of the variance, and to this share of the values' own squares. */
const RESOLVED_VARIANCE = 1e-13;
const RESOLVED_SQUARES = 1e-26;
/** The columns before this one are the target and the constant. */
const FIRST_OPTIONAL = 2;

/** A pool of terms, some of which are in a regression. The constant always is. */
export class TermSelection {
  readonly keys = new Set<string>();
  /** How many terms are in. */
  size = 0;
  private readonly regression: SweptRegression;
  /** By column. */
  private readonly pool: Term[] = [[]];
  private readonly negligible: number;

  constructor(readonly problem: RegressionProblem) {
    const { target, weights } = problem;
    const centred = target.slice();
    addScaled(centred, -dot(target, weights) / dot(weights, weights), weights);
    this.regression = new SweptRegression(centred);
    this.negligible = Math.max(RESOLVED_VARIANCE * this.regression.rss, RESOLVED_SQUARES * dot(target, target));
    this.offer([]);
  }

  get rss(): number {
    return this.regression.rss > this.negligible ? this.regression.rss : 0;
  }

  get terms(): Term[] {
    return this.regression.members.map((index) => at(this.pool, index));
  }

  residuals(): Float64Array {
    return this.regression.residuals();
  }

  /** Puts a term into the pool, and returns its index. That is quickest before any is in. */
  offer(term: Term): number {
    this.pool.push(term);
    this.keys.add(termKey(term));
    return this.regression.append(termColumn(term, this.problem.design, this.problem.weights));
  }

  /** The F value that a term would have, which stays outside the pool. */
  preview(term: Term): number {
    const significance = this.significance(this.offer(term));
    this.regression.pop();
    this.pool.pop();
    this.keys.delete(termKey(term));
    return significance;
  }

  toggle(index: number): void {
    this.regression.toggle(index);
    this.size += this.regression.isIn[index] ? 1 : -1;
  }

  /** The F value of a term's entry or removal. It is 0 for one that changes nothing, even in an exact fit. */
  significance(index: number): number {
    const change = this.regression.change(index);
    return change > this.negligible ? (change * Math.max(this.problem.design.size - this.size, 1)) / this.rss : 0;
  }

  /** The term that would gain most by entering. The earlier one wins a tie. */
  strongestOut(): number | undefined {
    let [chosen, max]: [number | undefined, number] = [undefined, this.negligible];
    for (let index = FIRST_OPTIONAL; index < this.pool.length; index++) {
      const gain = this.regression.isIn[index] ? 0 : this.regression.change(index);
      if (gain > max * (1 + 1e-6)) [chosen, max] = [index, gain];
    }
    return chosen;
  }

  weakestIn(): number | undefined {
    let [chosen, minLoss]: [number | undefined, number] = [undefined, Number.POSITIVE_INFINITY];
    for (let index = FIRST_OPTIONAL; index < this.pool.length; index++) {
      const loss = this.regression.isIn[index] ? this.regression.change(index) : Number.POSITIVE_INFINITY;
      if (loss < minLoss) [chosen, minLoss] = [index, loss];
    }
    return chosen;
  }

  /** Lets terms enter above an F value and leave below half of it, up to `max` terms (Efroymson, 1960). */
  settle(toEnter: number, max: number): void {
    if (this.size === 0) this.toggle(FIRST_OPTIONAL - 1);
    for (let step = 0; step < 3 * this.pool.length && this.rss > 0; step++) {
      const weakest = this.weakestIn();
      const strongest = this.size < max ? this.strongestOut() : undefined;
      if (weakest !== undefined && this.significance(weakest) < toEnter / 2) this.toggle(weakest);
      else if (strongest !== undefined && this.significance(strongest) > toEnter) this.toggle(strongest);
      else return;
    }
  }
}
