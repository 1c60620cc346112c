import { at, range } from "../../../core/arrays.js";
import type { Formula } from "../../../core/formula/types.js";
import { partsOf } from "../../../core/formula/walk.js";
import type { Random } from "../../../core/random.js";
import type { Unknown, UserFunction } from "./specification.js";

/** The formula's degree as a polynomial in the `chosen` coefficients; infinite where it is none. */
function degreeIn(formula: Formula, chosen: readonly number[]): number {
  if (formula.kind === "coefficient") return Number(chosen.includes(formula.index));
  if (formula.kind === "unary") return degreeIn(formula.operand, chosen);
  if (formula.kind === "binary") {
    const [left, right] = [degreeIn(formula.left, chosen), degreeIn(formula.right, chosen)];
    if (formula.operator === "+" || formula.operator === "-") return Math.max(left, right);
    if (formula.operator === "*") return left + right;
    if (formula.operator === "/" && right === 0) return left;
  }
  return partsOf(formula).some((part) => part.kind === "coefficient" && chosen.includes(part.index))
    ? Number.POSITIVE_INFINITY
    : 0;
}

/** Coefficients that the formula is linear in, all at once. They need no search. */
export function linearUnknowns({ formula, unknowns }: UserFunction): number[] {
  const chosen: number[] = [];
  for (const index of unknowns.keys()) if (degreeIn(formula, [...chosen, index]) <= 1) chosen.push(index);
  return chosen;
}

/** A coefficient inside a function is mostly a parameter's value, the inverse of one, or a small exponent. */
function guess({ low, high }: Unknown, sizes: readonly number[], random: Random): number {
  const size = random.pick(sizes);
  const typical = at([size, 1 / size, 1], random.below(3)) * Math.exp(random.normal());
  const signed = random.uniform() < 0.3 ? -typical : typical;
  if (signed >= low && signed <= high) return signed;
  if (Number.isFinite(high - low)) return low + random.uniform() * (high - low);
  return Number.isFinite(low) ? low + Math.abs(typical) : high - Math.abs(typical);
}

/** Points to begin a search at. `sizes` are magnitudes that occur in the data, none of them 0. */
export function startingPoints(
  given: UserFunction,
  sizes: readonly number[],
  random: Random,
  count: number,
): number[][] {
  const linear = linearUnknowns(given);
  const isOpen = given.unknowns.some(({ start }, index) => start === undefined && !linear.includes(index));
  return range(isOpen ? count : 1).map(() =>
    given.unknowns.map(
      (unknown, index) => unknown.start ?? (linear.includes(index) ? 0 : guess(unknown, sizes, random)),
    ),
  );
}
