import { at } from "../../../core/arrays.js";
import { addScaled, dot } from "../numerics/cholesky.js";
import { SweptRegression } from "../numerics/sweep.js";
import { linearFactors, plainFactors } from "./catalogue.js";
import { type Factor, isGate, type Term, termColumn, termKey } from "./factor.js";
import { InteractionScreen } from "./interactions.js";
import {
  type Candidate,
  candidateOf,
  noveltyCost,
  type Problem,
  parametersCost,
  productCost,
  scorerFor,
} from "./problem.js";

/** A sum of many effects. If `isExact`, it leaves no error at all. */
export interface Sum extends Candidate {
  isExact: boolean;
}

export interface StepwiseSettings {
  maxTerms: number;
  /** How many rounds in a row may add an interaction that is not significant yet. */
  patience: number;
  /** Whether to try curves, and not only straight lines, of the numeric parameters. */
  allows(factor: Factor): boolean;
}

/** The sweeps resolve the misfit to this share of the variance. */
const EXACT = 1e-13;
/** F values. They are lenient, because a weak effect shows only once the strong ones are in. */
const TO_ENTER = 1;
const TO_STAY = 0.5;
/** With more candidates than cells, a search that went further would fit anything. */
const FULLEST = 0.8;
const TRIED_A_ROUND = 40;
const MOST_ROUNDS = 100;
const BUDGET = 6e9;

/** Forward selection with removals (Efroymson, 1960), for hundreds of options that each add their cost. */
class Stepwise {
  private readonly regression: SweptRegression;
  /** By column; the target's is never read. */
  private readonly terms: Term[] = [[]];
  private readonly exactBelow: number;

  constructor(
    private readonly problem: Problem,
    private readonly settings: StepwiseSettings,
  ) {
    const { target, weights } = problem;
    const centred = target.slice();
    addScaled(centred, -dot(target, weights) / dot(weights, weights), weights);
    this.regression = new SweptRegression(centred);
    this.exactBelow = Math.max(EXACT * this.regression.misfit, 1e-26 * dot(target, target));
    this.append([]);
  }

  private get isExact(): boolean {
    return this.regression.misfit <= this.exactBelow;
  }

  private get size(): number {
    return this.regression.members.length;
  }

  private append(term: Term): number {
    this.terms.push(term);
    return this.regression.append(termColumn(term, this.problem.design, this.problem.weights));
  }

  private significance(index: number): number {
    const { regression } = this;
    return (regression.change(index) * Math.max(this.problem.design.size - this.size, 1)) / regression.misfit;
  }

  /** The column that would gain most by entering, or lose least by leaving. The earlier one wins a tie. */
  private extreme(isIn: boolean): number | undefined {
    let chosen: number | undefined;
    let bar = isIn ? Number.NEGATIVE_INFINITY : 0;
    for (let index = 2; index < this.terms.length; index++) {
      const merit = this.regression.isIn[index] === isIn ? this.regression.change(index) * (isIn ? -1 : 1) : Number.NaN;
      if (merit > bar * (isIn ? 1 : 1 + 1e-6)) [chosen, bar] = [index, merit];
    }
    return chosen;
  }

  private settle(most: number, toEnter: number): void {
    for (let step = 0; step < 3 * this.terms.length && !this.isExact; step++) {
      const weakest = this.extreme(true);
      const strongest = this.size < most ? this.extreme(false) : undefined;
      if (weakest !== undefined && this.significance(weakest) < Math.min(TO_STAY, toEnter))
        this.regression.toggle(weakest);
      else if (strongest !== undefined && this.significance(strongest) > toEnter) this.regression.toggle(strongest);
      else return;
    }
  }

  /** Lets in the best of `trials` whatever it gains, and those that are significant. Says whether there were any. */
  private tryTerms(trials: readonly Term[], bar: number, most: number): boolean {
    const { regression } = this;
    const merits = trials.map((term) => {
      // Of two that gain the same, the shorter is the more likely.
      const merit = this.significance(this.append(term)) / (1 + 0.1 * term.length);
      regression.pop();
      this.terms.pop();
      return { term, merit };
    });
    const ranked = merits.filter(({ merit }) => merit > 0).sort((a, b) => b.merit - a.merit);
    const significant = ranked.filter(({ merit }) => merit > bar);
    for (const [rank, { term }] of (significant.length > 0 ? significant : ranked.slice(0, 1)).entries()) {
      const index = this.append(term);
      if (!this.isExact && this.size < most && (rank === 0 || this.significance(index) > bar)) regression.toggle(index);
    }
    return significant.length > 0;
  }

  private addInteractions(factors: readonly Factor[], curves: readonly Factor[]): void {
    const { size } = this.problem.design;
    const most = Math.min(this.settings.maxTerms, Math.max(Math.floor(FULLEST * size), size - 8));
    const screen = new InteractionScreen(this.problem, factors);
    const bar = 4 + 4 * Math.log(factors.length);
    let work = 0;
    for (let round = 0, idle = 0; round < MOST_ROUNDS && idle <= this.settings.patience && work < BUDGET; round++) {
      if (this.isExact || this.size >= most) return;
      const known = new Set(this.terms.map(termKey));
      const parents = this.regression.members.map((index) => at(this.terms, index));
      const products = screen.best(parents, this.regression.residuals(), TRIED_A_ROUND, known);
      const trials = [...curves.map((curve) => [curve]).filter((term) => !known.has(termKey(term))), ...products];
      idle = this.tryTerms(trials, bar, most) ? 0 : idle + 1;
      this.settle(most, this.terms.length < size / 2 ? TO_ENTER : 4);
      work += (parents.length / 4 + 2 * trials.length) * size * factors.length * (1 + 2 * idle);
    }
  }

  private current(): Sum {
    const terms = this.regression.members.map((index) => at(this.terms, index));
    return { ...candidateOf(this.problem, terms, this.isExact ? 0 : this.regression.misfit), isExact: this.isExact };
  }

  /** The score of the terms that are in, with each factor's cost counted where it is used. */
  private quickScore(): number {
    const { problem } = this;
    const terms = this.regression.members.map((index) => at(this.terms, index));
    const factors = new Set(terms.flat());
    let cost = parametersCost(problem, new Set([...factors].map(({ parameter }) => parameter)).size);
    for (const term of terms) cost += productCost(problem, term);
    for (const factor of factors) cost += noveltyCost(problem, factor);
    return scorerFor(problem, terms.length)(this.isExact ? 0 : this.regression.misfit, cost);
  }

  /** Takes out the weakest term again and again, and keeps the best sum on the way. An exact sum is kept as well. */
  private pruned(): Sum[] {
    const { regression } = this;
    const sums: Sum[] = [];
    let best = { score: Number.POSITIVE_INFINITY, members: [1], misfit: regression.misfit };
    for (let weakest = this.extreme(true); ; weakest = this.extreme(true)) {
      const isNeeded = weakest === undefined || regression.change(weakest) > this.exactBelow;
      if (this.isExact && isNeeded) sums.push(this.current());
      const score = this.isExact ? Number.POSITIVE_INFINITY : this.quickScore();
      if (score < best.score) best = { score, members: regression.members, misfit: regression.misfit };
      if (
        weakest === undefined ||
        (sums[0] && sums[0].terms.length < FULLEST * this.problem.design.size && sums[0].terms.length > 100)
      )
        break;
      regression.toggle(weakest);
    }
    if (best.score === Number.POSITIVE_INFINITY && sums.length > 0) return sums;
    const terms = best.members.map((index) => at(this.terms, index));
    return [...sums, { ...candidateOf(this.problem, terms, best.misfit), isExact: false }];
  }

  run(factors: readonly Factor[], curves: readonly Factor[]): Sum[] {
    const { size } = this.problem.design;
    for (const factor of factors) this.append([factor]);
    this.regression.toggle(1);
    const fitsAll = new Set(factors.map(({ parameter }) => parameter)).size < size;
    const most = Math.min(this.settings.maxTerms, fitsAll ? size : Math.floor(FULLEST * size));
    this.settle(most, fitsAll ? 0 : TO_ENTER);
    this.addInteractions(factors, curves);
    return this.pruned();
  }
}

/** The best sum of effects and interactions, and an exact one if there is any. */
export function searchStepwise(problem: Problem, settings: StepwiseSettings): Sum[] {
  const { columns } = problem.design;
  // An option's own switch goes first, so that it wins against a value that is set exactly when it is on.
  const linear = columns.flatMap(linearFactors).filter(settings.allows);
  const factors = linear.toSorted((a, b) => Number(a.kind === "set") - Number(b.kind === "set"));
  const curves = columns.flatMap((column, index) => (column.levels.length > 2 ? plainFactors(column, index) : []));
  return new Stepwise(problem, settings).run(factors, curves.filter((curve) => !isGate(curve)).slice(0, TRIED_A_ROUND));
}
