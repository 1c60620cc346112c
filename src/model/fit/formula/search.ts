import { at, unique } from "../../../core/arrays.js";
import { type Design, type DesignColumn, isSwitch, UNSET, varies } from "../../design.js";
import { type Training, trainingSample } from "../data/training.js";
import { DEFAULT_SEED, type LearnerOptions } from "../options.js";
import { type Allows, type Factor, parametersOf, type Term } from "./factor.js";
import { unsupportedTerm } from "./influence.js";
import { bestWithPenalty, candidateOf, type FormulaCandidate, problemOf, type RegressionProblem } from "./problem.js";
import { searchFormulas } from "./stages.js";
import { searchStepwise } from "./stepwise.js";

/** Gives the formula that is best if each term costs `penaltyFactor` times as much as usual. */
export type FormulaChooser = (penaltyFactor: number) => Term[];

export interface SearchResult {
  choose: FormulaChooser;
  /** The best formulas of each length. */
  candidates: Term[][];
}

const MAX_TERMS = 48;
/** The terms are chosen on this many cells, and then fitted to all. */
const CELLS_FOR_BEAM = 800;
const CELLS_FOR_STEPWISE = 5000;
const PARAMETERS_FOR_BEAM = 24;
/** From this many flags and categories on, the data may be a sum of many effects. */
const FLAGS_FOR_STEPWISE = 6;

function hasCurves(design: Design, parameter: number): boolean {
  const { numeric, levels } = at(design.columns, parameter);
  return numeric && levels.length > 2;
}

export function hasManyFlags(design: Design): boolean {
  return (
    design.columns.filter((column, index) => varies(column) && !hasCurves(design, index)).length >= FLAGS_FOR_STEPWISE
  );
}

/** Whether a number is set exactly where some option is on. The cost of its being set is then that option's. */
function followsSwitch({ kind, parameter }: Factor, columns: readonly DesignColumn[]): boolean {
  const { codes: own } = at(columns, parameter);
  const isMatch = (column: DesignColumn): boolean =>
    isSwitch(column) &&
    [["y"], ["y", "m"]].some((on) =>
      own.every((code, cell) => (code !== UNSET) === on.includes(String(column.levels[at(column.codes, cell)]))),
    );
  return kind === "set" && columns.some(isMatch);
}

const interactionsIn = (terms: readonly Term[]): number => terms.filter(({ length }) => length > 1).length;

/**
 * Each interaction was picked from many, so an exact sum needs degrees of freedom to spare for it: among coarsely
 * rounded values, a search finds one by chance. None are needed where options were toggled one at a time.
 */
function isSignificantExactFit({ design, value }: Training, terms: Term[]): boolean {
  const residualDof = design.size - terms.length;
  const interactions = interactionsIn(terms);
  if (!design.columns.some(isSwitch)) return residualDof >= Math.max(8, design.size / 4, 2 * interactions);
  if (interactions === 0) return residualDof >= 1 || value.every(Number.isInteger);
  return residualDof >= Math.max(3, 2 * interactions);
}

/** The best candidate loses any term that rests on one measurement, and is then compared again. */
function choiceAmong({ count }: Training, problem: RegressionProblem, found: FormulaCandidate[]): FormulaChooser {
  const candidates = [...found];
  const examined = new Set<Term[]>();
  return (penaltyFactor) => {
    for (;;) {
      const best = bestWithPenalty(problem, candidates, penaltyFactor);
      const { terms } = best;
      const weak = examined.has(terms) || terms.length > MAX_TERMS ? undefined : unsupportedTerm(problem, count, terms);
      if (weak === undefined) {
        examined.add(terms);
        return terms;
      }
      candidates[candidates.indexOf(best)] = candidateOf(problem, terms.length > 1 ? terms.toSpliced(weak, 1) : [[]]);
    }
  };
}

function searchSums(
  training: Training,
  options: LearnerOptions,
  allows: Allows,
): { choose: FormulaChooser; isExact: boolean } {
  const { noise, value, design } = training;
  const problem = problemOf(training, options.tolerance);
  const maxTerms = options.maxTerms ?? Number.POSITIVE_INFINITY;
  const mayBeExact = noise.variance === 0 && (value.every(Number.isInteger) || design.columns.some(isSwitch));
  const sums = searchStepwise(problem, { maxTerms, allows, patience: mayBeExact ? 20 : 1 });
  const exact = sums.findLast(({ rss }) => rss === 0)?.terms;
  if (exact && !options.tolerance && isSignificantExactFit(training, exact))
    return { choose: () => exact, isExact: true };
  // An exact fit wins any comparison, so one that chance may have given takes no part.
  const isDoubtful = ({ rss, terms }: FormulaCandidate): boolean =>
    rss === 0 && !design.isBuildSize && interactionsIn(terms) > (design.size - terms.length) / 2;
  const plausible = sums.filter((sum) => !isDoubtful(sum));
  return { choose: choiceAmong(training, problem, plausible), isExact: false };
}

/** Searches for the shortest sum of products that the data supports. `effort` is a share of the usual budget. */
export function searchTerms(
  training: Training,
  options: LearnerOptions,
  permitted: Allows,
  effort: number,
  seeds: Term[][],
): SearchResult {
  const { design } = training;
  const allows: Allows = (factor) => permitted(factor) && !followsSwitch(factor, design.columns);
  const { seed = DEFAULT_SEED, maxTerms = MAX_TERMS, tolerance } = options;
  const all = [...design.columns.keys()].filter((index) => varies(at(design.columns, index)));
  const flags = all.filter((parameter) => !hasCurves(design, parameter));
  const isWide = hasManyFlags(design) || all.length > PARAMETERS_FOR_BEAM || design.columns.some(isSwitch);
  const sums = isWide ? searchSums(trainingSample(training, CELLS_FOR_STEPWISE, seed), options, allows) : undefined;
  const sum = sums?.choose(1) ?? [];
  // Enough curves pass exactly through a number's few values, so only an exact sum of flags settles the matter.
  const isSettled = sums?.isExact && parametersOf(sum).every((parameter) => flags.includes(parameter));
  if (sums && (isSettled || sum.length > MAX_TERMS || design.isBuildSize))
    return { choose: sums.choose, candidates: [] };
  const likely = unique([...parametersOf(sum), ...all.filter((parameter) => !flags.includes(parameter)), ...flags]);
  const some = trainingSample(training, CELLS_FOR_BEAM, seed);
  const search = { parameters: likely.slice(0, PARAMETERS_FOR_BEAM), allows, maxTerms, tolerance, effort };
  const formulas = searchFormulas(some, search, sums ? [sum, ...seeds] : seeds);
  const problem = problemOf(some, tolerance);
  const choose = choiceAmong(some, problem, formulas);
  const candidates = formulas.map(({ terms }) => terms);
  if (!sums) return { choose, candidates };
  const whole = problemOf(training, tolerance);
  const rivals = (penaltyFactor: number): FormulaCandidate[] =>
    [sums.choose, choose].map((one) => candidateOf(whole, one(penaltyFactor)));
  return { choose: (penaltyFactor) => bestWithPenalty(whole, rivals(penaltyFactor), penaltyFactor).terms, candidates };
}
