import { at, groupBy, range } from "../../../core/arrays.js";
import { UNSET } from "../data/design.js";
import { type Training, trainingSubset } from "../data/training.js";
import { type BeamSettings, searchBeam } from "./beam.js";
import { plainFactors, rareFactors } from "./catalogue.js";
import {
  type Allows,
  bentParameters,
  costOfShape,
  distinctFactors,
  type Factor,
  isGate,
  parametersOf,
  type Term,
  termKey,
} from "./factor.js";
import { bestOf, type Candidate, candidateOf, isAtNoise, type Problem, problemOf } from "./problem.js";
import { tuned } from "./tune.js";

interface FormulaSearch {
  /** The indexes of those that may occur. */
  parameters: number[];
  allows: Allows;
  maxTerms: number;
  tolerance?: number;
}

const WIDTH = 4;
const MOST_TUNING_ROUNDS = 4;
const LONGEST_TO_TUNE = 12;
/** A tuned formula is worth another search if its score comes this close to the best. */
const PROMISING = 15;
/** A formula up to this long needs no help from searching each category alone. */
const LONGEST_WITHOUT_REGIMES = 7;
/** Longer plain formulas are already bent around any step. */
const LONGEST_BEFORE_STEPS = 3;
const UNCOMMON_COST = 4;
const MOST_REGIMES = 16;
const FEWEST_CELLS_A_REGIME = 5;

const termsOf = (candidates: readonly Candidate[]): Term[][] => candidates.map(({ terms }) => terms);
const formulaKey = (terms: readonly Term[]): string => terms.map(termKey).sort().join();

function settingsFor({ design }: Problem, maxTerms: number): BeamSettings {
  return { maxTerms, width: WIDTH, budget: 3e7 + 5e4 * design.size };
}

function offered({ design }: Problem, offer: typeof plainFactors, parameters: number[], allows: Allows): Factor[] {
  return parameters.flatMap((parameter) => offer(at(design.columns, parameter), parameter)).filter(allows);
}

/** Whether a short formula of common shapes leaves only noise. A rarer shape can then at most make it shorter. */
function isConvincing(problem: Problem, best: Candidate): boolean {
  const isCommon = best.terms.flat().every((factor) => costOfShape(factor) < UNCOMMON_COST);
  return best.terms.length <= LONGEST_WITHOUT_REGIMES && isCommon && isAtNoise(problem, best);
}

/** Tunes the leaders' constants and resumes the search from there, in turn. */
function withTuning(problem: Problem, factors: Factor[], start: Candidate[], settings: BeamSettings): Candidate[] {
  const done = new Set<string>();
  let leaders = start;
  for (let round = 0; round < MOST_TUNING_ROUNDS; round++) {
    const best = bestOf(leaders);
    const longest = Math.min(best.terms.length, LONGEST_TO_TUNE);
    const kept = termsOf(leaders.filter((leader) => leader === best || leader.terms.length <= longest));
    const moved = kept.flatMap((terms) => {
      const better = done.has(formulaKey(terms)) ? terms : tuned(problem, terms);
      done.add(formulaKey(terms)).add(formulaKey(better));
      return better === terms ? [] : [better];
    });
    if (!moved.some((terms) => candidateOf(problem, terms).score < best.score + PROMISING)) break;
    leaders = searchBeam(problem, factors, [...moved, ...kept], { ...settings, width: 2, budget: settings.budget / 3 });
  }
  return leaders;
}

/** Splits as a tree does, and searches each category alone: then each keeps its own formula, or all take the same. */
function regimeSeeds(training: Training, search: FormulaSearch, factors: Factor[], parameter: number): Term[][] {
  const { codes, levels } = at(training.design.columns, parameter);
  const regimes = [...groupBy(range(codes.length), (cell) => at(codes, cell))];
  const isFeasible = regimes.length <= MOST_REGIMES && codes.length >= FEWEST_CELLS_A_REGIME * regimes.length;
  if (!isFeasible || codes.includes(UNSET)) return [];
  const others = factors.filter((factor) => factor.parameter !== parameter);
  const formulas = regimes.map(([, cells]) => {
    const problem = problemOf(trainingSubset(training, cells), search.tolerance);
    const { budget, ...settings } = settingsFor(problem, Math.floor(search.maxTerms / regimes.length) || 1);
    return bestOf(searchBeam(problem, others, [], { ...settings, budget: budget / 8 })).terms;
  });
  const joined = (formulaOf: (index: number) => Term[]): Term[] =>
    regimes.flatMap(([code], index) =>
      formulaOf(index).map((term): Term => [...term, { kind: "equals", parameter, constant: at(levels, code) }]),
    );
  return [joined((index) => at(formulas, index)), ...formulas.map((formula) => joined(() => formula))];
}

function withRegimes(
  training: Training,
  search: FormulaSearch,
  problem: Problem,
  plain: Factor[],
  best: Candidate,
): Candidate {
  const used = distinctFactors(best.terms);
  const categories = parametersOf([used.filter(({ kind }) => kind === "equals")]);
  if (best.terms.length <= LONGEST_WITHOUT_REGIMES || categories.length === 0 || categories.length > 3) return best;
  const seeds = categories.flatMap((parameter) => regimeSeeds(training, search, plain, parameter));
  return bestOf(
    searchBeam(problem, plain, [best.terms, ...seeds], { ...settingsFor(problem, search.maxTerms), width: 1 }),
  );
}

/** The best formulas of each length. Plain shapes come first, then steps: each later kind can imitate a missing term. */
export function searchFormulas(training: Training, search: FormulaSearch, seeds: Term[][]): Candidate[] {
  const problem = problemOf(training, search.tolerance);
  const settings = settingsFor(problem, search.maxTerms);
  const plain = offered(problem, plainFactors, search.parameters, search.allows);
  const first = searchBeam(problem, plain, seeds, settings);
  const best = withRegimes(training, search, problem, plain, bestOf(first));
  const isClose = isConvincing(problem, best);
  // A parameter's step or corner shows among the longer formulas, even where it does not pay for a plain term.
  const rare = offered(
    problem,
    rareFactors,
    isClose ? bentParameters(best.terms) : parametersOf(termsOf(first).flat()),
    search.allows,
  );
  if (rare.length === 0) return [...first, best];
  const narrow = { ...settings, width: 2, budget: settings.budget / 2 };
  const short = termsOf(first).filter(({ length }) => length <= LONGEST_BEFORE_STEPS);
  const stepped = isClose ? [] : searchBeam(problem, [...plain, ...rare.filter(isGate)], short, narrow);
  const all = [...plain, ...rare];
  const last = searchBeam(problem, all, termsOf([...first, best, ...stepped]), isClose ? narrow : settings);
  return withTuning(problem, all, last, settings);
}
