import { at, groupBy, numbering } from "../../../core/arrays.js";
import { copyOf, dot, dotAt, multiplied } from "../../../core/numerics/vectors.js";
import { seededRandom } from "../../../core/random.js";
import { UNSET } from "../../design.js";
import {
  columnFor,
  distinctFactors,
  type Factor,
  factorKey,
  familyOf,
  isJoint,
  isTunable,
  multiplyByLevel,
  type Term,
  valuesByLevel,
} from "./factor.js";
import { firstUseCost, productCost, type RegressionProblem } from "./problem.js";

/** A term, with what a search has worked out about it. */
export interface SearchTerm {
  id: number;
  /** Random. The sum over a set of terms identifies that set, and is much quicker to make than a text. */
  hash: number;
  /** Ascending indexes into the space's factors. */
  indexes: readonly number[];
  term: Term;
  /** The term without its thresholds and searched constants. */
  family: number;
  cost: number;
  column: Float64Array;
  withTarget: number;
  shorter: SearchTerm[] | undefined;
  extensions: Extensions | undefined;
}

type TermFields = Pick<SearchTerm, "indexes" | "term" | "column" | "cost" | "family">;

/**
 * Inner products of a product times each factor in turn, and then of the product itself. Each is given as where it
 * starts in the space's `table`.
 */
interface Extensions {
  /** With itself. It is 0 where the factor cannot join the product. */
  squares: number;
  withTarget: number;
}

/** One column's factors: a row of values by level for each. */
interface Block {
  codes: Int32Array;
  count: number;
  values: Float64Array;
  squares: Float64Array;
  sums: Float64Array;
}

export const MAX_FACTORS = 5;
const MIN_TABLE_LENGTH = 4096;

/** Factors of one parameter exclude each other if they have the same role, or if one of them stands alone. */
function roleOf(factor: Factor): string {
  if (isJoint(factor)) return "joint";
  if (factor.kind === "curve") return factor.shape.isPower ? "power" : "curve";
  return factor.kind === "set" ? "alone" : factor.kind === "packets" ? "curve" : factor.kind;
}

const clash = (a: string, b: string): boolean => a === b || a === "alone" || b === "alone";

/** One number for an ordered pair (Szudzik, 2006). It stays small, which keeps a map quick. */
const pairKey = (a: number, b: number): number => (a >= b ? a * a + a + b : b * b + a);
const unorderedKey = (a: SearchTerm, b: SearchTerm): number => pairKey(Math.max(a.id, b.id), Math.min(a.id, b.id));

/**
 * The products of a set of factors. A factor depends on one parameter, so that one pass that sums by level gives the
 * inner products for all of that parameter's factors, and no candidate's column is ever built.
 */
export class TermSpace {
  readonly factors: Factor[];
  // By factor.
  readonly parameters: Int32Array;
  readonly firstUseCosts: Float64Array;
  readonly isTunable: Uint8Array;
  readonly targetSquares: number;
  /** The multiplications so far. A search stops by this and not by the clock, so that it repeats. */
  work = 0;
  /** One array, since a search makes tens of thousands of short vectors. It is replaced as it grows. */
  table = new Float64Array(0);
  private tableLength = 0;
  // By `pairKey` of two products' ids, or of a product's id and a factor's index.
  private readonly dots = new Map<number, number>();
  private readonly crossExtensions = new Map<number, number>();
  private readonly longer = new Map<number, SearchTerm>();
  private readonly roles: string[];
  private readonly familyNumber = numbering();
  private readonly random = seededRandom(1);
  private readonly byLevel: Float64Array[];
  private readonly blocks: Block[] = [];
  private readonly indexByKey: Map<string, number>;
  private readonly families: string[];
  readonly constant: SearchTerm;
  private count = 0;

  constructor(
    readonly problem: RegressionProblem,
    factors: readonly Factor[],
  ) {
    const sorted = distinctFactors([factors]).sort((a, b) => a.parameter - b.parameter);
    const byColumn = groupBy(sorted, (factor) => columnFor(factor, problem.design));
    this.factors = [...byColumn.values()].flat();
    this.indexByKey = new Map(this.factors.map((factor, index) => [factorKey(factor), index]));
    this.firstUseCosts = new Float64Array(this.factors.map((factor) => firstUseCost(problem, factor)));
    this.byLevel = this.factors.map((factor) => valuesByLevel(factor, columnFor(factor, problem.design)));
    this.families = this.factors.map(familyOf);
    this.parameters = Int32Array.from(this.factors, ({ parameter }) => parameter);
    this.isTunable = Uint8Array.from(this.factors, (factor) => Number(isTunable(factor)));
    this.roles = this.factors.map(roleOf);
    this.targetSquares = dot(problem.target, problem.target);
    const cost = productCost(problem, []);
    this.constant = this.productFrom({
      indexes: [],
      term: [],
      column: problem.weights,
      cost,
      family: this.familyNumber(""),
    });
    for (const [column, own] of byColumn) {
      const sums = new Float64Array(column.levels.length);
      const values = new Float64Array(own.length * sums.length);
      own.forEach((factor, row) => void values.set(at(this.byLevel, this.indexOf(factor)), row * sums.length));
      this.blocks.push({ codes: column.codes, count: own.length, values, squares: multiplied(values, values), sums });
    }
  }

  private indexOf(factor: Factor): number {
    return this.indexByKey.get(factorKey(factor)) as number;
  }

  productOf(term: Term): SearchTerm {
    return this.product(term.map((factor) => this.indexOf(factor)));
  }

  product(indexes: readonly number[]): SearchTerm {
    return indexes.reduce((base, index) => this.longerThan(base, index), this.constant);
  }

  longerThan(base: SearchTerm, index: number): SearchTerm {
    let product = this.longer.get(pairKey(base.id, index));
    if (!product) {
      const last = base.indexes.at(-1) ?? -1;
      // Only the ascending order creates a product, so that each exists once.
      product =
        index >= last ? this.created(base, index) : this.product([...base.indexes, index].sort((a, b) => a - b));
      this.longer.set(pairKey(base.id, index), product);
    }
    return product;
  }

  /** The product without each factor, and without each parameter. */
  shorterThan(product: SearchTerm): SearchTerm[] {
    const { indexes, term } = product;
    product.shorter ??= term.flatMap(({ parameter }, gone) => [
      this.product(indexes.toSpliced(gone, 1)),
      this.product(indexes.filter((_, position) => at(term, position).parameter !== parameter)),
    ]);
    return product.shorter;
  }

  private created(base: SearchTerm, index: number): SearchTerm {
    const factor = at(this.factors, index);
    const column = copyOf(base.column);
    multiplyByLevel(column, columnFor(factor, this.problem.design), at(this.byLevel, index));
    this.work += 3 * column.length;
    const indexes = [...base.indexes, index];
    const term = [...base.term, factor];
    const cost = productCost(this.problem, term);
    return this.productFrom({
      indexes,
      term,
      column,
      cost,
      family: this.familyNumber(`${base.family},${at(this.families, index)}`),
    });
  }

  private productFrom({ indexes, term, column, cost, family }: TermFields): SearchTerm {
    const withTarget = dot(column, this.problem.target);
    const id = this.count++;
    const hash = this.random.below(2 ** 23) * 2 ** 23 + this.random.below(2 ** 23);
    return { id, hash, indexes, term, family, cost, column, withTarget, shorter: undefined, extensions: undefined };
  }

  dot(a: SearchTerm, b: SearchTerm): number {
    const key = unorderedKey(a, b);
    let value = this.dots.get(key);
    if (value === undefined) {
      value = dot(a.column, b.column);
      this.dots.set(key, value);
      this.work += a.column.length;
    }
    return value;
  }

  extensionsOf(base: SearchTerm): Extensions {
    if (base.extensions) return base.extensions;
    const { factors, roles } = this;
    const squares = this.project(base.column, base.column, true);
    const isFull = base.indexes.length >= MAX_FACTORS;
    for (const own of base.indexes) {
      const parameter = this.parameters[own];
      for (let index = 0; index < factors.length; index++) {
        const isSame = this.parameters[index] === parameter;
        if (isFull || (isSame && clash(roles[index] as string, roles[own] as string))) this.table[squares + index] = 0;
      }
    }
    base.extensions = { squares, withTarget: this.project(base.column, this.problem.target, false) };
    return base.extensions;
  }

  /** As `Extensions`, with another product. */
  extensionsWith(base: SearchTerm, other: SearchTerm): number {
    const key = unorderedKey(base, other);
    let start = this.crossExtensions.get(key);
    if (start === undefined) {
      start = this.project(base.column, other.column, false);
      this.crossExtensions.set(key, start);
    }
    return start;
  }

  private project(a: Float64Array, b: Float64Array, isSquared: boolean): number {
    const start = this.tableLength;
    this.tableLength += this.factors.length + 1;
    if (this.tableLength > this.table.length) {
      const larger = new Float64Array(Math.max(2 * this.tableLength, MIN_TABLE_LENGTH));
      larger.set(this.table);
      this.table = larger;
    }
    const { table } = this;
    let index = start;
    for (const { codes, count, values, squares, sums } of this.blocks) {
      const rows = isSquared ? squares : values;
      for (let code = 0; code < sums.length; code++) sums[code] = 0;
      for (let cell = 0; cell < codes.length; cell++) {
        const code = codes[cell] as number;
        if (code !== UNSET) sums[code] = (sums[code] as number) + (a[cell] as number) * (b[cell] as number);
      }
      for (let row = 0; row < count; row++) table[index++] = dotAt(rows, row * sums.length, sums, 0, sums.length);
      this.work += 2 * codes.length + rows.length;
    }
    table[index] = dot(a, b);
    return start;
  }
}
