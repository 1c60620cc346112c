import { at, groupBy } from "../../../core/arrays.js";
import { copyOf, dot, dotAt, multiplied, zeros } from "../../../core/numerics/vectors.js";
import { type DesignColumn, UNSET } from "../../design.js";
import {
  columnFor,
  distinctFactors,
  type Factor,
  factorKey,
  familyOf,
  isJoint,
  multiplyByLevel,
  type Term,
  valuesByLevel,
} from "./factor.js";
import { firstUseCost, productCost, type RegressionProblem } from "./problem.js";

/** A term, with what a search has worked out about it. */
export interface SearchTerm {
  id: number;
  /** Ascending indexes into the space's factors. */
  indexes: readonly number[];
  term: Term;
  /** The term without its thresholds and searched constants. */
  family: string;
  cost: number;
  column: Float64Array;
  withTarget: number;
  /** By the other product's id. */
  dots: Map<number, number>;
  /** By the index of the added factor. */
  longer: Map<number, SearchTerm>;
  shorter?: SearchTerm[];
  extensions?: Extensions;
}

type TermFields = Pick<SearchTerm, "indexes" | "term" | "column" | "cost" | "family">;

/** Inner products of a product times each factor in turn. The last entry is for the product itself. */
interface Extensions {
  /** With itself. It is 0 where the factor cannot join the product. */
  squares: Float64Array;
  withTarget: Float64Array;
  /** By the other product's id. */
  withOther: Map<number, Float64Array>;
}

/** One column's factors: a row of values by level for each. */
interface Block {
  column: DesignColumn;
  count: number;
  values: Float64Array;
  squares: Float64Array;
  sums: Float64Array;
}

export const MAX_FACTORS = 5;

/** Factors of one parameter exclude each other if they have the same role, or if one of them stands alone. */
function roleOf(factor: Factor): string {
  if (isJoint(factor)) return "joint";
  if (factor.kind === "curve") return factor.shape.isPower ? "power" : "curve";
  return factor.kind === "set" ? "alone" : factor.kind === "packets" ? "curve" : factor.kind;
}

function clash(a: Factor, b: Factor): boolean {
  return a.parameter === b.parameter && (roleOf(a) === roleOf(b) || roleOf(a) === "alone" || roleOf(b) === "alone");
}

/**
 * The products of a set of factors. A factor depends on one parameter, so that one pass that sums by level gives the
 * inner products for all of that parameter's factors, and no candidate's column is ever built.
 */
export class TermSpace {
  readonly factors: Factor[];
  readonly firstUseCosts: Float64Array;
  readonly targetSquares: number;
  /** The multiplications so far. A search stops by this and not by the clock, so that it repeats. */
  work = 0;
  private readonly byLevel: Float64Array[];
  private readonly blocks: Block[] = [];
  private readonly indexByKey: Map<string, number>;
  private readonly families: string[];
  private readonly constant: SearchTerm;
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
    this.targetSquares = dot(problem.target, problem.target);
    const cost = productCost(problem, []);
    this.constant = this.productFrom({ indexes: [], term: [], column: problem.weights, cost, family: "" });
    for (const [column, own] of byColumn) {
      const sums = new Float64Array(column.levels.length);
      const values = new Float64Array(own.length * sums.length);
      own.forEach((factor, row) => void values.set(at(this.byLevel, this.indexOf(factor)), row * sums.length));
      this.blocks.push({ column, count: own.length, values, squares: multiplied(values, values), sums });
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
    let product = base.longer.get(index);
    if (!product) {
      const last = base.indexes.at(-1) ?? -1;
      // Only the ascending order creates a product, so that each exists once.
      product =
        index >= last ? this.created(base, index) : this.product([...base.indexes, index].sort((a, b) => a - b));
      base.longer.set(index, product);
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
    return this.productFrom({ indexes, term, column, cost, family: `${base.family},${at(this.families, index)}` });
  }

  private productFrom({ indexes, term, column, cost, family }: TermFields): SearchTerm {
    const withTarget = dot(column, this.problem.target);
    const id = this.count++;
    return { id, indexes, term, family, cost, column, withTarget, dots: new Map(), longer: new Map() };
  }

  dot(a: SearchTerm, b: SearchTerm): number {
    if (a.id < b.id) return this.dot(b, a);
    let value = a.dots.get(b.id);
    if (value === undefined) {
      value = dot(a.column, b.column);
      a.dots.set(b.id, value);
      this.work += a.column.length;
    }
    return value;
  }

  extensionsOf(base: SearchTerm): Extensions {
    if (base.extensions) return base.extensions;
    const squares = this.project(base.column, base.column, "squares");
    this.factors.forEach((factor, index) => {
      if (base.term.length >= MAX_FACTORS || base.term.some((other) => clash(factor, other))) squares[index] = 0;
    });
    const withTarget = this.project(base.column, this.problem.target, "values");
    base.extensions = { squares, withTarget, withOther: new Map() };
    return base.extensions;
  }

  extensionsWith(base: SearchTerm, other: SearchTerm): Float64Array {
    const { withOther } = this.extensionsOf(base);
    let products = withOther.get(other.id);
    if (!products) {
      products = other.extensions?.withOther.get(base.id) ?? this.project(base.column, other.column, "values");
      withOther.set(other.id, products);
    }
    return products;
  }

  private project(a: Float64Array, b: Float64Array, table: "values" | "squares"): Float64Array {
    const result = zeros(this.factors.length + 1);
    let index = 0;
    for (const block of this.blocks) {
      const { column, count, sums } = block;
      const { codes } = column;
      const rows = table === "values" ? block.values : block.squares;
      sums.fill(0);
      for (let cell = 0; cell < codes.length; cell++) {
        const code = codes[cell] as number;
        if (code !== UNSET) sums[code] = (sums[code] as number) + (a[cell] as number) * (b[cell] as number);
      }
      for (let row = 0; row < count; row++) result[index++] = dotAt(rows, row * sums.length, sums, 0, sums.length);
      this.work += 2 * codes.length + rows.length;
    }
    result[index] = dot(a, b);
    return result;
  }
}
