// The conditions that a rule may branch on.
import { at, range, thinned, unique } from "../../core/arrays.js";
import { binary, number } from "../../core/formula/build.js";
import type { Formula } from "../../core/formula/types.js";
import { compareValues, type Value } from "../../core/values.js";
import { literal } from "./distribution.js";
import { type Guard, type RuleExample, valueIn } from "./program.js";
import {
  columnsOf,
  constantBits,
  divisorsOf,
  type FeatureColumn,
  numberBits,
  pairsOf,
  productsOf,
  type ScopeVariable,
  type Vocabulary,
  variablesOf,
} from "./terms.js";

const MAX_THRESHOLDS = 24;
const MAX_EQUALITIES = 32;
const MAX_PERIOD = 16;

const equals = (formula: Formula, value: Value): Formula => binary(formula, "==", literal(value));

/** Thresholds at the largest low value, and only where the examples' value changes (Fayyad and Irani, 1992). */
function thresholds({ formula, bits, column }: FeatureColumn, examples: readonly RuleExample[]): Guard[] {
  const seen = new Map<number, Value | undefined>();
  for (const [row, { value }] of examples.entries()) {
    const level = at(column, row);
    seen.set(level, seen.has(level) && seen.get(level) !== value ? undefined : value);
  }
  const levels = [...seen.keys()].sort((a, b) => a - b);
  const isWhole = levels.every(Number.isInteger);
  const steps = levels
    .slice(1)
    .map((high, index) => ({ formula, low: at(levels, index), high }))
    .filter(({ low, high }) => seen.get(low) === undefined || seen.get(low) !== seen.get(high));
  const isSwitch = levels.join() === "0,1" && formula.kind === "name";
  return thinned(steps, MAX_THRESHOLDS).map((gap) => ({
    formula: isSwitch ? equals(formula, 1) : binary(formula, ">", number(gap.low)),
    gap: isWhole && gap.high - gap.low === 1 ? undefined : gap,
    bits: bits + Math.log2(levels.length - 1),
  }));
}

function equalities({ formula, bits, values, isNumeric }: ScopeVariable): Guard[] {
  const levels = unique(values).sort(compareValues);
  if (levels.length > MAX_EQUALITIES) return [];
  // At either end of a range, a threshold says the same.
  const named = isNumeric ? levels.slice(1, -1) : levels;
  return named.map((level) => ({ formula: equals(formula, level), bits: bits + Math.log2(levels.length) }));
}

/** The first and the last pass of a loop, and every kth. */
function passGuards({ name, formula, bits }: ScopeVariable, others: ScopeVariable[], vocabulary: Vocabulary): Guard[] {
  const length = vocabulary.counters.get(name);
  if (length === undefined) return [];
  const periods = [
    ...unique([...range(MAX_PERIOD - 1).map((index) => index + 2), 32, 64, 100, 128, 256]).map((period) => ({
      formula: number(period),
      bits: numberBits(period),
    })),
    ...others.filter((other) => other.isWhole && other.name !== name),
  ];
  return [
    { formula: equals(formula, 0), bits },
    { formula: binary(formula, "==", binary({ kind: "name", name: length }, "-", number(1))), bits: bits + 1 },
    ...periods.flatMap((period) =>
      [formula, binary(formula, "+", number(1))].map((pass) => ({
        formula: equals(binary(pass, "%", period.formula), 0),
        bits: bits + period.bits + 2,
      })),
    ),
  ];
}

/** Whether a size leaves a remainder, and whether a flag's bit is set. */
function divisibility(variable: ScopeVariable, vocabulary: Vocabulary): Guard[] {
  const { formula, bits, isWhole } = variable;
  return (isWhole ? divisorsOf(variable, vocabulary) : []).flatMap((divisor) => {
    const operators = Number.isInteger(Math.log2(divisor)) ? (["%", "&"] as const) : (["%"] as const);
    return operators.map((operator, rank) => ({
      formula: binary(binary(formula, operator, number(divisor)), "!=", number(0)),
      bits: bits + constantBits(divisor, vocabulary) + 2 + rank,
    }));
  });
}

function comparisons([a, b]: [ScopeVariable, ScopeVariable]): Guard[] {
  const formulas = [
    binary(a.formula, ">", b.formula),
    binary(a.formula, "==", b.formula),
    binary(binary(a.formula, "%", b.formula), "!=", number(0)),
  ];
  return formulas.map((formula) => ({ formula, bits: a.bits + b.bits + 2 }));
}

/** The shortest guard for each way of dividing the examples, with the side that each example is on. */
export function candidateGuards(
  examples: readonly RuleExample[],
  vocabulary: Vocabulary,
): Array<{ guard: Guard; holds: boolean[] }> {
  const variables = variablesOf(examples);
  const numeric = variables.filter(({ isNumeric }) => isNumeric);
  // A product with a switch is better read as two guards.
  const sizes = numeric.filter(({ values }) => values.some((value) => value !== 0 && value !== 1));
  const ordered = columnsOf([...numeric, ...productsOf(sizes)], examples);
  const guards = [
    ...variables.flatMap((variable) => [
      ...passGuards(variable, variables, vocabulary),
      ...equalities(variable),
      ...divisibility(variable, vocabulary),
    ]),
    ...ordered.flatMap((feature) => thresholds(feature, examples)),
    ...pairsOf(variables).flatMap(comparisons),
  ];
  const byDivision = new Map<string, { guard: Guard; holds: boolean[] }>();
  for (const guard of guards.sort((a, b) => a.bits - b.bits)) {
    const holds = examples.map(({ scope }) => valueIn(guard.formula, scope) === 1);
    const key = holds.map((side) => (side === holds[0] ? "a" : "b")).join("");
    if (key.includes("b") && !byDivision.has(key)) byDivision.set(key, { guard, holds });
  }
  return [...byDivision.values()];
}
