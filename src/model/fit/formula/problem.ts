import { at } from "../../../core/arrays.js";
import { type LeastSquares, leastSquares } from "../../../core/numerics/least-squares.js";
import { multiplied } from "../../../core/numerics/vectors.js";
import { type Design, varies } from "../../design.js";
import type { Training } from "../data/training.js";
import { distinctFactors, type Factor, isTunable, type Term, termColumn } from "./factor.js";

/** Weighted least squares, in units in which a cell's known noise has variance 1. */
export interface RegressionProblem {
  design: Design;
  /** One over each cell's deviation. */
  weights: Float64Array;
  /** The values times the weights. */
  target: Float64Array;
  /** The degrees of freedom that repetitions add, which lets a few well-measured cells each have their own value. */
  replicateDof: number;
  parameterCount: number;
  /** The deviance of a constant. */
  baseline: number;
}

/** Arithmetic resolves a value to this share, so that no noise is smaller. */
const RESOLUTION = 1e-9;
const MAX_REPLICATE_DOF = 6;
/** A formula can fit by chance, so each residual degree of freedom supports at most this much gain in deviance. */
const MAX_GAIN_PER_DOF = 40;
export const CONSTANT_COST = 3;
export const FACTOR_COST = 2;
const PARTNER_COST = 14;
const HEADER_COST = 6;

export function problemOf({ design, value, meanVariance, scale, noise }: Training, tolerance = 0): RegressionProblem {
  const floor = tolerance ** 2 + RESOLUTION ** 2;
  const weights = scale.map((size, cell) => 1 / (size * Math.sqrt(at(meanVariance, cell) + floor)));
  const target = multiplied(value, weights);
  const replicateDof = Math.min(noise.dof, MAX_REPLICATE_DOF);
  const baseline = devianceOf(leastSquares([weights], target).rss, design.size, replicateDof);
  return { design, weights, target, replicateDof, parameterCount: design.columns.filter(varies).length, baseline };
}

export function fitTerms({ design, weights, target }: RegressionProblem, terms: readonly Term[]): LeastSquares {
  return leastSquares(
    terms.map((term) => termColumn(term, design, weights)),
    target,
  );
}

/** -2 log likelihood. Up to the known noise it is χ²; past that, the model's own error is estimated with it. */
function devianceOf(rss: number, cells: number, replicateDof: number): number {
  if (rss <= cells) return rss;
  return cells + (cells + replicateDof) * Math.log((rss + replicateDof) / (cells + replicateDof));
}

/** The deviance that one unit of RSS is worth. */
export function devianceSlope({ design: { size }, replicateDof }: RegressionProblem, rss: number): number {
  return Math.min(1, (size + replicateDof) / (rss + replicateDof));
}

/** Scores formulas of `size` fitted numbers. A search does so a million times, and a method is quicker than a closure. */
export class Scorer {
  private readonly cells: number;
  private readonly replicateDof: number;
  private readonly inflation: number;
  private readonly minDeviance: number;

  constructor({ design: { size: cells }, replicateDof, baseline }: RegressionProblem, size: number) {
    const residualDof = cells - size + replicateDof / 2;
    const isTooLarge = size > cells || (residualDof <= 0 && size > 1);
    const dof = cells + replicateDof;
    this.cells = cells;
    this.replicateDof = replicateDof;
    // As in the corrected AIC, a term costs more the fewer degrees of freedom are left.
    this.inflation = isTooLarge ? 0 : (dof / size) * Math.log((dof + 0.5) / (dof + 0.5 - size));
    this.minDeviance = isTooLarge ? Number.POSITIVE_INFINITY : baseline - MAX_GAIN_PER_DOF * residualDof;
  }

  /** Lower is better. */
  score(rss: number, cost: number): number {
    return Math.max(devianceOf(rss, this.cells, this.replicateDof), this.minDeviance) + this.inflation * cost;
  }
}

/** What any term costs but the constant: a little above the BIC's penalty, which lets too much chance in. */
export function termCost({ design }: RegressionProblem): number {
  return Math.max(Math.log(design.size), 5) + 1.5;
}

/** Paid once, however many terms share the factor. */
export function firstUseCost({ design }: RegressionProblem, factor: Factor): number {
  if (factor.kind === "curve") return factor.shape.cost + (factor.partner ? PARTNER_COST : 0);
  if (factor.kind === "set") return 1;
  const { levels } = at(design.columns, factor.parameter);
  if (factor.kind === "packets") {
    const steps = Number(levels.at(-1)) / factor.constant;
    return (Number.isInteger(Math.log2(factor.constant)) ? 8 : 13) + steps / 2 + (factor.header > 0 ? HEADER_COST : 0);
  }
  const choices = 2 * Math.log(Math.max(levels.length - 1, 1));
  return factor.kind === "equals" ? 1 + choices / 2 : 4 + choices;
}

/** The cost of one more parameter beside `used` others: the extended BIC's log of the number of subsets. */
export function parameterCost({ parameterCount }: RegressionProblem, used: number): number {
  return 1 + 2 * Math.log(Math.max((parameterCount - used) / (used + 1), 1));
}

export function parametersCost(problem: RegressionProblem, count: number): number {
  let cost = 0;
  for (let used = 0; used < count; used++) cost += parameterCost(problem, used);
  return cost;
}

/** A term's own cost, without what it may share with others. */
export function productCost(problem: RegressionProblem, term: Term): number {
  if (term.length === 0) return CONSTANT_COST;
  const repeated = term.length - new Set(term.map(({ parameter }) => parameter)).size;
  return termCost(problem) + FACTOR_COST * (term.length + repeated);
}

/** The length of the formula's description, as a deviance. Reusing a factor or a parameter is cheap. */
function costOf(problem: RegressionProblem, terms: readonly Term[], factors: readonly Factor[]): number {
  let cost = parametersCost(problem, new Set(factors.map(({ parameter }) => parameter)).size);
  for (const term of terms) cost += productCost(problem, term);
  for (const factor of factors) cost += firstUseCost(problem, factor);
  return cost;
}

/** A formula's terms, and how well they do. */
export interface FormulaCandidate {
  terms: Term[];
  rss: number;
  cost: number;
  /** The numbers to fit: coefficients and searched constants. */
  size: number;
  score: number;
}

export function candidateOf(
  problem: RegressionProblem,
  terms: Term[],
  rss = fitTerms(problem, terms).rss,
  factors = distinctFactors(terms),
): FormulaCandidate {
  const size = terms.length + factors.filter(isTunable).length;
  const cost = costOf(problem, terms, factors);
  return { terms, rss, cost, size, score: new Scorer(problem, size).score(rss, cost) };
}

export function bestOf<T extends { score: number }>(candidates: readonly T[]): T {
  return candidates.reduce((best, candidate) => (candidate.score < best.score ? candidate : best));
}

/** The best candidate, if costs are multiplied by `penaltyFactor`. */
export function bestWithPenalty(
  problem: RegressionProblem,
  candidates: readonly FormulaCandidate[],
  penaltyFactor: number,
): FormulaCandidate {
  const rescored = candidates.map((candidate) => ({
    candidate,
    score: new Scorer(problem, candidate.size).score(candidate.rss, penaltyFactor * candidate.cost),
  }));
  return bestOf(rescored).candidate;
}

/** Whether the known noise alone could leave this RSS. */
export const isWithinNoise = (rss: number, dof: number): boolean => rss <= dof + 3 * Math.sqrt(dof);

export function isAtNoise(
  { design }: RegressionProblem,
  { rss, size }: Pick<FormulaCandidate, "rss" | "size">,
): boolean {
  return isWithinNoise(rss, Math.max(design.size - size, 0));
}
