import { at, groupBy } from "../../../core/arrays.js";
import { addScaled, dot, multiplied } from "../../../core/numerics/vectors.js";
import { extent } from "../../../core/statistics.js";
import type { Training } from "../data/training.js";
import { type Factor, type Term, termColumn } from "./factor.js";
import { bestOf } from "./problem.js";

/** A constant beside the product is taken to be this share of the least value. */
const CONSTANT_SHARE = 0.9;
const PASSES = 4;

/** A parameter's part of the product, with its weighted logarithm at each cell. */
interface Part {
  term: Term;
  logarithms: Float64Array;
}

/**
 * The one product of curves that explains most of the values' logarithms. Under relative noise, a formula with half of
 * a long product is hardly better than one without it, so that no path leads there one factor at a time.
 */
export function leadingProduct({ design, value }: Training, offered: readonly Factor[]): Term {
  const constant = CONSTANT_SHARE * extent(value)[0];
  if (constant <= 0) return [];
  const weights = value.map((mean) => 1 - constant / mean);
  const ones = value.map(() => 1);
  const logarithmsOf = (values: Float64Array): Float64Array => {
    const weighted = multiplied(values.map(Math.log), weights);
    addScaled(weighted, -dot(weighted, weights) / dot(weights, weights), weights);
    return weighted;
  };
  const partOf = (term: Term): Part => ({ term, logarithms: logarithmsOf(termColumn(term, design, ones)) });
  const curves = offered.filter(({ kind }) => kind === "curve");
  const choices = [...groupBy(curves, ({ parameter }) => parameter).values()].map((own) =>
    [[], ...own.map((curve) => [curve])].map(partOf).filter(({ logarithms }) => logarithms.every(Number.isFinite)),
  );
  const chosen = choices.map((parts) => at(parts, 0));
  const left = logarithmsOf(value.map((mean) => mean - constant));
  for (let pass = 0; pass < PASSES; pass++) {
    choices.forEach((parts, index) => {
      addScaled(left, 1, at(chosen, index).logarithms);
      const scoreOf = ({ logarithms }: Part): number => dot(logarithms, logarithms) - 2 * dot(logarithms, left);
      const { part } = bestOf(parts.map((one) => ({ part: one, score: scoreOf(one) })));
      addScaled(left, -1, part.logarithms);
      chosen[index] = part;
    });
  }
  return chosen.flatMap(({ term }) => term);
}
