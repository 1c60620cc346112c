import type { Formula } from "../../core/formula/types.js";
import { type Summand, termsOf } from "../terms.js";
import type { Display } from "./display.js";
import { displayNumber, type PrintedEstimate, scaled } from "./numbers.js";

/** How a leaf's coefficients print. */
export interface CoefficientFormat {
  estimates: readonly PrintedEstimate[];
  extraDigits: number;
}

/** A term whose numbers are multiplied out. */
export interface PrintedProduct {
  scalar: PrintedEstimate;
  above: Formula[];
  below: Formula[];
}

const SYMBOLS: Readonly<Record<string, string>> = { "<=": "≤", ">=": "≥", "!=": "≠", "==": "=", "%": "mod" };

function estimateOf(factor: Formula, { estimates }: CoefficientFormat): PrintedEstimate | undefined {
  if (factor.kind === "number") return { value: factor.value };
  return factor.kind === "coefficient" ? estimates[factor.index] : undefined;
}

function times(product: PrintedProduct, factor: PrintedEstimate): PrintedProduct {
  const { scalar } = product;
  return {
    ...product,
    scalar: factor.error === undefined ? scaled(scalar, factor.value) : scaled(factor, scalar.value),
  };
}

/** One fitted number takes in the plain ones. A divisor stays where it is, as in `dbm / 10`, unless one does. */
function productOf({ sign, above, below }: Summand, coefficients: CoefficientFormat): PrintedProduct {
  let product: PrintedProduct = { scalar: { value: sign }, above: [], below: [] };
  for (const factor of above) {
    const estimate = estimateOf(factor, coefficients);
    if (estimate && (estimate.error === undefined || product.scalar.error === undefined))
      product = times(product, estimate);
    else product.above.push(factor);
  }
  const isFitted = above.some(({ kind }) => kind === "coefficient");
  for (const factor of below) {
    if (isFitted && factor.kind === "number") product = times(product, { value: 1 / factor.value });
    else product.below.push(factor);
  }
  return product;
}

/** A formula's terms. A plain number in front of a sum, as a change of unit leaves it, is multiplied in. */
export function productsOf(formula: Formula, coefficients: CoefficientFormat): PrintedProduct[] {
  return termsOf(formula).flatMap((term) => {
    const product = productOf(term, coefficients);
    const [only, other] = product.above;
    const isScaledSum = only && !other && product.below.length === 0 && termsOf(only).length > 1;
    if (!isScaledSum || term.above.some(({ kind }) => kind === "coefficient")) return [product];
    return productsOf(only, coefficients).map((inner) => times(inner, product.scalar));
  });
}

function bracketed(display: Display, ...kinds: Array<Display["kind"]>): Display {
  const isLoose = display.kind === "sum" || display.kind === "operation" || kinds.includes(display.kind);
  return isLoose ? { kind: "brackets", inner: display } : display;
}

function multiplied(factors: Display[]): Display {
  const [first = { kind: "number", text: "1" }, second] = factors;
  return second ? { kind: "product", factors: factors.map((factor) => bracketed(factor, "fraction")) } : first;
}

export function quotient(above: Display[], below: Display[]): Display {
  if (below.length === 0) return multiplied(above);
  const [numerator, denominator] = [bracketed(multiplied(above)), bracketed(multiplied(below), "product", "fraction")];
  return { kind: "fraction", numerator, denominator };
}

export function added(terms: Array<{ negative: boolean; term: Display }>): Display {
  const [first, second] = terms;
  if (!first) return { kind: "number", text: "0" };
  if (!second && !first.negative) return first.term;
  return { kind: "sum", terms: terms.map(({ negative, term }) => ({ negative, term: bracketed(term) })) };
}

export function displayProduct(
  { scalar, above, below }: PrintedProduct,
  coefficients: CoefficientFormat,
): { negative: boolean; term: Display } {
  const show = (factor: Formula): Display => displayExpression(factor, coefficients);
  const size = displayNumber({ ...scalar, value: Math.abs(scalar.value) }, coefficients.extraDigits);
  const isOne = size.kind === "number" && size.text === "1" && size.error === undefined;
  return {
    negative: scalar.value < 0,
    term: quotient([...(isOne ? [] : [size]), ...above.map(show)], below.map(show)),
  };
}

export function displayExpression(formula: Formula, coefficients: CoefficientFormat): Display {
  const show = (part: Formula): Display => displayExpression(part, coefficients);
  const asSum = (): Display =>
    added(productsOf(formula, coefficients).map((term) => displayProduct(term, coefficients)));
  switch (formula.kind) {
    case "name":
      return formula;
    case "text":
      return { kind: "name", name: `"${formula.value}"` };
    case "argument":
      return { kind: "name", name: `arg${formula.index}` };
    case "call":
      return { kind: "call", name: formula.name, operands: formula.operands.map(show) };
    case "unary":
      return formula.operator === "-"
        ? asSum()
        : { kind: "operation", operator: formula.operator, right: bracketed(show(formula.operand)) };
    case "binary": {
      const { operator, left, right } = formula;
      if (["+", "-", "*", "/"].includes(operator)) return asSum();
      const side = (part: Formula): Display => bracketed(show(part), "product", "fraction", "power");
      if (operator === "**") return { kind: "power", base: side(left), exponent: side(right) };
      return { kind: "operation", operator: SYMBOLS[operator] ?? operator, left: side(left), right: side(right) };
    }
    case "number":
      return formula.value < 0 ? asSum() : displayNumber({ value: formula.value, error: 0 });
    case "coefficient":
      return asSum();
  }
}
