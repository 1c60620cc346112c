// Decision trees by minimum description length (Quinlan and Rivest, "Inferring decision trees using the minimum
// description length principle", 1989). A formula or a guard is taken only where it is shorter than calling the
// examples random, so that coincidences stay out.

import { at, range } from "../../core/arrays.js";
import { seededRandom } from "../../core/random.js";
import {
  bestTrend,
  correlatedTerms,
  frequencyBits,
  observedLeaf,
  proportionalLeaves,
  trendLeaf,
} from "./distribution.js";
import { exactFormula } from "./exact-formula.js";
import { candidateGuards } from "./guards.js";
import { type Guard, isRandom, namesRead, type Rule, type RuleExample, type RuleLeaf, valueIn } from "./program.js";
import { representative } from "./sample.js";
import { columnsOf, type FeatureColumn, growthTerms, smoothTerms, type Vocabulary, variablesOf } from "./terms.js";
import { branchTrial, countLeaves } from "./trials.js";

/** The values of a branch are categories, and no arithmetic gives them. */
export type RuleKind = "count" | "quantity" | "category";

const MAX_DEPTH = 12;
/** Guards are ranked on this many examples. */
const RANKING_SIZE = 200;
/** No tree is shorter than a formula of this length by enough to matter. */
const SHORT_BITS = 12;
const TREND_SIZE = 500;
const SPLIT_BITS = 1;

const areNumbers = (examples: readonly RuleExample[]): boolean =>
  examples.every(({ value }) => typeof value === "number");

/** A leaf that reads no variable only shortens the code of the observed values, which then stand as they are. */
function shortestLeaf(observed: RuleLeaf, others: readonly RuleLeaf[]): RuleLeaf {
  const best = others.reduce((a, b) => (b.bits < a.bits ? b : a), observed);
  return namesRead(best).length > 0 ? best : { ...observed, bits: best.bits };
}

function bestLeaf(examples: readonly RuleExample[], kind: RuleKind, vocabulary: Vocabulary): RuleLeaf {
  const observed = observedLeaf(examples.map(({ value }) => value));
  if (!observed.outcomes) return observed;
  const variables = variablesOf(examples);
  const copied = variables.find(({ values }) => examples.every(({ value }, row) => value === values[row]));
  if (copied && kind !== "category") return { formula: copied.formula, bits: copied.bits + 1 };
  if (!areNumbers(examples)) return observed;
  const sample = examples.length > TREND_SIZE ? seededRandom(1).shuffled(examples).slice(0, TREND_SIZE) : examples;
  const target = Float64Array.from(sample, ({ value }) => value as number);
  const terms = columnsOf(
    [...smoothTerms(variables), ...(vocabulary.hasGrowthTerms ? growthTerms(variables) : [])],
    sample,
  );
  const likelyTerms = (): FeatureColumn[] => columnsOf(correlatedTerms(target, terms), examples);
  if (kind === "category") return shortestLeaf(observed, [branchTrial(examples, likelyTerms())]);
  const trend = bestTrend(target, terms, examples.length);
  // A trend without residuals is an exact formula that has not been written down yet.
  const exact = exactFormula(examples, vocabulary, Math.min(observed.bits, 2 * trend.bits));
  if (exact) return exact;
  const likely = likelyTerms();
  return shortestLeaf(observed, [
    trend.terms.length > 0 && trend.bits < observed.bits
      ? trendLeaf(examples, trend)
      : { ...observed, bits: trend.bits },
    ...proportionalLeaves(examples, likely),
    ...(kind === "count" ? countLeaves(examples, likely) : []),
  ]);
}

function bestGuard(all: readonly RuleExample[], kind: RuleKind, vocabulary: Vocabulary): Guard | undefined {
  const examples = representative(all, RANKING_SIZE);
  const isNumeric = kind !== "category" && areNumbers(examples);
  const terms = isNumeric ? columnsOf(smoothTerms(variablesOf(examples)), examples) : [];
  const bitsOf = (rows: readonly number[]): number => {
    const values = rows.map((row) => at(examples, row).value);
    const bits = frequencyBits(values);
    if (!isNumeric || bits < 2 * SHORT_BITS) return bits;
    const part = (column: Float64Array): Float64Array => {
      const cells = new Float64Array(rows.length);
      for (let index = 0; index < rows.length; index++) cells[index] = column[rows[index] as number] as number;
      return cells;
    };
    const columns = terms.map((term) => ({ ...term, column: part(term.column) }));
    return Math.min(bits, bestTrend(new Float64Array(values as number[]), columns).bits);
  };
  const rows = range(examples.length);
  const ranked = candidateGuards(examples, vocabulary).map(({ guard, holds }) => ({
    guard,
    bits: guard.bits + bitsOf(rows.filter((row) => holds[row])) + bitsOf(rows.filter((row) => !holds[row])),
  }));
  return ranked.sort((a, b) => a.bits - b.bits)[0]?.guard;
}

/** The shortest rule that was found for the examples, of which there is at least one. */
export function learnRule(all: readonly RuleExample[], kind: RuleKind, vocabulary: Vocabulary): Rule {
  // A guard may pay only together with the next, as in `a and b`, so a few that gain nothing are tried further.
  const grow = (examples: readonly RuleExample[], leaf: RuleLeaf, depth: number, lookahead: number): Rule => {
    const isDone =
      depth >= MAX_DEPTH ||
      (!isRandom(leaf) && (leaf.bits < SHORT_BITS || leaf.formula.kind === "number" || examples.length > TREND_SIZE));
    const guard = isDone ? undefined : bestGuard(examples, kind, vocabulary);
    if (!guard) return leaf;
    const sides = [1, 0].map((side) => examples.filter(({ scope }) => (valueIn(guard.formula, scope) ?? 0) === side));
    const leaves = sides.map((side) => bestLeaf(side, kind, vocabulary));
    const bitsWith = (rules: readonly Rule[]): number =>
      SPLIT_BITS + guard.bits + at(rules, 0).bits + at(rules, 1).bits;
    const left = bitsWith(leaves) < leaf.bits ? lookahead : lookahead - 1;
    if (left < 0) return leaf;
    const rules = sides.map((side, index) => grow(side, at(leaves, index), depth + 1, left));
    const bits = bitsWith(rules);
    return bits < leaf.bits ? { guard, yes: at(rules, 0), no: at(rules, 1), bits } : leaf;
  };
  return grow(all, bestLeaf(all, kind, vocabulary), 0, kind === "category" ? 2 : 1);
}
