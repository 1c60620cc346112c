import { at, groupBy } from "../../../core/arrays.js";
import { familyOf, isTunable, type Term } from "./factor.js";
import { bestOf, FACTOR_COST, firstUseCost, isWithinNoise } from "./problem.js";
import type { SliceFit, SliceOutcome, Slices } from "./slices.js";

const MAX_TERMS = 3;
const MIN_DOF = 4;
/** Another term must leave at most this share of the variance. */
const MAX_VARIANCE_RATIO = 0.5;
/** The shares by which a searched constant is moved, in turn. */
const STRIDES = [0.2, 0.1, 0.05, 0.025, 0.012, 0.006];
/** How many shapes have their constant moved. */
const CANDIDATES_TO_TUNE = 3;

/** A term to add to a fit. Its score is like a formula's. */
interface Addition {
  parent: SliceFit;
  term: Term;
  score: number;
}

const termFamily = (term: Term): string => term.map(familyOf).join();

function costOf({ problem }: Slices, term: Term): number {
  let cost = 0;
  for (const factor of term) cost += FACTOR_COST + firstUseCost(problem, factor);
  return cost;
}

/** `evidence` is the degrees of freedom that a variance counts with: the same for all that are compared. */
function additionOf(slices: Slices, parent: SliceFit, term: Term, evidence: number): Addition {
  const { variance, dof } = slices.tryTerm(parent, term);
  if (dof < MIN_DOF || Number.isNaN(variance)) return { parent, term, score: Number.POSITIVE_INFINITY };
  let cost = 0;
  for (const one of parent.terms) cost += costOf(slices, one);
  cost += costOf(slices, term);
  return { parent, term, score: cost + evidence * (variance > 1 ? 1 + Math.log(variance) : variance) };
}

function withConstantTimes(term: Term, ratio: number): Term {
  const factor = term.find(isTunable);
  return factor ? term.with(term.indexOf(factor), factor.withConstant(ratio * factor.constant)) : term;
}

/** `families` are terms that differ only in their constants. */
function bestAddition(slices: Slices, parent: SliceFit, families: Map<string, Term[]>, evidence: number): Addition {
  const tried = (terms: Term[]): Addition[] => terms.map((term) => additionOf(slices, parent, term, evidence));
  // A second curve of a family would only make up for the first one's rough constant.
  const used = parent.terms.filter((term) => term.some(isTunable)).map(termFamily);
  const ranked = [...families].filter(([family]) => !used.includes(family)).map(([, terms]) => bestOf(tried(terms)));
  ranked.sort((a, b) => a.score - b.score);
  const moved = (best: Addition, stride: number): Addition =>
    bestOf([best, ...tried([1 - stride, 1 + stride].map((ratio) => withConstantTimes(best.term, ratio)))]);
  const toTune = ranked.filter(({ term }) => term.some(isTunable)).slice(0, CANDIDATES_TO_TUNE);
  return bestOf([at(ranked, 0), ...toTune.map((start) => STRIDES.reduce(moved, start))]);
}

/**
 * The few of the `offered` terms that describe every slice, each with coefficients of its own. That tells the curve
 * of one parameter without knowing how the others act. Each of `likely` is also tried as the first of several, since
 * the best single curve is often a compromise between two.
 */
export function bestSliceTerms(slices: Slices, offered: readonly Term[], likely: readonly Term[]): SliceOutcome {
  const families = groupBy(offered, termFamily);
  const fitOf = ({ parent, term }: Addition): SliceFit => slices.withTerm(parent, term);
  let best = slices.constants;
  let paths = [best];
  for (let count = 1; count <= Math.min(MAX_TERMS, families.size); count++) {
    const evidence = Math.max(best.dof - slices.count, best.dof / 4);
    const additions = paths.map((path) => bestAddition(slices, path, families, evidence));
    const longer = fitOf(bestOf(additions));
    if (longer.dof < MIN_DOF || (count > 1 && !(longer.variance <= MAX_VARIANCE_RATIO * best.variance))) break;
    best = longer;
    if (isWithinNoise(best.variance * best.dof, best.dof)) break;
    paths = [best, ...(count === 1 ? likely.map((term) => slices.withTerm(slices.constants, term)) : [])];
  }
  return best;
}
