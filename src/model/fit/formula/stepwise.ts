import { type Allows, type Factor, parametersOf, type Term, termKey } from "./factor.js";
import { InteractionScreen } from "./interactions.js";
import { linearFactors, plainFactors } from "./offered-factors.js";
import { candidateOf, type FormulaCandidate, type RegressionProblem } from "./problem.js";
import { TermSelection } from "./selection.js";
import { LINEAR } from "./shapes.js";

interface StepwiseSettings {
  maxTerms: number;
  /** How many rounds in a row may add an interaction that is not significant yet. */
  patience: number;
  allows: Allows;
}

/** The F value to enter. It is lenient, because a weak effect shows only once the strong ones are in. */
const F_TO_ENTER = 2;
/** With more candidates than cells, a search that filled more of them would fit anything. */
const MAX_TERM_SHARE = 0.8;
/** So few are quick to take out again. */
const FEW_EFFECTS = 200;
const TRIED_A_ROUND = 40;
const MAX_ROUNDS = 100;
/** Multiplications. Rounds that find nothing significant count twenty times. */
const BUDGET = 6e9;
/** No shorter sum will win once the weakest term has this F value, and the score lies this much a term above the best. */
const STOP_MARGIN = 10;

/** Lets in the significant trials, or else the best one whatever it gains. Says whether any was significant. */
function enterTerms(selection: TermSelection, trials: readonly Term[], bar: number, maxSize: number): boolean {
  // Of two that gain the same, the shorter is the more likely.
  const ranked = trials
    .map((term) => ({ term, score: selection.preview(term) / (1 + 0.1 * term.length) }))
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score);
  const significant = ranked.filter(({ score }) => score > bar);
  for (const [rank, { term }] of (significant.length > 0 ? significant : ranked.slice(0, 1)).entries()) {
    const index = selection.offer(term);
    if (selection.size < maxSize && (rank === 0 || selection.significance(index) > bar)) selection.toggle(index);
  }
  return significant.length > 0;
}

function addInteractions(
  selection: TermSelection,
  factors: Factor[],
  curves: Term[],
  settings: StepwiseSettings,
): void {
  const { size } = selection.problem.design;
  const maxSize = Math.min(settings.maxTerms, Math.max(Math.floor(MAX_TERM_SHARE * size), size - 8));
  const screen = new InteractionScreen(selection.problem, factors);
  const bar = 4 + 4 * Math.log(factors.length);
  const tried = Math.min(Math.max(Math.round(1e6 / (size * factors.length)), TRIED_A_ROUND), 4 * TRIED_A_ROUND);
  let work = 0;
  for (let round = 0, idle = 0; round < MAX_ROUNDS && idle <= settings.patience && work < BUDGET; round++) {
    if (selection.rss === 0 || selection.size >= maxSize) return;
    const products = screen.best(selection.terms, selection.residuals(), tried, selection.keys);
    const trials = [...curves.filter((term) => !selection.keys.has(termKey(term))), ...products];
    idle = enterTerms(selection, trials, bar, maxSize) ? 0 : idle + 1;
    selection.settle(selection.keys.size < size / 2 ? F_TO_ENTER / 2 : F_TO_ENTER, maxSize);
    work += (selection.size / 4 + 2 * trials.length) * size * factors.length * (idle > 0 ? 20 : 1);
  }
}

/** The sums on the way as the weakest term is taken out again and again, the longest first. */
function backwardElimination(selection: TermSelection): FormulaCandidate[] {
  const sums: FormulaCandidate[] = [];
  for (let minScore = Number.POSITIVE_INFINITY; ; ) {
    const { problem, terms, rss } = selection;
    // The same factor is always the same object here.
    const sum = candidateOf(problem, terms, rss, [...new Set(terms.flat())]);
    sums.push(sum);
    minScore = Math.min(minScore, sum.score);
    const weakest = selection.weakestIn();
    const isFarFromBest = terms.length > FEW_EFFECTS && sum.score > minScore + STOP_MARGIN * terms.length;
    if (weakest === undefined || (isFarFromBest && selection.significance(weakest) > STOP_MARGIN)) return sums;
    selection.toggle(weakest);
  }
}

/** Searches for a sum of up to thousands of effects, each of one parameter or of an interaction of two or three. */
export function searchStepwise(problem: RegressionProblem, settings: StepwiseSettings): FormulaCandidate[] {
  const { size, columns } = problem.design;
  const factors = columns.flatMap(linearFactors).filter(settings.allows);
  const curves = columns
    .flatMap((column, index) => (column.levels.length > 2 ? plainFactors(column, index) : []))
    .filter((factor) => factor.kind === "curve" && factor.shape !== LINEAR && settings.allows(factor));
  const selection = new TermSelection(problem);
  for (const factor of factors) selection.offer([factor]);
  // Where the effects only just fit into the cells, none is significant before nearly all are in.
  const count = parametersOf([factors]).length;
  const toEnter = count < size && (count > 0.6 * size || count < FEW_EFFECTS) ? 0 : F_TO_ENTER;
  selection.settle(toEnter, Math.min(settings.maxTerms, count < size ? size : Math.floor(MAX_TERM_SHARE * size)));
  addInteractions(
    selection,
    factors,
    curves.slice(0, TRIED_A_ROUND).map((curve) => [curve]),
    settings,
  );
  return backwardElimination(selection);
}
