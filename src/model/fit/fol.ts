import { UsageError } from "../../core/errors.js";
import { isSwitch, varies } from "../design.js";
import type { Factor, Term } from "./formula/factor.js";
import { linearFactors } from "./formula/offered-factors.js";
import { learnOrdinary } from "./formula/ordinary.js";
import type { Learner } from "./learner.js";

const MAX_TERMS = 2500;

function pairsOf(factors: Factor[]): Term[] {
  return factors.flatMap((a) => factors.filter((b) => a.parameter < b.parameter).map((b) => [a, b]));
}

/** A first-order linear model: a slope for each number, a cost for each category, and perhaps each pair's product. */
export const learnFol: Learner = (training, { pairs = false }) => {
  const factors = training.design.columns.flatMap((column, parameter) => {
    const all = varies(column) ? linearFactors(column, parameter) : [];
    // The first category is what the others are set against.
    return column.numeric || column.sometimesUnset || isSwitch(column) ? all : all.slice(1);
  });
  const count = 1 + factors.length + (pairs ? (factors.length * (factors.length - 1)) / 2 : 0);
  if (count > MAX_TERMS) {
    throw new UsageError(`the linear model would have up to ${count} terms, and the most is ${MAX_TERMS}`, {
      nextStep: "Use fewer parameters, or the default model, which finds the pairs that matter.",
    });
  }
  return learnOrdinary(training, [[], ...factors.map((factor) => [factor]), ...(pairs ? pairsOf(factors) : [])]);
};
