// Finds the shortest formula that gives every example exactly, by enumerating sums of a few terms.
import { at } from "../../core/arrays.js";
import { binary, call, number } from "../../core/formula/build.js";
import type { Formula } from "../../core/formula/types.js";
import { leastSquares } from "../../core/numerics/least-squares.js";
import { addScaled, dot } from "../../core/numerics/vectors.js";
import { extent, sum } from "../../core/statistics.js";
import { type RuleExample, valueIn } from "./program.js";
import { distinctExamples, representative } from "./sample.js";
import {
  columnsOf,
  constantBits,
  type Feature,
  type FeatureColumn,
  integerTerms,
  numberBits,
  productsOf,
  type ScopeVariable,
  scaledTerm,
  shifted,
  signedSum,
  smoothTerms,
  type Vocabulary,
  variablesOf,
} from "./terms.js";

/** Candidates come from this many examples, and are then checked on all. */
const SEARCH_SIZE = 32;
const MAX_DENOMINATOR = 4096;
const MAX_DIVISORS_TRIED = 2048;
const TOLERANCE = 1e-9;
/** For choosing `min` or `max`, or `floor` or `ceil`. */
const OPERATION_BITS = 3;

export function isClose(a: number, b: number): boolean {
  return Math.abs(a - b) <= TOLERANCE * Math.max(1, Math.abs(b));
}

/** Keeps the shortest candidate that is exact. */
class Search {
  best?: Feature;

  constructor(
    private readonly examples: readonly RuleExample[],
    public limit: number,
  ) {}

  offer(formula: Formula, bits: number): void {
    if (bits >= this.limit) return;
    if (!this.examples.every(({ scope, value }) => isClose(valueIn(formula, scope) as number, value as number))) return;
    this.best = { formula, bits };
    this.limit = bits;
  }
}

/** A term with its coefficient as a fraction, where a small one fits, and else as a decimal number. */
function withCoefficient(size: number, term: Feature | undefined, vocabulary: Vocabulary): Feature {
  const denominator = denominatorOf(size) ?? 1;
  const numerator = Number((size * denominator).toPrecision(10));
  const scaled = scaledTerm(numerator, term?.formula);
  const bits = (term?.bits ?? 1) + constantBits(numerator, vocabulary);
  if (denominator === 1) return { formula: scaled, bits };
  return { formula: binary(scaled, "/", number(denominator)), bits: bits + numberBits(denominator) };
}

/** By the continued fraction. */
function denominatorOf(size: number): number | undefined {
  let [before, denominator, rest] = [0, 1, size];
  while (denominator <= MAX_DENOMINATOR) {
    const numerator = Math.round(size * denominator);
    if (numerator > 0 && isClose(size * denominator, numerator)) return denominator;
    rest = 1 / (rest % 1);
    [before, denominator] = [denominator, Math.floor(rest) * denominator + before];
  }
  return undefined;
}

function sumFormula(terms: readonly FeatureColumn[], target: Float64Array, vocabulary: Vocabulary): Feature {
  const columns = [...terms.map(({ column }) => column), target.map(() => 1)];
  const size = Math.sqrt(dot(target, target));
  const parts = [...leastSquares(columns, target).coefficients].flatMap((coefficient, index) => {
    const column = at(columns, index);
    if (Math.abs(coefficient) * Math.sqrt(dot(column, column)) <= TOLERANCE * size) return [];
    return { ...withCoefficient(Math.abs(coefficient), terms[index], vocabulary), isNegative: coefficient < 0 };
  });
  return { formula: signedSum(parts), bits: sum(parts.map(({ bits }) => bits)) };
}

/** The part of `column` that the orthonormal `basis` does not explain, at length 1. None if nothing is left. */
function orthonormal(column: Float64Array, basis: readonly Float64Array[]): Float64Array | undefined {
  const rest = column.slice();
  for (const direction of basis) addScaled(rest, -dot(rest, direction), direction);
  const length = Math.sqrt(dot(rest, rest));
  return length > TOLERANCE * Math.sqrt(dot(column, column)) ? rest.map((value) => value / length) : undefined;
}

/** Sums of a few simple terms and any one other. `wrap` makes the candidate of a sum. */
function searchSums(
  sample: readonly RuleExample[],
  vocabulary: Vocabulary,
  search: Search,
  wrap: (formula: Formula) => Feature = (formula) => ({ formula, bits: 0 }),
): void {
  const variables = variablesOf(sample);
  const target = Float64Array.from(sample, ({ value }) => value as number);
  const plain = columnsOf(
    variables.filter(({ isNumeric }) => isNumeric),
    sample,
  );
  const simple = [...plain, ...columnsOf(productsOf(variables), sample)];
  const all = columnsOf([...smoothTerms(variables), ...integerTerms(variables, vocabulary)], sample);
  const twos = plain.length > 8 ? [] : plain.flatMap((a, index) => plain.slice(index + 1).map((b) => [a, b]));
  for (const first of [[], ...simple.map((term) => [term]), ...twos, plain.slice(1)]) {
    const firstBits = sum(first.map(({ bits }) => bits + 1));
    const basis: Float64Array[] = [];
    for (const column of [target.map(() => 1), ...first.map((term) => term.column)]) {
      const direction = orthonormal(column, basis);
      if (direction) basis.push(direction);
    }
    const unexplained = orthonormal(target, basis);
    if (!unexplained) continue;
    for (const last of all) {
      if (firstBits + last.bits + 1 >= search.limit || !isParallel(last.column, unexplained, basis)) continue;
      const found = sumFormula([...first, last], target, vocabulary);
      const { formula, bits } = wrap(found.formula);
      search.offer(formula, bits + found.bits);
    }
  }
}

/** Whether all that `basis` leaves of `column` lies along `direction`. It errs towards yes. */
function isParallel(column: Float64Array, direction: Float64Array, basis: readonly Float64Array[]): boolean {
  const whole = dot(column, column);
  let left = whole;
  for (const axis of basis) left -= dot(column, axis) ** 2;
  const along = dot(column, direction) ** 2;
  return along > 1e-13 * whole && left - along < 1e-12 * whole;
}

/** `ceil((x + h) / k)` and its like, for any whole k: the number of chunks in a transfer. */
function searchQuotients(sample: readonly RuleExample[], vocabulary: Vocabulary, search: Search): void {
  const variables = variablesOf(sample).filter(({ isWhole }) => isWhole);
  const counts = sample.map(({ value }) => value as number);
  const span = (values: ArrayLike<number>): number => extent(values)[1] - extent(values)[0];
  for (const { formula, bits, column } of columnsOf([...variables, ...productsOf(variables)], sample)) {
    const min = Math.max(2, Math.floor(span(column) / (span(counts) + 1)));
    const max = Math.min(span(column) / (span(counts) - 1), extent(column)[1], min + MAX_DIVISORS_TRIED);
    for (let divisor = min; divisor <= max; divisor++) {
      const [low, high] = extent(column.map((x, row) => divisor * at(counts, row) - x));
      if (high - low >= divisor) continue;
      const ranges = [["ceil", high - divisor + 1, low] as const, ["floor", high, low + divisor - 1] as const];
      for (const [rounding, from, to] of ranges) {
        const offset = Math.min(Math.max(0, from), to);
        const passes = Math.ceil(from / divisor);
        const rounded = (x: Formula): Formula => call(rounding, binary(x, "/", number(divisor)));
        const cost = (shift: number): number =>
          bits + 1 + OPERATION_BITS + constantBits(divisor, vocabulary) + (shift === 0 ? 0 : 1 + numberBits(shift));
        if (passes * divisor <= to) search.offer(shifted(rounded(formula), passes), cost(passes));
        search.offer(rounded(shifted(formula, offset)), cost(offset));
      }
    }
  }
}

/** A sum with an upper or lower limit, such as `min(32, size - 32 * i)`: a chunk's length. */
function searchLimited(examples: readonly RuleExample[], vocabulary: Vocabulary, search: Search): void {
  const [min, max] = extent(examples.map(({ value }) => value as number));
  const isAbove = ({ values, isNumeric }: ScopeVariable): boolean =>
    isNumeric && examples.every(({ value }, row) => value <= at(values, row));
  const limits: Array<["min" | "max", Feature]> = [
    ["min", { formula: number(max), bits: constantBits(max, vocabulary) }],
    ["max", { formula: number(min), bits: numberBits(min) }],
    ...variablesOf(examples)
      .filter(isAbove)
      .map((variable): ["min", Feature] => ["min", variable]),
  ];
  for (const [name, { formula: limit, bits }] of limits) {
    const free = examples.filter(({ scope, value }) => value !== valueIn(limit, scope));
    if (free.length === 0 || free.length === examples.length) continue;
    searchSums(representative(free, SEARCH_SIZE), vocabulary, search, (formula) => ({
      formula: call(name, limit, formula),
      bits: OPERATION_BITS + bits,
    }));
  }
}

/** The shortest exact formula for numbers, if one is shorter than `limit` bits. */
export function exactFormula(all: readonly RuleExample[], vocabulary: Vocabulary, limit: number): Feature | undefined {
  const examples = distinctExamples(all, (value) => typeof value === "number");
  if (!examples) return undefined;
  const search = new Search(examples, limit);
  const sample = representative(examples, SEARCH_SIZE);
  searchSums(sample, vocabulary, search);
  if (sample.every(({ value }) => Number.isInteger(value))) searchQuotients(sample, vocabulary, search);
  searchLimited(examples, vocabulary, search);
  return search.best;
}
