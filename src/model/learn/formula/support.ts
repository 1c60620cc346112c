import { at } from "../../../core/arrays.js";
import { addScaled, dot, invert } from "../numerics/cholesky.js";
import { leastSquares } from "../numerics/least-squares.js";
import { type Term, termColumn } from "./factor.js";
import type { Problem } from "./problem.js";
import { LINEAR } from "./shapes.js";

/** A term rests on a cell that gives more than this share of what is known of its coefficient. */
const DECISIVE = 0.85;

/** A value that was measured once may have a cost or a slope of its own, but nothing more particular. */
function isModest(term: Term): boolean {
  const [factor] = term;
  if (!factor || term.length > 1) return !factor;
  return factor.kind === "curve" ? factor.shape === LINEAR : factor.kind === "equals" || factor.kind === "set";
}

/** Whether a term is there for one measurement alone, which may as well be a glitch. */
export function restsOnOneMeasurement(
  { design, weights, target }: Problem,
  count: Float64Array,
  terms: Term[],
): boolean {
  if (terms.every(isModest) || !count.includes(1)) return false;
  const columns = terms.map((term) => termColumn(term, design, weights));
  const inverse = invert(leastSquares(columns, target).cholesky);
  return terms.some((term, row) => {
    if (isModest(term)) return false;
    const influence = new Float64Array(design.size);
    for (const [index, column] of columns.entries())
      addScaled(influence, at(inverse, row * terms.length + index), column);
    const whole = dot(influence, influence);
    return influence.some((part, cell) => count[cell] === 1 && part * part > DECISIVE * whole);
  });
}
