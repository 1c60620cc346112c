import { binary, number } from "../core/formula/build.js";
import type { Formula } from "../core/formula/types.js";

/** One summand of a formula, as a product. */
export interface Summand {
  sign: 1 | -1;
  above: Formula[];
  below: Formula[];
}

function factorsOf(formula: Formula): Summand {
  if (formula.kind === "unary" && formula.operator === "-") return negated(factorsOf(formula.operand));
  if (formula.kind !== "binary" || (formula.operator !== "*" && formula.operator !== "/")) {
    return { sign: 1, above: [formula], below: [] };
  }
  const [left, right] = [factorsOf(formula.left), factorsOf(formula.right)];
  const [above, below] = formula.operator === "*" ? [right.above, right.below] : [right.below, right.above];
  return {
    sign: left.sign === right.sign ? 1 : -1,
    above: [...left.above, ...above],
    below: [...left.below, ...below],
  };
}

function negated(term: Summand): Summand {
  return { ...term, sign: term.sign === 1 ? -1 : 1 };
}

/** A formula as a sum of products, without the `0 +` that dfatool's formulas start with. */
export function termsOf(formula: Formula): Summand[] {
  if (formula.kind === "number" && formula.value === 0) return [];
  if (formula.kind === "binary" && formula.operator === "+") return [formula.left, formula.right].flatMap(termsOf);
  if (formula.kind === "binary" && formula.operator === "-") {
    return [...termsOf(formula.left), ...termsOf(formula.right).map(negated)];
  }
  return [factorsOf(formula)];
}

export function formulaOfTerm({ sign, above, below }: Summand): Formula {
  const joined = (operator: "*" | "/", factors: Formula[], first: Formula): Formula =>
    factors.reduce((left, right) => binary(left, operator, right), first);
  return joined("/", below, joined("*", above, number(sign)));
}
