import { at } from "../../../core/arrays.js";
import { cached } from "../../../core/cached.js";
import { mean } from "../../../core/statistics.js";
import { rescaled, type Training } from "../data/training.js";
import type { Learned } from "../learner.js";
import type { LearnerOptions } from "../options.js";
import { type Allows, familyOf, isPlain, type Term } from "./factor.js";
import { nodeOf } from "./nodes.js";
import { problemOf } from "./problem.js";
import { searchTerms } from "./search.js";
import { type RegressionSolution, solveTerms } from "./solve.js";
import { tuned } from "./tune.js";

/** Residuals below this share of the value change no weight by enough to matter. */
const NEGLIGIBLE = 1e-3;

const EFFORT_IN_FOLDS = 0.12;
const EFFORT_WHEN_RESUMED = 0.12;

function fitted(training: Training, terms: Term[], tolerance: number | undefined): RegressionSolution {
  const problem = problemOf(training, tolerance);
  return solveTerms(training, problem, tuned(problem, terms));
}

function learnedOf(training: Training, terms: Term[], tolerance: number | undefined): Learned {
  const { design, value, scale, shape } = training;
  const first = fitted(training, terms, tolerance);
  const shift = mean(first.predicted.map((predicted, cell) => Math.abs(predicted - at(value, cell)) / at(scale, cell)));
  // Weights from the measured values favour those that fell low, so the final ones come from the fitted values.
  const isSettled = shift * shape.relative < NEGLIGIBLE;
  const solution = isSettled ? first : fitted(rescaled(training, first.predicted), first.terms, tolerance);
  return { node: nodeOf(solution, design), size: solution.size };
}

/** Searches for a formula among the factors that `allows` lets through, and fits it. */
export function learnFormula(
  training: Training,
  options: LearnerOptions,
  allows: Allows,
  effort = 1,
  seeds: Term[][] = [],
): Learned {
  const { choose, candidates } = searchTerms(training, options, allows, effort, seeds);
  const known = new Map<Term[], Learned>();
  const withPenaltyFactor = (penaltyFactor: number): Learned => {
    const terms = choose(penaltyFactor);
    const learned = cached(known, terms, () => learnedOf(training, terms, options.tolerance));
    return { ...learned, resumeOn: (next) => resumeOn(next).withPenaltyFactor?.(penaltyFactor) ?? learned };
  };
  // Most of a search's time goes into rare shapes that none of its better formulas holds.
  const families = new Set(candidates.flat(2).map(familyOf));
  const isWorthTrying: Allows = (factor) => allows(factor) && (isPlain(factor) || families.has(familyOf(factor)));
  const repeatOn = (part: Training): Learned => learnFormula(part, options, isWorthTrying, EFFORT_IN_FOLDS);
  // A shape may be undefined at a value that the search has not seen.
  const hasSameValues = ({ design: { columns } }: Training): boolean =>
    columns.every(({ levels }, index) => levels.join() === at(training.design.columns, index).levels.join());
  const resumeOn = (next: Training): Learned =>
    hasSameValues(next)
      ? learnFormula(next, options, allows, EFFORT_WHEN_RESUMED, candidates)
      : learnFormula(next, options, allows);
  const isSmooth: Allows = (factor) => allows(factor) && (isPlain(factor) || factor.kind === "curve");
  const withoutSteps = (): Learned => learnFormula(training, options, isSmooth);
  return { ...withPenaltyFactor(1), withPenaltyFactor, repeatOn, resumeOn, withoutSteps };
}
