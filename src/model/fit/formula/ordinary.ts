import { mean } from "../../../core/statistics.js";
import { type Training, trainingOf } from "../data/training.js";
import type { Learned } from "../learner.js";
import type { Term } from "./factor.js";
import { nodeOf } from "./nodes.js";
import { problemOf } from "./problem.js";
import { solveTerms } from "./solve.js";

/** Fits given terms by ordinary least squares, in which every measurement counts the same. */
export function learnOrdinary({ design, repeats, value, scale }: Training, terms: readonly Term[]): Learned {
  const training = trainingOf(design, repeats, { shape: { absolute: mean(scale), relative: 0 }, predicted: value });
  const problem = problemOf(training);
  // Without any noise among repetitions, the problem's weights would not count them.
  const weights = training.count.map(Math.sqrt);
  const target = weights.map((weight, cell) => weight * (value[cell] as number));
  const solution = solveTerms(training, { ...problem, weights, target }, terms);
  return { node: nodeOf(solution, design), size: solution.size };
}
