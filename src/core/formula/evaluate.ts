import type { Value } from "../values.js";
import { FUNCTIONS } from "./functions.js";
import type { BinaryOperator, Formula, UnaryOperator } from "./types.js";

/** What a formula's names, coefficients and arguments stand for. */
export interface Scope {
  name(name: string): Value | undefined;
  coefficients?: readonly number[];
  arguments?: ReadonlyArray<Value | undefined>;
  /** Whether a false condition times anything is 0, so that `(n > 0) * (x / n)` has a value (Iverson's convention). */
  guardsProducts?: boolean;
}

/** Bit operators work on whole numbers of any size, as in Python; JavaScript's own stop at 31 bits. */
function bitwise(operate: (a: bigint, b: bigint) => bigint): (a: number, b: number) => number {
  return (a, b) => (Number.isInteger(a) && Number.isInteger(b) ? Number(operate(BigInt(a), BigInt(b))) : Number.NaN);
}

const ARITHMETIC: Record<Exclude<BinaryOperator, "==" | "!=" | "and" | "or">, (a: number, b: number) => number> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "//": (a, b) => Math.floor(a / b),
  "%": (a, b) => a - b * Math.floor(a / b),
  "**": (a, b) => a ** b,
  "&": bitwise((a, b) => a & b),
  "|": bitwise((a, b) => a | b),
  xor: bitwise((a, b) => a ^ b),
  "<<": (a, b) => a * 2 ** b,
  ">>": (a, b) => Math.floor(a / 2 ** b),
  "<": (a, b) => Number(a < b),
  "<=": (a, b) => Number(a <= b),
  ">": (a, b) => Number(a > b),
  ">=": (a, b) => Number(a >= b),
};

const UNARY: Record<UnaryOperator, (a: number) => number> = {
  "-": (a) => -a,
  "~": (a) => -a - 1,
  not: (a) => Number(!a),
};

function binary(operator: BinaryOperator, left: Value | undefined, right: Value | undefined): Value | undefined {
  // One side settles `and` and `or`, even if the other is unset.
  if (operator === "and" && (left === 0 || right === 0)) return 0;
  if (operator === "or" && (left || right)) return 1;
  if (left === undefined || right === undefined) return undefined;
  if (operator === "and" || operator === "or") return Number(operator === "and");
  if (operator === "==" || operator === "!=") return Number((left === right) === (operator === "=="));
  return typeof left === "number" && typeof right === "number" ? ARITHMETIC[operator](left, right) : undefined;
}

const CONDITIONS: readonly string[] = ["==", "!=", "<", "<=", ">", ">=", "and", "or", "not"];
const isCondition = (formula: Formula): boolean => "operator" in formula && CONDITIONS.includes(formula.operator);

/** The formula's value; truth is 1 or 0. It is undefined if it needs an unset name, or does arithmetic on text. */
export function evaluateFormula(formula: Formula, scope: Scope): Value | undefined {
  switch (formula.kind) {
    case "number":
    case "text":
      return formula.value;
    case "name":
      return scope.name(formula.name);
    case "coefficient":
      return scope.coefficients?.[formula.index];
    case "argument":
      return scope.arguments?.[formula.index];
    case "unary": {
      const operand = evaluateFormula(formula.operand, scope);
      return typeof operand === "number" ? UNARY[formula.operator](operand) : undefined;
    }
    case "binary": {
      const left = evaluateFormula(formula.left, scope);
      if (left === 0 && scope.guardsProducts && formula.operator === "*" && isCondition(formula.left)) return 0;
      return binary(formula.operator, left, evaluateFormula(formula.right, scope));
    }
    case "call": {
      const { operands } = formula;
      const x = evaluateFormula(operands[0] as Formula, scope);
      const y = operands.length > 1 ? evaluateFormula(operands[1] as Formula, scope) : x;
      return typeof x === "number" && typeof y === "number" ? FUNCTIONS[formula.name].apply(x, y) : undefined;
    }
  }
}
