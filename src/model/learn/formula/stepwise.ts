import { linearFactors, plainFactors } from "./catalogue.js";
import { type Allows, type Factor, parametersOf, type Term, termKey } from "./factor.js";
import { InteractionScreen } from "./interactions.js";
import { bestOf, type Candidate, costOf, type Problem, scorerFor } from "./problem.js";
import { Selection } from "./selection.js";
import { LINEAR } from "./shapes.js";

export interface StepwiseSettings {
  maxTerms: number;
  /** How many rounds in a row may add an interaction that is not significant yet. */
  patience: number;
  allows: Allows;
}

export interface Sums {
  /** By the score. */
  best: Term[];
  /** One that leaves no error at all, if there is any. */
  exact?: Term[];
}

/** The F value to enter. It is lenient, because a weak effect shows only once the strong ones are in. */
const TO_ENTER = 2;
/** With more candidates than cells, a search that filled more of them would fit anything. */
const FULLEST = 0.8;
/** So few are quick to take out again. */
const FEW_EFFECTS = 200;
const TRIED_A_ROUND = 40;
const MOST_ROUNDS = 100;
/** Multiplications. Rounds that find nothing significant may use a tenth. */
const BUDGET = 8e9;
/** Once the weakest term has this F value and the score lies this far above the best, no shorter sum will win. */
const BEYOND_DOUBT = 200;

/** Lets in the significant trials, or else the best one whatever it gains. Says whether any was significant. */
function admit(selection: Selection, trials: readonly Term[], bar: number, most: number): boolean {
  // Of two that gain the same, the shorter is the more likely.
  const ranked = trials
    .map((term) => ({ term, merit: selection.preview(term) / (1 + 0.1 * term.length) }))
    .filter(({ merit }) => merit > 0)
    .sort((a, b) => b.merit - a.merit);
  const significant = ranked.filter(({ merit }) => merit > bar);
  for (const [rank, { term }] of (significant.length > 0 ? significant : ranked.slice(0, 1)).entries()) {
    const index = selection.offer(term);
    if (selection.size < most && (rank === 0 || selection.significance(index) > bar)) selection.toggle(index);
  }
  return significant.length > 0;
}

function addInteractions(selection: Selection, factors: Factor[], curves: Term[], settings: StepwiseSettings): void {
  const { size } = selection.problem.design;
  const most = Math.min(settings.maxTerms, Math.max(Math.floor(FULLEST * size), size - 8));
  const screen = new InteractionScreen(selection.problem, factors);
  const bar = 4 + 4 * Math.log(factors.length);
  let work = 0;
  for (let round = 0, idle = 0; round < MOST_ROUNDS && idle <= settings.patience && work < BUDGET; round++) {
    if (selection.misfit === 0 || selection.size >= most) return;
    const products = screen.best(selection.terms, selection.residuals(), TRIED_A_ROUND, selection.keys);
    const trials = [...curves.filter((term) => !selection.keys.has(termKey(term))), ...products];
    idle = admit(selection, trials, bar, most) ? 0 : idle + 1;
    selection.settle(selection.keys.size < size / 2 ? TO_ENTER / 2 : TO_ENTER, most);
    work += (selection.size / 4 + 2 * trials.length) * size * factors.length * (idle > 0 ? 10 : 1);
  }
}

function scored(selection: Selection): Candidate {
  const { problem, terms, misfit } = selection;
  // The same factor is always the same object here.
  const cost = costOf(problem, terms, [...new Set(terms.flat())]);
  return { terms, misfit, score: scorerFor(problem, terms.length)(misfit, cost) };
}

/** Takes out the weakest term again and again, and keeps the best sum on the way. */
function pruned(selection: Selection): Sums {
  let best = scored(selection);
  let exact = best.misfit === 0 ? best.terms : undefined;
  for (let weakest = selection.weakestIn(); weakest !== undefined; weakest = selection.weakestIn()) {
    const significance = selection.significance(weakest);
    selection.toggle(weakest);
    const shorter = scored(selection);
    if (shorter.misfit === 0) exact = shorter.terms;
    best = bestOf([shorter, best]);
    if (significance > BEYOND_DOUBT && shorter.score > best.score + BEYOND_DOUBT + 10 * selection.size) break;
  }
  return { best: best.terms, exact };
}

/** Searches for a sum of up to thousands of effects, each of one parameter or of an interaction of two or three. */
export function searchStepwise(problem: Problem, settings: StepwiseSettings): Sums {
  const { size, columns } = problem.design;
  // An option's own switch goes first, so that it wins against a value that is set exactly when it is on.
  const rank = ({ kind }: Factor): number => Number(kind === "set");
  const factors = columns
    .flatMap(linearFactors)
    .filter(settings.allows)
    .sort((a, b) => rank(a) - rank(b));
  const curves = columns
    .flatMap((column, index) => (column.levels.length > 2 ? plainFactors(column, index) : []))
    .filter((factor) => factor.kind === "curve" && factor.shape !== LINEAR && settings.allows(factor));
  const selection = new Selection(problem);
  for (const factor of factors) selection.offer([factor]);
  // Where the effects only just fit into the cells, none is significant before nearly all are in.
  const count = parametersOf([factors]).length;
  const toEnter = count < size && (count > 0.6 * size || count < FEW_EFFECTS) ? 0 : TO_ENTER;
  selection.settle(toEnter, Math.min(settings.maxTerms, count < size ? size : Math.floor(FULLEST * size)));
  addInteractions(
    selection,
    factors,
    curves.slice(0, TRIED_A_ROUND).map((curve) => [curve]),
    settings,
  );
  return pruned(selection);
}
