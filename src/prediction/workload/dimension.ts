import { WattomataError } from "../../core/errors.js";
import type { Formula } from "../../core/formula/types.js";
import { didYouMean } from "../../core/suggest.js";

/** The powers of seconds of what a formula reads. A name that is no variable stands for itself, as text. */
export interface TimePowers {
  variables: ReadonlyMap<string, number>;
  coefficients: readonly number[];
  arguments: readonly number[];
}

export const COMPARISONS: ReadonlySet<string> = new Set(["==", "!=", "<", "<=", ">", ">="]);
const KEEP_UNIT = new Set(["+", "-", "%", "min", "max", "abs"]);

export function sharedTimePower(powers: readonly number[]): number {
  const [first = 0] = powers;
  if (powers.every((power) => power === first)) return first;
  throw new WattomataError("times and plain numbers are mixed", { nextStep: "Give each time its unit, as in 0 s." });
}

function plain(powers: readonly number[], operation: string): number {
  if (powers.every((power) => power === 0)) return 0;
  throw new WattomataError(`"${operation}" takes plain numbers, not times`, {
    nextStep: "Divide the time by a unit, as in t / 1 ms.",
  });
}

function combine(operation: string, powers: readonly number[]): number {
  const [left = 0, right = 0] = powers;
  if (operation === "*") return left + right;
  if (operation === "/") return left - right;
  if (KEEP_UNIT.has(operation)) return sharedTimePower(powers);
  if (!COMPARISONS.has(operation)) return plain(powers, operation);
  sharedTimePower(powers);
  return 0;
}

/** The power of seconds in a formula's unit. Units that do not go together, and sums on unknown names, are errors. */
export function timePowerOf(formula: Formula, known: TimePowers): number {
  const isText = (part: Formula): boolean => part.kind === "name" && !known.variables.has(part.name);
  const ofOperand = (part: Formula): number => {
    if (part.kind !== "name" || !isText(part)) return timePowerOf(part, known);
    throw new WattomataError(`there is no variable "${part.name}"`, {
      nextStep: didYouMean(part.name, known.variables.keys()),
    });
  };
  switch (formula.kind) {
    case "name":
      return known.variables.get(formula.name) ?? 0;
    case "coefficient":
      return known.coefficients[formula.index] ?? 0;
    case "argument":
      return known.arguments[formula.index] ?? 0;
    case "unary":
      return combine(formula.operator, [ofOperand(formula.operand)]);
    case "call":
      return combine(formula.name, formula.operands.map(ofOperand));
    case "binary": {
      const { operator, left, right } = formula;
      const comparesText = (operator === "==" || operator === "!=") && isText(left) !== isText(right);
      return combine(
        operator,
        [left, right].map((side) => (comparesText ? timePowerOf(side, known) : ofOperand(side))),
      );
    }
    default:
      return 0;
  }
}
