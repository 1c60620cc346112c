// What formulas and guards are made of. Each part has a description length in bits, so that simple ones win.
import { at, unique } from "../../core/arrays.js";
import { binary, call, number } from "../../core/formula/build.js";
import { evaluateFormula } from "../../core/formula/evaluate.js";
import type { Formula } from "../../core/formula/types.js";
import { extent } from "../../core/statistics.js";
import type { Value } from "../../core/values.js";
import type { RuleExample } from "./program.js";

export interface Feature {
  formula: Formula;
  bits: number;
}

/** What the learner knows besides the examples. */
export interface Vocabulary {
  /** Numbers that the log holds often. A chunk's size is usually one of them. */
  constants: readonly number[];
  /** Each loop's counter, with the variable that holds its number of passes. */
  counters: ReadonlyMap<string, string>;
  /** Whether trends may use `growthTerms`. */
  hasGrowthTerms?: boolean;
}

export interface ScopeVariable extends Feature {
  name: string;
  /** One an example. */
  values: Value[];
  isNumeric: boolean;
  isWhole: boolean;
}

/** Of more numeric variables, only the first are combined in pairs. */
const MAX_PAIRED = 8;
const ROUND_NUMBERS = [3, 10, 100, 1000];

/** Small whole numbers and powers of two are short, as in Elias's codes (1975). */
export function numberBits(value: number): number {
  const size = Math.abs(value);
  if (!Number.isInteger(size)) return 4 + 3.3 * String(Number(size.toPrecision(8))).replace(/^[0.]*|\./g, "").length;
  const exponent = Math.log2(size);
  return size <= 1 ? 1 : 2 + 1.5 * (Number.isInteger(exponent) ? Math.log2(1 + exponent) : exponent);
}

export function constantBits(value: number, { constants }: Vocabulary): number {
  return constants.includes(value) ? Math.min(3, numberBits(value)) : numberBits(value);
}

/** The variables that vary, less those that only repeat an earlier one. */
export function variablesOf(examples: readonly RuleExample[]): ScopeVariable[] {
  const found: Array<Omit<ScopeVariable, "bits">> = [];
  for (const name of at(examples, 0).scope.keys()) {
    const values = examples.map(({ scope }) => scope.get(name) as Value);
    const isLike = (other: (row: number) => Value | undefined): boolean =>
      values.every((value, row) => value === other(row));
    if (isLike(() => values[0]) || found.some((earlier) => isLike((row) => earlier.values[row]))) continue;
    const isNumeric = values.every((value) => typeof value === "number");
    found.push({ name, formula: { kind: "name", name }, values, isNumeric, isWhole: values.every(Number.isInteger) });
  }
  return found.map((variable) => ({ ...variable, bits: 1 + Math.log2(found.length) }));
}

/** Each two numeric variables, in both orders. Those with more values come first, as the likelier sizes. */
export function pairsOf(variables: readonly ScopeVariable[]): Array<[ScopeVariable, ScopeVariable]> {
  const numeric = variables
    .filter(({ isNumeric }) => isNumeric)
    .map((variable) => ({ variable, distinct: new Set(variable.values).size }))
    .sort((a, b) => b.distinct - a.distinct)
    .slice(0, MAX_PAIRED)
    .map(({ variable }) => variable);
  return numeric.flatMap((a) => numeric.filter((b) => b !== a).map((b): [ScopeVariable, ScopeVariable] => [a, b]));
}

export function productsOf(variables: readonly ScopeVariable[]): Feature[] {
  return pairsOf(variables)
    .filter(([a, b]) => variables.indexOf(a) < variables.indexOf(b))
    .map(([a, b]) => ({ formula: binary(a.formula, "*", b.formula), bits: 1 + a.bits + b.bits }));
}

/** Variables, their products and their quotients. */
export function smoothTerms(variables: readonly ScopeVariable[]): Feature[] {
  return [
    ...variables.filter(({ isNumeric }) => isNumeric),
    ...productsOf(variables),
    ...pairsOf(variables)
      .filter(([, b]) => !b.values.includes(0))
      .map(([a, b]) => ({ formula: binary(a.formula, "/", b.formula), bits: 2 + a.bits + b.bits })),
  ];
}

/** The orders of growth of sorting and searching, for what a whole run adds up. */
export function growthTerms(variables: readonly ScopeVariable[]): Feature[] {
  return variables
    .filter(({ isNumeric }) => isNumeric)
    .flatMap(({ formula: x, bits }) => {
      const log = call("log2", call("max", number(1), x));
      return [log, binary(x, "*", log), binary(x, "**", number(2))].map((formula) => ({ formula, bits: 2 + bits }));
    });
}

/** The sizes that a variable may be cut into. */
export function divisorsOf({ values }: ScopeVariable, { constants }: Vocabulary): number[] {
  const [, largest] = extent(values as number[]);
  const powers = Array.from({ length: 30 }, (_, exponent) => 2 ** (exponent + 1));
  return unique([...constants, ...powers, ...ROUND_NUMBERS]).filter((divisor) => divisor > 1 && divisor < largest);
}

/** The whole-number arithmetic of programs: rounded quotients, remainders, limits, powers and logarithms. */
export function integerTerms(variables: readonly ScopeVariable[], vocabulary: Vocabulary): Feature[] {
  const ofTwo = (a: Formula, b: Formula, bits: number): Feature[] =>
    [
      call("ceil", binary(a, "/", b)),
      call("floor", binary(a, "/", b)),
      binary(a, "%", b),
      call("min", a, b),
      call("max", a, b),
    ].map((formula) => ({ formula, bits: 3 + bits }));
  const ofOne = (variable: ScopeVariable): Feature[] => {
    const { formula: x, bits } = variable;
    const powers = [binary(x, "**", number(2)), binary(x, "**", number(3)), binary(number(2), "**", x)];
    const others = [binary(number(1), "/", x), call("ceil", call("log2", x)), call("floor", call("log2", x))];
    return [
      ...[...powers, ...others].map((formula) => ({ formula, bits: 5 + bits })),
      ...divisorsOf(variable, vocabulary).flatMap((k) => ofTwo(x, number(k), bits + constantBits(k, vocabulary))),
    ];
  };
  // A size that halves with each pass, or a delay that doubles.
  const geometric = pairsOf(variables)
    .filter(([, counter]) => vocabulary.counters.has(counter.name))
    .flatMap(([a, counter]) =>
      (["*", "/"] as const).map((operator) => ({
        formula: binary(a.formula, operator, binary(number(2), "**", counter.formula)),
        bits: 4 + a.bits + counter.bits,
      })),
    );
  const firstPasses = variables
    .filter(({ name }) => vocabulary.counters.has(name))
    .map(({ formula, bits }) => ({ formula: binary(formula, "==", number(0)), bits: 2 + bits }));
  return [
    ...firstPasses,
    ...geometric,
    ...pairsOf(variables).flatMap(([a, b]) => ofTwo(a.formula, b.formula, a.bits + b.bits)),
    ...variables.filter(({ isNumeric }) => isNumeric).flatMap(ofOne),
  ];
}

export interface FeatureColumn extends Feature {
  column: Float64Array;
}

/** The features that have a finite value in every example. */
export function columnsOf(features: readonly Feature[], examples: readonly RuleExample[]): FeatureColumn[] {
  const scopes = examples.map(({ scope }) => ({ name: (name: string) => scope.get(name) }));
  return features.flatMap(({ formula, bits }) => {
    const values = scopes.map((scope) => evaluateFormula(formula, scope) as number);
    return values.every(Number.isFinite) ? { formula, bits, column: new Float64Array(values) } : [];
  });
}

/** The sum of signed parts, with the positive ones first. */
export function signedSum(parts: ReadonlyArray<{ formula: Formula; isNegative: boolean }>): Formula {
  const [first, ...rest] = parts.toSorted((a, b) => Number(a.isNegative) - Number(b.isNegative));
  if (!first) return number(0);
  return rest.reduce(
    (total, { formula, isNegative }) => binary(total, isNegative ? "-" : "+", formula),
    first.isNegative ? { kind: "unary", operator: "-", operand: first.formula } : first.formula,
  );
}

/** `factor * term`, in a form that needs no brackets. Without a term it is the number. */
export function scaledTerm(factor: number, term?: Formula): Formula {
  if (!term) return number(factor);
  if (factor === 1) return term;
  if (term.kind !== "binary" || (term.operator !== "*" && term.operator !== "/"))
    return binary(number(factor), "*", term);
  const isOne = term.left.kind === "number" && term.left.value === 1;
  return { ...term, left: scaledTerm(factor, isOne ? undefined : term.left) };
}

export function shifted(formula: Formula, by: number): Formula {
  return by === 0 ? formula : binary(formula, by < 0 ? "-" : "+", number(Math.abs(by)));
}
