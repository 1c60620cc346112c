import type { BinaryOperator, Formula, FunctionName } from "../../../formula/types.js";
import type { Term, Terms } from "./fixed-terms.js";

type Operations = Record<
  Exclude<BinaryOperator, "**"> | FunctionName | "not" | "~" | "negate",
  (a: Term, b: Term) => Term
>;

const MOST_MULTIPLIED = 4;
const NEAR_ZERO = 0.001;

/** Every operation of a formula, from the few that fixed point has. */
function operationsOf(t: Terms): Operations {
  const [zero, one] = [t.constant(0), t.constant(1)];
  const times = (a: Term, factor: number): Term => t.mul(a, t.constant(factor));
  const negate = (a: Term): Term => times(a, -1);
  const minus = (a: Term, b: Term): Term => t.add(a, negate(b));
  const abs = (a: Term): Term => t.select(a, a, negate(a));
  const not = (a: Term): Term => t.select(abs(a), zero, one);
  const less = (a: Term, b: Term): Term => t.select(minus(b, a), one, zero);
  const log = (a: Term): Term => times(t.log2(a), Math.LN2);
  const sqrt = (a: Term): Term => t.select(abs(a), t.exp2(times(t.log2(a), 0.5)), zero);
  const guarded = (a: Term, value: Term): Term => t.select(t.add(abs(a), t.constant(-NEAR_ZERO)), value, one);
  return {
    "+": (a, b) => t.add(a, b),
    "-": minus,
    "*": (a, b) => t.mul(a, b),
    "/": (a, b) => t.div(a, b),
    "//": (a, b) => t.floor(t.div(a, b)),
    "%": (a, b) => minus(a, t.mul(b, t.floor(t.div(a, b)))),
    "<<": (a, b) => t.mul(a, t.exp2(b)),
    ">>": (a, b) => t.floor(t.div(a, t.exp2(b))),
    "&": (a, b) => t.bitwise("and", a, b),
    "|": (a, b) => t.bitwise("or", a, b),
    xor: (a, b) => t.bitwise("xor", a, b),
    "==": (a, b) => not(minus(a, b)),
    "!=": (a, b) => t.select(abs(minus(a, b)), one, zero),
    "<": less,
    ">": (a, b) => less(b, a),
    "<=": (a, b) => t.select(minus(a, b), zero, one),
    ">=": (a, b) => t.select(minus(b, a), zero, one),
    and: (a, b) => t.select(abs(a), t.select(abs(b), one, zero), zero),
    or: (a, b) => t.select(abs(a), one, t.select(abs(b), one, zero)),
    not,
    negate,
    "~": (a) => minus(negate(a), one),
    log,
    log2: (a) => t.log2(a),
    log10: (a) => times(t.log2(a), Math.log10(2)),
    exp: (a) => t.exp2(times(a, Math.LOG2E)),
    sqrt,
    abs,
    floor: (a) => t.floor(a),
    ceil: (a) => negate(t.floor(negate(a))),
    round: (a) => t.floor(t.add(a, t.constant(0.5))),
    min: (a, b) => t.select(minus(a, b), b, a),
    max: (a, b) => t.select(minus(a, b), a, b),
    safe_log: (a) => guarded(a, log(abs(a))),
    safe_inv: (a) => guarded(a, t.div(one, a)),
    safe_sqrt: (a) => sqrt(abs(a)),
    bits_set: (a) => t.bits(a),
    bits_clear_8: (a) => minus(t.constant(8), t.bits(a)),
    bits_clear_16: (a) => minus(t.constant(16), t.bits(a)),
  };
}

/** `leaf` gives the terms of parameters and parts. */
export function fixedTerm(formula: Formula, t: Terms, leaf: (part: Formula) => Term): Term {
  const operations = operationsOf(t);
  const power = (left: Formula, right: Formula): Term => {
    const base = term(left);
    if (left.kind === "number" && left.value > 0) return t.exp2(t.mul(term(right), t.constant(Math.log2(left.value))));
    const count = right.kind === "number" && Number.isInteger(right.value) ? Math.abs(right.value) : 0;
    if (right.kind !== "number" || count === 0 || count > MOST_MULTIPLIED) {
      return t.select(operations.abs(base, base), t.exp2(t.mul(term(right), t.log2(base))), t.constant(0));
    }
    const product = Array<Term>(count)
      .fill(base)
      .reduce((a, b) => t.mul(a, b));
    return right.value > 0 ? product : t.div(t.constant(1), product);
  };
  const term = (part: Formula): Term => {
    if (part.kind === "number") return t.constant(part.value);
    if (part.kind === "binary") {
      return part.operator === "**"
        ? power(part.left, part.right)
        : operations[part.operator](term(part.left), term(part.right));
    }
    if (part.kind !== "unary" && part.kind !== "call") return leaf(part);
    const [a, b = a] = (part.kind === "unary" ? [part.operand] : part.operands).map(term) as [Term, Term?];
    return operations[part.kind === "call" ? part.name : part.operator === "-" ? "negate" : part.operator](a, b);
  };
  return term(formula);
}
