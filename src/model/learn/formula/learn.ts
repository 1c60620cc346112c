import { sum } from "../../../core/statistics.js";
import { rescaled, type Training } from "../data/training.js";
import type { Learned } from "../learner.js";
import type { LearnerOptions } from "../options.js";
import { nodeOf } from "./nodes.js";
import { fitTerms, problemOf } from "./problem.js";
import { type Allows, searchTerms } from "./search.js";
import { solveTerms } from "./solve.js";
import { tuned } from "./tune.js";

/** Residuals below this share of the value change no weight by enough to matter. */
const NEGLIGIBLE = 1e-3;

/** Searches for a formula among the factors that `allows` lets through, and fits it. */
export function learnFormula(training: Training, options: LearnerOptions, allows: Allows): Learned {
  const terms = searchTerms(training, options, allows);
  // Weights from the measured values favour those that fell low, so the final ones come from the fitted values.
  const first = problemOf(training, options.tolerance);
  const errors = fitTerms(first, terms).residuals.map((residual, cell) => residual / (first.weights[cell] as number));
  const isClose =
    sum(errors.map((error, cell) => Math.abs(error) / (training.scale[cell] as number))) < NEGLIGIBLE * errors.length;
  const final = isClose
    ? training
    : rescaled(
        training,
        training.value.map((value, cell) => value - (errors[cell] as number)),
      );
  const problem = problemOf(final, options.tolerance);
  const solution = solveTerms(final, problem, tuned(problem, terms));
  return { node: nodeOf(solution, training.design), size: solution.size };
}
