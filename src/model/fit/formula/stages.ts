import { at, groupBy, range, unique } from "../../../core/arrays.js";
import { UNSET } from "../../design.js";
import { type Training, trainingSubset } from "../data/training.js";
import { type BeamSettings, searchBeam } from "./beam.js";
import { Expander, type Expansion } from "./expansion.js";
import {
  type Allows,
  costOfShape,
  distinctFactors,
  type Factor,
  isIndicator,
  nonlinearParameters,
  parametersOf,
  type Term,
  termKey,
} from "./factor.js";
import { leadingProduct } from "./leading-product.js";
import { plainFactors, rareFactors } from "./offered-factors.js";
import { bestOf, candidateOf, type FormulaCandidate, isAtNoise, problemOf, type RegressionProblem } from "./problem.js";
import { MAX_FACTORS } from "./term-space.js";
import { tuned } from "./tune.js";

interface FormulaSearch {
  /** The indexes of those that may occur. */
  parameters: number[];
  allows: Allows;
  maxTerms: number;
  tolerance?: number;
  /** The share of the usual budget. */
  effort: number;
}

const WIDTH = 4;
const MAX_TUNING_ROUNDS = 4;
const MAX_TERMS_TO_TUNE = 12;
/** A tuned formula is worth another search if its score comes this close to the best. */
const SCORE_MARGIN = 15;
/** A longer formula may imitate a shorter one, even if it leaves only noise. */
const MAX_TERMS_TO_ACCEPT = 7;
/** Longer plain formulas already imitate any step. */
const MAX_TERMS_BEFORE_STEPS = 3;
const UNCOMMON_COST = 4;
const MAX_REGIMES = 16;
const MIN_CELLS_A_REGIME = 5;
const MAX_CATEGORIES_FOR_REGIMES = 3;
/** With so few parameters, all are studied, and not only those that the search has found a use for. */
const FEW_PARAMETERS = 4;
/** The search of pairs is slow, and an RSS up to this multiple of the noise is more often chance. */
const NEAR_NOISE = 1.5;
const MAX_PAIRS = 6;
/** Fewer combinations of two parameters' values are fitted as well by curves of each. */
const MIN_FOR_JOINT = 15;

const termsOf = (candidates: readonly FormulaCandidate[]): Term[][] => candidates.map(({ terms }) => terms);
const formulaKey = (terms: readonly Term[]): string => terms.map(termKey).sort().join();

/** The searches that together find a formula, each from what those before it found. */
class Stages {
  private readonly problem: RegressionProblem;
  private readonly plain: Factor[];

  constructor(
    private readonly training: Training,
    private readonly search: FormulaSearch,
  ) {
    this.problem = problemOf(training, search.tolerance);
    this.plain = this.offered(plainFactors, search.parameters);
  }

  /** Plain shapes come first, then steps, then rare shapes: each later kind can imitate a missing term. */
  run(seeds: Term[][]): FormulaCandidate[] {
    const { problem, plain } = this;
    const first = searchBeam(problem, plain, seeds, this.settings());
    const added = bestOf(first);
    const parameters =
      this.search.parameters.length <= FEW_PARAMETERS ? this.search.parameters : parametersOf(added.terms);
    const expander = new Expander(problem, parameters, this.search.allows);
    const expanded = this.isShortAndAtNoise(added) ? added : bestOf([added, this.pruned(expander.separately())]);
    const best = this.withRegimes(this.withLeadingProduct(expanded), parameters);
    const found = this.withRareShapes(first, best);
    const joint = expander.jointly(this.pairsFor(bestOf(found), parameters));
    return joint ? [...found, this.pruned(joint)] : found;
  }

  /** `share` is of the usual budget. */
  private settings(width = WIDTH, share = 1, cells = this.problem.design.size): BeamSettings {
    return { maxTerms: this.search.maxTerms, width, budget: this.search.effort * share * (3e7 + 5e4 * cells) };
  }

  private offered(offer: typeof plainFactors, parameters: number[]): Factor[] {
    const { columns } = this.problem.design;
    return parameters.flatMap((parameter) => offer(at(columns, parameter), parameter)).filter(this.search.allows);
  }

  /** Whether a short formula of common shapes leaves only noise. A rarer shape can then at most make it shorter. */
  private isShortAndAtNoise(best: FormulaCandidate): boolean {
    const isCommon = best.terms.flat().every((factor) => costOfShape(factor) < UNCOMMON_COST);
    return best.terms.length <= MAX_TERMS_TO_ACCEPT && isCommon && isAtNoise(this.problem, best);
  }

  /** The best formula of an expansion's factors alone, and then of the plain ones too. */
  private pruned({ factors, seeds }: Expansion): FormulaCandidate {
    const { problem, plain } = this;
    const parameters = parametersOf([factors]);
    const indicators = plain.filter((factor) => isIndicator(factor) && parameters.includes(factor.parameter));
    const own = [...factors, ...indicators];
    const { terms } = bestOf(this.withTuning(own, searchBeam(problem, own, seeds, this.settings(2, 1 / 4))));
    return bestOf(searchBeam(problem, plain, [tuned(problem, terms)], this.settings(1, 1 / 8)));
  }

  private withLeadingProduct(best: FormulaCandidate): FormulaCandidate {
    const { problem, plain } = this;
    if (isAtNoise(problem, best)) return best;
    const product = leadingProduct(this.training, [...plain, ...this.offered(rareFactors, this.search.parameters)]);
    if (product.length < 2 || product.length > MAX_FACTORS) return best;
    return bestOf([best, this.pruned({ factors: [...plain, ...product], seeds: [tuned(problem, [[], product])] })]);
  }

  /** The pairs of numbers that may act together in one curve. A formula that imitates it needs several of its own. */
  private pairsFor(best: FormulaCandidate, parameters: number[]): Array<[number, number]> {
    const { columns } = this.problem.design;
    const levelsOf = (parameter: number): number => at(columns, parameter).levels.length;
    const numbers = unique([...nonlinearParameters(best.terms), ...parameters]).filter((parameter) => {
      const { numeric, sometimesUnset, levels } = at(columns, parameter);
      return numeric && !sometimesUnset && levels.length > 2 && Number(levels[0]) >= 0;
    });
    const factors = distinctFactors(best.terms).filter(({ parameter }) => numbers.includes(parameter));
    const isClose = isAtNoise(this.problem, { ...best, rss: best.rss / NEAR_NOISE });
    if (isClose && factors.length <= parametersOf([factors]).length + 1) return [];
    return numbers
      .flatMap((a, index) => numbers.slice(0, index).map((b): [number, number] => [b, a]))
      .filter(([a, b]) => levelsOf(a) * levelsOf(b) >= MIN_FOR_JOINT)
      .slice(0, MAX_PAIRS);
  }

  /** Splits as a tree does, and searches each category alone: then each keeps its own formula, or all take the same. */
  private regimeSeeds(parameter: number): Term[][] {
    const { training, search } = this;
    const { codes, levels } = at(training.design.columns, parameter);
    const regimes = [...groupBy(range(codes.length), (cell) => at(codes, cell))];
    const isFeasible = regimes.length <= MAX_REGIMES && codes.length >= MIN_CELLS_A_REGIME * regimes.length;
    if (!isFeasible || codes.includes(UNSET)) return [];
    const others = this.plain.filter((factor) => factor.parameter !== parameter);
    const maxTerms = Math.floor(search.maxTerms / regimes.length) || 1;
    const formulas = regimes.map(([, cells]) => {
      const problem = problemOf(trainingSubset(training, cells), search.tolerance);
      return bestOf(searchBeam(problem, others, [], { ...this.settings(WIDTH, 1 / 8, cells.length), maxTerms })).terms;
    });
    const joined = (formulaOf: (index: number) => Term[]): Term[] =>
      regimes.flatMap(([code], index) =>
        formulaOf(index).map((term): Term => [...term, { kind: "equals", parameter, constant: at(levels, code) }]),
      );
    return [joined((index) => at(formulas, index)), ...formulas.map((formula) => joined(() => formula))];
  }

  private withRegimes(best: FormulaCandidate, parameters: number[]): FormulaCandidate {
    const { problem, plain } = this;
    if (best.terms.length <= MAX_TERMS_TO_ACCEPT && isAtNoise(problem, best)) return best;
    const categories = parametersOf([plain.filter(({ kind }) => kind === "equals")]).filter((one) =>
      parameters.includes(one),
    );
    if (categories.length === 0 || categories.length > MAX_CATEGORIES_FOR_REGIMES) return best;
    const seeds = categories.flatMap((parameter) => this.regimeSeeds(parameter));
    return bestOf(searchBeam(problem, plain, [best.terms, ...seeds], this.settings(1)));
  }

  private withRareShapes(first: FormulaCandidate[], best: FormulaCandidate): FormulaCandidate[] {
    const { problem, plain } = this;
    const isClose = this.isShortAndAtNoise(best);
    // A parameter's step or corner shows among the longer formulas, even where it does not pay for a plain term.
    const rare = this.offered(
      rareFactors,
      isClose ? nonlinearParameters(best.terms) : parametersOf(termsOf(first).flat()),
    );
    if (rare.length === 0) return [...first, best];
    const narrow = this.settings(2, 1 / 2);
    const short = termsOf(first).filter(({ length }) => length <= MAX_TERMS_BEFORE_STEPS);
    const stepped = isClose ? [] : searchBeam(problem, [...plain, ...rare.filter(isIndicator)], short, narrow);
    const all = [...plain, ...rare];
    const last = searchBeam(problem, all, termsOf([...first, best, ...stepped]), isClose ? narrow : this.settings());
    return this.withTuning(all, last);
  }

  /** Tunes the best formulas' constants and resumes the search from there, in turn. */
  private withTuning(factors: Factor[], start: FormulaCandidate[]): FormulaCandidate[] {
    const { problem } = this;
    const done = new Set<string>();
    let bestByLength = start;
    for (let round = 0; round < MAX_TUNING_ROUNDS; round++) {
      const best = bestOf(bestByLength);
      const longest = Math.min(best.terms.length, MAX_TERMS_TO_TUNE);
      const kept = termsOf(
        bestByLength.filter((bestOfLength) => bestOfLength === best || bestOfLength.terms.length <= longest),
      );
      const moved = kept.flatMap((terms) => {
        const key = formulaKey(terms);
        const better = done.has(key) ? terms : tuned(problem, terms);
        done.add(key);
        if (better === terms) return [];
        done.add(formulaKey(better));
        return [better];
      });
      if (!moved.some((terms) => candidateOf(problem, terms).score < best.score + SCORE_MARGIN)) break;
      bestByLength = searchBeam(problem, factors, [...moved, ...kept], this.settings(2, 1 / 3));
    }
    return bestByLength;
  }
}

/** The best formulas of each length. */
export function searchFormulas(training: Training, search: FormulaSearch, seeds: Term[][]): FormulaCandidate[] {
  return new Stages(training, search).run(seeds);
}
