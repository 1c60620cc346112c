import { at } from "../../../core/arrays.js";
import { invert } from "../../../core/numerics/cholesky.js";
import { leastSquares } from "../../../core/numerics/least-squares.js";
import { addScaled, dot, multiplied } from "../../../core/numerics/vectors.js";
import { type Term, termColumn } from "./factor.js";
import type { RegressionProblem } from "./problem.js";
import { LINEAR } from "./shapes.js";

/** A term rests on a cell that gives more than this share of what is known of its coefficient. */
const MAX_INFLUENCE = 0.85;
/** With this leverage, a formula passes through a measurement whatever it is. */
const MAX_LEVERAGE = 0.999;

/** A value that was measured once may have a cost or a slope of its own, but nothing more particular. */
function isSimple(term: Term): boolean {
  const [factor] = term;
  if (!factor || term.length > 1) return !factor;
  return factor.kind === "curve" ? factor.shape === LINEAR : factor.kind === "equals" || factor.kind === "set";
}

/** For each column, how much its coefficient moves with each cell's value. */
function influences(columns: readonly Float64Array[], target: Float64Array): Float64Array[] {
  const inverse = invert(leastSquares(columns, target).cholesky);
  return columns.map((_, row) => {
    const influence = new Float64Array(target.length);
    for (const [index, column] of columns.entries())
      addScaled(influence, at(inverse, row * columns.length + index), column);
    return influence;
  });
}

/** How much each cell's fitted value follows its own measurement, from 0 to 1. */
function leverages(columns: readonly Float64Array[], byColumn: readonly Float64Array[], size: number): Float64Array {
  const total = new Float64Array(size);
  for (const [index, column] of columns.entries()) addScaled(total, 1, multiplied(column, at(byColumn, index)));
  return total;
}

/**
 * The index of a term that is there for one measurement alone, which may as well be a glitch. If several terms
 * together make the formula pass through a measurement, it is the one that depends on it most.
 */
export function unsupportedTerm(
  { design, weights, target }: RegressionProblem,
  count: Float64Array,
  terms: Term[],
): number | undefined {
  if (terms.every(isSimple) || !count.includes(1)) return undefined;
  const columns = terms.map((term) => termColumn(term, design, weights));
  const byTerm = influences(columns, target);
  const simple = columns.filter((_, index) => isSimple(at(terms, index)));
  const withAll = leverages(columns, byTerm, design.size);
  const withSimple = leverages(simple, influences(simple, target), design.size);
  let [weakest, maxShare]: [number | undefined, number] = [undefined, 0];
  for (const [index, influence] of byTerm.entries()) {
    if (isSimple(at(terms, index))) continue;
    const whole = dot(influence, influence);
    for (let cell = 0; cell < design.size; cell++) {
      const share = count[cell] === 1 ? (influence[cell] as number) ** 2 / whole : 0;
      const isInterpolated = (withAll[cell] as number) > MAX_LEVERAGE && (withSimple[cell] as number) < MAX_LEVERAGE;
      if (share > maxShare && (share > MAX_INFLUENCE || isInterpolated)) [weakest, maxShare] = [index, share];
    }
  }
  return weakest;
}
