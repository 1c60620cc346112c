import { binary, call, number } from "../../../core/formula/build.js";
import type { Formula } from "../../../core/formula/types.js";
import { rewriteFormula } from "../../../core/formula/walk.js";
import { type Operation, operationIn } from "../simplify.js";
import { type Slots, slotNamed } from "./slots.js";

/** About four steps of a `float`. */
const TOLERANCE = 5e-7;
const KEEPING_WHOLE: readonly Operation[] = ["+", "-", "*", "negate", "abs", "min", "max", "%", "&", "|", "xor"];

function isWhole(part: Formula, slots: Slots): boolean {
  if (part.kind === "number") return Number.isInteger(part.value);
  if (part.kind === "name") return slotNamed(slots, part.name).exponent >= 0;
  const { operation, operands } = operationIn(part);
  if (!operation || operation === "floor" || operation === "ceil") return true;
  return KEEPING_WHOLE.includes(operation) && operands.every((operand) => isWhole(operand, slots));
}

/**
 * With few digits, `sqrt(9)` may come out just below 3, which `floor` would turn into 2. So unless their operand is a
 * quotient of whole numbers, which is exact where it matters, `floor` and `ceil` allow for rounding errors.
 */
export function withRoundingTolerance(formula: Formula, slots: Slots): Formula {
  return rewriteFormula(formula, (part) => {
    if (part.kind !== "call" || (part.name !== "floor" && part.name !== "ceil")) return part;
    const [operand = part] = part.operands;
    const sides = operand.kind === "binary" && operand.operator === "/" ? [operand.left, operand.right] : [operand];
    if (sides.every((side) => isWhole(side, slots))) return part;
    const tolerance = binary(call("abs", operand), "*", number(part.name === "floor" ? TOLERANCE : -TOLERANCE));
    return call(part.name, binary(operand, "+", tolerance));
  });
}
