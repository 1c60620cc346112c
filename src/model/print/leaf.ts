import { at, groupBy } from "../../core/arrays.js";
import type { Formula } from "../../core/formula/types.js";
import { extent } from "../../core/statistics.js";
import type { Value } from "../../core/values.js";
import { formulaValue, type Leaf, type Lookup } from "../evaluate.js";
import type { AnalyticNode } from "../nodes.js";
import type { AttributeModel } from "../types.js";
import type { Display } from "./display.js";
import { energyParts } from "./energy.js";
import {
  added,
  type CoefficientFormat,
  displayExpression,
  displayProduct,
  type PrintedProduct,
  productsOf,
  quotient,
} from "./expression.js";
import { factored } from "./factorise.js";
import { digitsOf, type PrintedEstimate, scaled, unitFor } from "./numbers.js";

export type Printable = Pick<AttributeModel, "unit" | "domain" | "coefficientNames" | "durationNode">;

type Signed = { negative: boolean; term: Display };

/** Coefficients within this ratio read well under one prefix. */
const ONE_PREFIX = 1000;
const MAX_EXTRA_DIGITS = 6;
/** The printed formula is to give what the stored one does, within this share. */
const ROUNDING_ERROR = 0.005;

/** A leaf's coefficients with their standard errors. */
export function estimatesOf(leaf: Leaf): PrintedEstimate[] {
  return (leaf.type === "static" ? [leaf.value] : leaf.coefficients).map((value, index) => {
    const variance = leaf.error?.covariance[index]?.[index];
    return { value, error: variance === undefined ? undefined : Math.sqrt(Math.max(variance, 0)) };
  });
}

/** Terms that nearly cancel need more digits than their errors suggest. */
function extraDigitsFor(leaf: AnalyticNode, estimates: PrintedEstimate[], domain: Printable["domain"]): number {
  const probes = [0, 0.5, 1].map(
    (share): Lookup => ({
      get: (name): Value | undefined => domain.get(name)?.[Math.round(share * ((domain.get(name)?.length ?? 0) - 1))],
    }),
  );
  for (let extra = 0; extra < MAX_EXTRA_DIGITS; extra++) {
    const coefficients = estimates.map((estimate) => Number(estimate.value.toPrecision(digitsOf(estimate) + extra)));
    const isClose = (probe: Lookup): boolean => {
      const exact = formulaValue(leaf, probe) ?? 0;
      return (
        Math.abs((formulaValue({ ...leaf, coefficients }, probe) ?? 0) - exact) <= ROUNDING_ERROR * Math.abs(exact)
      );
    };
    if (probes.every(isClose)) return extra;
  }
  return MAX_EXTRA_DIGITS;
}

const keyOf = (factor: Formula): string => JSON.stringify(factor);

function without(factors: Formula[], taken: Formula[]): Formula[] {
  return taken.reduce((left, factor) => {
    const index = left.map(keyOf).indexOf(keyOf(factor));
    return index < 0 ? left : left.toSpliced(index, 1);
  }, factors);
}

/** Terms over one denominator, with the factors that all share pulled out: `(73 + 8·length) / rate`. */
function displayGroup(group: PrintedProduct[], coefficients: CoefficientFormat): Signed {
  const first = at(group, 0);
  if (group.length === 1) return displayProduct(first, coefficients);
  const show = (factor: Formula): Display => displayExpression(factor, coefficients);
  const shared = group.reduce((common, { above }) => without(common, without(common, above)), first.above);
  const inner = group.map(({ scalar, above }) =>
    displayProduct({ scalar, above: without(above, shared), below: [] }, coefficients),
  );
  return { negative: false, term: quotient([added(inner), ...shared.map(show)], first.below.map(show)) };
}

function withUnit(group: PrintedProduct[], coefficients: CoefficientFormat, unit: string | undefined): Signed {
  // Where the fitted numbers stand inside a factor, no prefix can go to the term's own.
  const isBare = group.some(({ scalar, above }) => Math.abs(scalar.value) === 1 && above.length > 0);
  const { symbol, factor } = unitFor(isBare ? 0 : extent(group.map(({ scalar }) => Math.abs(scalar.value)))[1], unit);
  const { negative, term } = displayGroup(
    group.map((product) => ({ ...product, scalar: scaled(product.scalar, factor) })),
    coefficients,
  );
  const inner: Display = term.kind === "sum" || term.kind === "operation" ? { kind: "brackets", inner: term } : term;
  return { negative, term: symbol ? { kind: "unit", inner, unit: symbol } : term };
}

/** Each group of terms gets the prefix that suits it, as in `130 µs + (73.0 + 8.00·length) / rate ms`. */
function signedTerms(leaf: Leaf, unit: string | undefined, domain: Printable["domain"]): Signed[] {
  const estimates = estimatesOf(leaf);
  const coefficients = { estimates, extraDigits: leaf.type === "static" ? 0 : extraDigitsFor(leaf, estimates, domain) };
  const products = productsOf(leaf.type === "static" ? { kind: "coefficient", index: 0 } : leaf.formula, coefficients);
  const [min, max] = extent(
    products.filter(({ below }) => below.length === 0).map(({ scalar }) => Math.abs(scalar.value)),
  );
  const sharesUnit = unit !== undefined && max <= ONE_PREFIX * min;
  const groups = groupBy(products, (product) =>
    product.below.length > 0 || sharesUnit ? product.below.map(keyOf).sort().join() : product,
  );
  return [...groups.values()].map((group) => withUnit(group, coefficients, unit));
}

export function displayLeaf(stored: Leaf, { unit, domain, coefficientNames, durationNode }: Printable): Display {
  // The user's own function stays as it was written.
  if (stored.type === "static" || coefficientNames) return added(signedTerms(stored, unit, domain));
  const leaf = factored(stored, domain);
  const parts = leaf !== stored && durationNode ? energyParts(leaf, durationNode, domain) : undefined;
  if (!parts) return added(signedTerms(leaf, unit, domain));
  const factors = [added(signedTerms(parts.power, "W", domain)), added(signedTerms(parts.time, "s", domain))];
  const rest = parts.rest ? signedTerms(parts.rest, unit, domain) : [];
  return added([...rest, { negative: false, term: quotient(factors, []) }]);
}
