import { at } from "../../../core/arrays.js";
import { cached } from "../../../core/cached.js";
import type { Formula } from "../../../core/formula/types.js";
import { type Operation, operationIn } from "../simplify.js";
import type { FixedPointTerm, Terms } from "./fixed-terms.js";

const MAX_MULTIPLIED = 64;
const NEAR_ZERO = 0.001;

/** Every operation of a formula, from the few that fixed point has. */
function operationsOf(t: Terms): Record<Operation, (a: FixedPointTerm, b: FixedPointTerm) => FixedPointTerm> {
  const [zero, one, none] = [t.constant(0), t.constant(1), t.constant(Number.NaN)];
  const times = (a: FixedPointTerm, factor: number): FixedPointTerm => t.mul(a, t.constant(factor));
  const negate = (a: FixedPointTerm): FixedPointTerm => t.mul(a, t.constant(-1), a.shift);
  const minus = (a: FixedPointTerm, b: FixedPointTerm): FixedPointTerm => t.add(a, negate(b));
  const abs = (a: FixedPointTerm): FixedPointTerm => t.select(a, a, negate(a));
  const not = (a: FixedPointTerm): FixedPointTerm => t.select(abs(a), zero, one);
  const less = (a: FixedPointTerm, b: FixedPointTerm): FixedPointTerm => t.select(minus(b, a), one, zero);
  const log = (a: FixedPointTerm): FixedPointTerm => times(t.log2(a), Math.LN2);
  const guarded = (a: FixedPointTerm, value: FixedPointTerm): FixedPointTerm =>
    t.select(t.add(abs(a), t.constant(-NEAR_ZERO)), value, one);
  const powerOfZero = (exponent: FixedPointTerm): FixedPointTerm =>
    t.select(exponent, zero, t.select(negate(exponent), none, one));
  return {
    "+": (a, b) => t.add(a, b),
    "-": minus,
    "*": (a, b) => t.mul(a, b),
    "/": (a, b) => t.div(a, b),
    "%": (a, b) => minus(a, t.mul(b, t.floorDiv(a, b))),
    "**": (a, b) => t.select(abs(a), t.exp2(t.mul(b, t.log2(a))), powerOfZero(b)),
    "&": (a, b) => t.bitwise("and", a, b),
    "|": (a, b) => t.bitwise("or", a, b),
    xor: (a, b) => t.bitwise("xor", a, b),
    "==": (a, b) => not(minus(a, b)),
    "!=": (a, b) => t.select(abs(minus(a, b)), one, zero),
    "<": less,
    ">": (a, b) => less(b, a),
    "<=": (a, b) => t.select(minus(a, b), zero, one),
    ">=": (a, b) => t.select(minus(b, a), zero, one),
    not,
    negate,
    log,
    log2: (a) => t.log2(a),
    log10: (a) => times(t.log2(a), Math.log10(2)),
    exp: (a) => t.exp2(times(a, Math.LOG2E)),
    sqrt: (a) => t.select(abs(a), t.exp2(times(t.log2(a), 0.5)), zero),
    abs,
    floor: (a) => t.floor(a),
    ceil: (a) => negate(t.floor(negate(a))),
    min: (a, b) => t.select(minus(a, b), b, a),
    max: (a, b) => t.select(minus(a, b), a, b),
    safe_log: (a) => guarded(a, log(abs(a))),
    safe_inv: (a) => guarded(a, t.div(one, a)),
    bits_set: (a) => t.bits(abs(a)),
  };
}

/** By squaring, which is exact for small numbers and takes a negative base. */
function wholePower(t: Terms, base: FixedPointTerm, count: number): FixedPointTerm {
  if (count < 0) return t.div(t.constant(1), wholePower(t, base, -count));
  if (count <= 1) return count === 1 ? base : t.constant(1);
  const half = wholePower(t, base, count >> 1);
  return count % 2 === 0 ? t.mul(half, half) : t.mul(t.mul(half, half), base);
}

/** A lowered formula, whose arguments are `parts`. */
export function fixedTerm(
  formula: Formula,
  t: Terms,
  parameter: (name: string) => FixedPointTerm,
  parts: readonly FixedPointTerm[],
): FixedPointTerm {
  const operations = operationsOf(t);
  const known = new Map<Formula | string, FixedPointTerm>();
  /** Forms that are more exact than their operations one by one. */
  const shortcut = (operation: Operation, a: Formula, b: Formula): FixedPointTerm | undefined => {
    if ((operation === "floor" || operation === "ceil") && a.kind === "binary" && a.operator === "/") {
      const turned = (value: FixedPointTerm): FixedPointTerm =>
        operation === "ceil" ? operations.negate(value, value) : value;
      return turned(t.floorDiv(turned(term(a.left)), term(a.right)));
    }
    if (operation !== "**") return undefined;
    if (a.kind === "number" && a.value > 0) return t.exp2(t.mul(term(b), t.constant(Math.log2(a.value))));
    const isWhole = b.kind === "number" && Number.isInteger(b.value) && Math.abs(b.value) <= MAX_MULTIPLIED;
    return isWhole ? wholePower(t, term(a), b.value) : undefined;
  };
  const build = (part: Formula): FixedPointTerm => {
    if (part.kind === "number") return t.constant(part.value);
    if (part.kind === "name") return parameter(part.name);
    if (part.kind === "argument") return at(parts, part.index);
    const { operation, operands } = operationIn(part);
    if (!operation) throw new Error(`a lowered formula holds a ${part.kind}`);
    const [a = part, b = a] = operands;
    return shortcut(operation, a, b) ?? operations[operation](term(a), term(b));
  };
  const term = (part: Formula): FixedPointTerm =>
    cached(known, part.kind === "name" ? part.name : part, () => build(part));
  return term(formula);
}
