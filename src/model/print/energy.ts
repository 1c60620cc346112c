// A factored energy leaves open how its scale divides between the two sums. The call's duration settles it.
import { at, range } from "../../core/arrays.js";
import { binary } from "../../core/formula/build.js";
import type { Formula } from "../../core/formula/types.js";
import { namesIn } from "../../core/formula/walk.js";
import { leastSquares } from "../../core/numerics/least-squares.js";
import { evaluateNode, formulaValue } from "../evaluate.js";
import type { AnalyticNode, ModelNode } from "../nodes.js";
import { type Summand, termsOf } from "../terms.js";
import { parametersIn } from "../tree.js";
import type { AttributeModel } from "../types.js";
import { cornersOf } from "./factorise.js";

/** An energy as `rest + time · power`. */
export interface EnergyParts {
  rest?: AnalyticNode;
  time: AnalyticNode;
  power: AnalyticNode;
}

type Factors = Pick<Summand, "above" | "below">;

/** A sum is the time if it and a constant give the duration within this share, at all corners of the measured range. */
const MAX_DIFFERENCE = 0.02;

function productOf({ above, below }: Factors): Formula {
  const numerator = above.reduce((product, factor) => binary(product, "*", factor));
  return below.reduce((product, factor) => binary(product, "/", factor), numerator);
}

const sumOf = (terms: readonly Factors[]): Formula =>
  terms.map(productOf).reduce((total, term) => binary(total, "+", term));

/** `sum · shared · scale`, times the leaf's coefficient `times` if it is given, with one coefficient a term. */
function multipliedOut(leaf: AnalyticNode, sum: Formula, shared: Factors, scale: number, times?: number): AnalyticNode {
  const terms = termsOf(sum).map(({ above, below }) => {
    const [first] = above;
    const own = first?.kind === "coefficient" ? first.index : undefined;
    const indexes = [own, times].filter((index) => index !== undefined);
    const value = indexes.reduce((product, index) => product * at(leaf.coefficients, index), scale);
    // Relative errors add in a product.
    const relativeVariance = indexes
      .flatMap((i) => indexes.map((j) => [i, j] as const))
      .reduce(
        (total, [i, j]) =>
          total + (leaf.error?.covariance[i]?.[j] ?? 0) / at(leaf.coefficients, i) / at(leaf.coefficients, j),
        0,
      );
    return { above: above.slice(own === undefined ? 0 : 1), below, value, variance: relativeVariance * value ** 2 };
  });
  const withShared = terms.map(
    ({ above, below }, index): Factors => ({
      above: [{ kind: "coefficient", index }, ...above, ...shared.above],
      below: [...below, ...shared.below],
    }),
  );
  // Printing reads only the variances.
  const covariance = terms.map(({ variance }, row) =>
    range(terms.length).map((column) => (row === column ? variance : 0)),
  );
  return {
    ...leaf,
    formula: sumOf(withShared),
    coefficients: terms.map(({ value }) => value),
    error: leaf.error && { ...leaf.error, covariance },
  };
}

/** The parts of a leaf that `factored` has changed, if one of its two sums is the part of the duration that varies. */
export function energyParts(
  leaf: AnalyticNode,
  duration: ModelNode,
  domain: AttributeModel["domain"],
): EnergyParts | undefined {
  const terms = termsOf(leaf.formula);
  const {
    above: [corner, ...above],
    below,
  } = at(terms, terms.length - 1);
  const sums = above.filter((factor) => termsOf(factor).length > 1);
  if (corner?.kind !== "coefficient" || sums.length !== 2) return undefined;
  const timed = parametersIn(duration);
  const sharedWith = (isTime: boolean): Factors => {
    const belongs = (factor: Formula): boolean =>
      !sums.includes(factor) && namesIn(factor).every((name) => timed.includes(name)) === isTime;
    return { above: above.filter(belongs), below: below.filter(belongs) };
  };
  const corners = cornersOf(namesIn(leaf.formula), domain);
  const weights = Float64Array.from(corners, (lookup) => 1 / evaluateNode(duration, lookup));
  for (const [index, sum] of sums.entries()) {
    const unscaled = multipliedOut(leaf, sum, sharedWith(true), 1);
    const column = weights.map((weight, row) => weight * (formulaValue(unscaled, at(corners, row)) ?? Number.NaN));
    const { coefficients, residuals } = leastSquares(
      [weights, column],
      weights.map(() => 1),
    );
    const scale = Number(at(coefficients, 1).toPrecision(3));
    const isTime = namesIn(sum).every((name) => timed.includes(name)) && scale > 0;
    if (!isTime || !residuals.every((residual) => Math.abs(residual) <= MAX_DIFFERENCE)) continue;
    return {
      rest: terms.length > 1 ? { ...leaf, formula: sumOf(terms.slice(0, -1)) } : undefined,
      time: multipliedOut(leaf, sum, sharedWith(true), scale),
      power: multipliedOut(leaf, at(sums, 1 - index), sharedWith(false), 1 / scale, corner.index),
    };
  }
  return undefined;
}
