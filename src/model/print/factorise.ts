// A sum of products written as a product of sums, as an energy is a duration times a power.
import { at, groupBy, range, unique } from "../../core/arrays.js";
import { binary } from "../../core/formula/build.js";
import type { Formula } from "../../core/formula/types.js";
import { namesIn, rewriteFormula } from "../../core/formula/walk.js";
import { factorise, invert } from "../../core/numerics/cholesky.js";
import { linearised, minimise } from "../../core/numerics/levenberg-marquardt.js";
import { dotAt } from "../../core/numerics/vectors.js";
import { formulaValue, type Lookup } from "../evaluate.js";
import type { AnalyticNode } from "../nodes.js";
import { termsOf } from "../terms.js";
import type { AttributeModel } from "../types.js";

/** A factor of a term, above or below the fraction bar. */
interface Part {
  formula: Formula;
  divides: boolean;
}

interface Product {
  /** The index of the coefficient in front. */
  coefficient: number;
  parts: Part[];
}

/** Terms that are all the products of some row's parts and some column's. */
interface Block {
  rows: Part[][];
  columns: Part[][];
  coefficients: number[][];
}

const MAX_TERMS = 16;
const MAX_PARAMETERS = 6;
/** The factored form must give what the stored one does, within this share, at all corners of the measured range. */
const MAX_DIFFERENCE = 0.005;

const partKey = (part: Part): string => JSON.stringify(part);
const keyOf = (parts: readonly Part[]): string => parts.map(partKey).sort().join();
const coefficientAt = (index: number): Formula => ({ kind: "coefficient", index });

/** Undefined unless each term is a coefficient of its own times functions of parameters. */
function productsIn(formula: Formula): Product[] | undefined {
  const products = termsOf(formula).flatMap(({ sign, above: [first, ...above], below }) => {
    const parts = [
      ...above.map((one) => ({ formula: one, divides: false })),
      ...below.map((one) => ({ formula: one, divides: true })),
    ];
    const isPlain = sign > 0 && parts.every((part) => namesIn(part.formula).length > 0);
    return isPlain && first?.kind === "coefficient" ? [{ coefficient: first.index, parts }] : [];
  });
  return unique(products.map(({ coefficient }) => coefficient)).length === termsOf(formula).length
    ? products
    : undefined;
}

/** The blocks whose rows read only the parameters in `names`. */
function blocksOf(products: readonly Product[], names: readonly string[]): Block[] {
  const isInRow = ({ formula }: Part): boolean => namesIn(formula).every((name) => names.includes(name));
  const halves = products.map(({ coefficient, parts }) => ({
    coefficient,
    row: parts.filter(isInRow),
    column: parts.filter((part) => !isInRow(part)),
  }));
  const rows = [...groupBy(halves, ({ row }) => keyOf(row)).values()];
  const find = (row: typeof halves, column: Part[]): number | undefined =>
    row.find((half) => keyOf(half.column) === keyOf(column))?.coefficient;
  return rows.flatMap((first, index) =>
    rows.slice(0, index).flatMap((second) => {
      const columns = first.map(({ column }) => column).filter((column) => find(second, column) !== undefined);
      if (columns.length < 2) return [];
      const full = rows.filter((row) => columns.every((column) => find(row, column) !== undefined));
      const coefficients = full.map((row) => columns.map((column) => find(row, column) as number));
      return [{ rows: full.map((row) => at(row, 0).row), columns, coefficients }];
    }),
  );
}

function times(first: Formula | undefined, parts: readonly Part[]): Formula {
  const ordered = parts.toSorted((a, b) => Number(a.divides) - Number(b.divides));
  const start = first ?? { kind: "number", value: 1 };
  return ordered.reduce((product, { formula, divides }) => binary(product, divides ? "/" : "*", formula), start);
}

/** A block's rows or columns as one sum, whose last term has no coefficient, and the parts that all of them hold. */
function sumOf(members: readonly Part[][], indexes: readonly number[]): Part[] {
  const shared = at(members, 0).filter((part) => members.every((parts) => parts.map(partKey).includes(partKey(part))));
  const terms = members.map((parts, index) =>
    times(
      index < members.length - 1 ? coefficientAt(at(indexes, index)) : undefined,
      parts.filter((part) => !shared.map(partKey).includes(partKey(part))),
    ),
  );
  return [{ formula: terms.reduce((total, term) => binary(total, "+", term)), divides: false }, ...shared];
}

/** Residuals of the coefficients in units of their errors, with their correlations taken out. */
function whitening({ coefficients, error }: AnalyticNode): (differences: number[]) => Float64Array {
  const size = coefficients.length;
  const { lower, rank } = factorise(Float64Array.from(error?.covariance.flat() ?? range(size * size).fill(0)), size);
  if (rank < size) return (differences) => Float64Array.from(differences, (one, i) => one / (at(coefficients, i) || 1));
  return (differences) => {
    const white = new Float64Array(size);
    for (let i = 0; i < size; i++)
      white[i] = (at(differences, i) - dotAt(lower, i * size, white, 0, i)) / at(lower, i * size + i);
    return white;
  };
}

/** The leaf with a block of rank one, by generalised least squares on its coefficients. */
function withBlock(
  leaf: AnalyticNode,
  products: readonly Product[],
  { rows, columns, coefficients: block }: Block,
): AnalyticNode {
  // The last row and column keep their coefficients, as ratios to the corner's. The others follow from them.
  const [byColumn, byRow] = [at(block, rows.length - 1), block.map((row) => at(row, columns.length - 1))];
  const corner = at(byRow, rows.length - 1);
  const isEdge = (index: number): boolean => byRow.includes(index) || byColumn.includes(index);
  const kept = range(leaf.coefficients.length).filter((index) => isEdge(index) || !block.flat().includes(index));
  const expanded = (point: readonly number[]): number[] => {
    const values = leaf.coefficients.map((_, index) => point[kept.indexOf(index)] ?? 0);
    const ratio = (index: number): number => (index === corner ? 1 : at(point, kept.indexOf(index)));
    for (const [i, row] of block.entries()) {
      for (const [j, index] of row.entries())
        values[index] = at(point, kept.indexOf(corner)) * ratio(at(byRow, i)) * ratio(at(byColumn, j));
    }
    return values;
  };
  const whiten = whitening(leaf);
  const problem = {
    residuals: (point: readonly number[]) =>
      whiten(expanded(point).map((value, index) => value - at(leaf.coefficients, index))),
    bounds: kept.map(() => ({ low: Number.NEGATIVE_INFINITY, high: Number.POSITIVE_INFINITY })),
    linear: [],
  };
  const start = kept.map(
    (index) => at(leaf.coefficients, index) / (isEdge(index) && index !== corner ? at(leaf.coefficients, corner) : 1),
  );
  const { point } = minimise(problem, start);
  const slots = range(kept.length);
  const equations = linearised(problem, point, slots);
  const inverse = invert(
    factorise(Float64Array.from(slots.flatMap((i) => slots.map((j) => equations.product(i, j)))), kept.length),
  );
  const isExact = leaf.error?.covariance.every((row, index) => at(row, index) === 0);
  const covariance = slots.map((i) => slots.map((j) => (isExact ? 0 : at(inverse, i * kept.length + j))));
  const others = products.filter(({ coefficient }) => !block.flat().includes(coefficient));
  const formula = [...others, { coefficient: corner, parts: [...sumOf(rows, byRow), ...sumOf(columns, byColumn)] }]
    .map(({ coefficient, parts }) => times(coefficientAt(coefficient), parts))
    .reduce((total, term) => binary(total, "+", term));
  return {
    ...leaf,
    formula: rewriteFormula(formula, (part) =>
      part.kind === "coefficient" ? coefficientAt(kept.indexOf(part.index)) : part,
    ),
    coefficients: point,
    error: leaf.error && { ...leaf.error, covariance },
  };
}

const subsetsOf = (names: readonly string[]): string[][] =>
  range(2 ** names.length).map((bits) => names.filter((_, index) => bits & (1 << index)));

/** Each combination of these parameters' lowest and highest values. The others are at their lowest. */
export function cornersOf(names: readonly string[], domain: AttributeModel["domain"]): Lookup[] {
  return subsetsOf(names).map((high) => ({ get: (name) => domain.get(name)?.at(high.includes(name) ? -1 : 0) }));
}

/** The leaf with fewer numbers, if a product of two sums says the same over the measured range. It is for reading only. */
export function factored(leaf: AnalyticNode, domain: AttributeModel["domain"]): AnalyticNode {
  const names = namesIn(leaf.formula);
  const products = productsIn(leaf.formula) ?? [];
  const isSuited = products.length >= 4 && products.length <= MAX_TERMS && names.length <= MAX_PARAMETERS;
  if (!isSuited || !names.every((name) => domain.get(name)?.length)) return leaf;
  const corners = cornersOf(names, domain);
  const saysTheSame = (other: AnalyticNode): boolean =>
    corners.every((corner) => {
      const [stored = 0, shown = 0] = [formulaValue(leaf, corner), formulaValue(other, corner)];
      return Math.abs(shown - stored) <= MAX_DIFFERENCE * Math.abs(stored);
    });
  const saved = ({ rows, columns }: Block): number => (rows.length - 1) * (columns.length - 1);
  const blocks = subsetsOf(names)
    .flatMap((subset) => blocksOf(products, subset))
    .sort((a, b) => saved(b) - saved(a));
  for (const block of new Map(blocks.map((one) => [one.coefficients.flat().sort().join(), one])).values()) {
    const shorter = withBlock(leaf, products, block);
    if (shorter.coefficients.every(Number.isFinite) && saysTheSame(shorter)) return shorter;
  }
  return leaf;
}
