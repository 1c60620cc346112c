import { at, range } from "../../../core/arrays.js";
import { leastSquares } from "../../../core/numerics/least-squares.js";
import { addScaled } from "../../../core/numerics/vectors.js";
import { seededRandom } from "../../../core/random.js";
import { extent } from "../../../core/statistics.js";
import { type Design, varies } from "../../design.js";
import type { Training } from "../data/training.js";
import { type Term, termColumn } from "./factor.js";
import { fitTerms, type RegressionProblem } from "./problem.js";

/** A deviance to add to a formula's cost. */
export type FormulaPenalty = (terms: readonly Term[]) => number;

const PROBES = 200;
/** In a sparser design, most combinations of the values may not exist. */
const MIN_FILLED = 0.15;
const MAX_LEVELS = 60;
/**
 * As logarithms: how much further from the product a formula may lie without a penalty, and what a wrong sign counts
 * as.
 */
const FREE_LOG_DISTANCE = 0.4;
const MAX_LOG_DISTANCE = 3;
const COST_PER_LOG_DISTANCE = 30;

function sumOf(terms: readonly Term[], coefficients: Float64Array, design: Design): Float64Array {
  const ones = new Float64Array(design.size).fill(1);
  const total = new Float64Array(design.size);
  for (const [index, term] of terms.entries())
    addScaled(total, at(coefficients, index), termColumn(term, design, ones));
  return total;
}

/** Random combinations of the measured values. */
function probesOf({ columns }: Design, seed: number): Design {
  const random = seededRandom(seed);
  const drawn = (codes: Int32Array): Int32Array =>
    Int32Array.from(range(PROBES), () => at(codes, random.below(codes.length)));
  return { size: PROBES, columns: columns.map((column) => ({ ...column, codes: drawn(column.codes) })) };
}

/**
 * What a formula costs for predicting implausible values at combinations that were not measured, as when a term that
 * was fitted where values are large also counts where they are small. Implausible is what lies much further from a
 * product of one effect a parameter than any measurement does.
 */
export function extrapolationPenalty(
  { design, value }: Training,
  problem: RegressionProblem,
  seed: number,
): FormulaPenalty {
  const effects = design.columns.flatMap((column, parameter) =>
    varies(column) ? column.levels.map((constant): Term => [{ kind: "equals", parameter, constant }]) : [],
  );
  const grid = design.columns.reduce(
    (size, column) => size * (column.levels.length + Number(column.sometimesUnset)),
    1,
  );
  const isSuited = design.size < grid && design.size >= MIN_FILLED * grid && effects.length <= MAX_LEVELS;
  if (!isSuited || value.some((mean) => mean <= 0)) return () => 0;
  const ones = value.map(() => 1);
  const product = leastSquares(
    [[], ...effects].map((term) => termColumn(term, design, ones)),
    value.map(Math.log),
  );
  const probes = probesOf(design, seed);
  const expected = sumOf([[], ...effects], product.coefficients, probes);
  const farthest = extent(product.residuals.map(Math.abs))[1];
  return (terms) => {
    const distances = sumOf(terms, fitTerms(problem, terms).coefficients, probes).map((predicted, probe) =>
      predicted > 0
        ? Math.abs(Math.log(predicted) - at(expected, probe)) - 2 * farthest - FREE_LOG_DISTANCE
        : MAX_LOG_DISTANCE,
    );
    return COST_PER_LOG_DISTANCE * Math.min(Math.max(extent(distances)[1], 0), MAX_LOG_DISTANCE);
  };
}
