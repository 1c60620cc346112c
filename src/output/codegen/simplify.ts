// Brings a formula down to the operations that every language has to spell.
import { at } from "../../core/arrays.js";
import { binary, call, number } from "../../core/formula/build.js";
import { evaluateFormula } from "../../core/formula/evaluate.js";
import type { BinaryOperator, Formula, FunctionName } from "../../core/formula/types.js";
import { rewriteFormula } from "../../core/formula/walk.js";

const DERIVED = {
  "//": (a, b) => call("floor", binary(a, "/", b)),
  "<<": (a, b) => binary(a, "*", folded(binary(number(2), "**", b))),
  ">>": (a, b) => call("floor", binary(a, "/", folded(binary(number(2), "**", b)))),
  "~": (a) => binary(number(-1), "-", a),
  round: (a) => call("floor", binary(a, "+", number(0.5))),
  safe_sqrt: (a) => call("sqrt", call("abs", a)),
  bits_clear_8: (a) => binary(number(8), "-", call("bits_set", a)),
  bits_clear_16: (a) => binary(number(16), "-", call("bits_set", a)),
} satisfies Record<string, (a: Formula, b: Formula) => Formula>;

type Written = BinaryOperator | FunctionName | "~" | "not" | "negate";

/** What is left in a lowered formula. `and` and `or` become routines of their own. */
export type Operation = Exclude<Written, keyof typeof DERIVED | "and" | "or">;

function writtenIn(part: Formula): { operation?: Written; operands: Formula[] } {
  if (part.kind === "binary") return { operation: part.operator, operands: [part.left, part.right] };
  if (part.kind === "call") return { operation: part.name, operands: part.operands };
  if (part.kind !== "unary") return { operands: [] };
  return { operation: part.operator === "-" ? "negate" : part.operator, operands: [part.operand] };
}

/** The operation at the top of a lowered formula. A leaf has none. */
export function operationIn(part: Formula): { operation?: Operation; operands: Formula[] } {
  return writtenIn(part) as ReturnType<typeof operationIn>;
}

function folded(part: Formula): Formula {
  const isConstant = writtenIn(part).operands.every(({ kind }) => kind === "number" || kind === "text");
  const value = isConstant && evaluateFormula(part, { name: () => undefined });
  return typeof value === "number" && Number.isFinite(value) ? number(value) : part;
}

/** The formula with its coefficients put in, its constant parts worked out, and only what `Operation` lists. */
export function simplify(formula: Formula, coefficients: readonly number[]): Formula {
  return rewriteFormula(formula, (written) => {
    if (written.kind === "coefficient") return number(at(coefficients, written.index));
    const part = folded(written);
    const { operation, operands } = writtenIn(part);
    const [a = part, b = a] = operands;
    if (operation === "+" && a.kind === "number" && a.value === 0) return b;
    return operation && operation in DERIVED ? DERIVED[operation as keyof typeof DERIVED](a, b) : part;
  });
}
