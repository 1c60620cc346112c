// Values that no formula gives exactly: their observed distribution, around a trend where one helps.
import { at, range } from "../../core/arrays.js";
import { binary, call, number } from "../../core/formula/build.js";
import type { Formula } from "../../core/formula/types.js";
import { leastSquares } from "../../core/numerics/least-squares.js";
import { addScaled, dot } from "../../core/numerics/vectors.js";
import { mean, standardDeviation, sum } from "../../core/statistics.js";
import { compareValues, type Value } from "../../core/values.js";
import { type Frequency, type RuleExample, type RuleLeaf, valueIn } from "./program.js";
import { columnsOf, type FeatureColumn, numberBits, scaledTerm, signedSum } from "./terms.js";

/** Programs are mostly deterministic, so chance costs this much more than its frequencies. */
export const RANDOM_BITS = 4;
const TEXT_BITS = 4;
const COEFFICIENT_BITS = 8;
const MAX_TREND_TERMS = 3;
const MAX_CORRELATED = 4;
/** More distinct numbers are gathered into this many bins. */
const MAX_OUTCOMES = 24;
const RESIDUAL_BINS = 8;
const RATIO_BINS = 12;
export const DRAWN: Formula = { kind: "argument", index: 0 };

const short = (value: number): number => Number(value.toPrecision(6));
const valueBits = (value: Value): number => (typeof value === "number" ? numberBits(value) : TEXT_BITS);

export function literal(value: Value): Formula {
  return typeof value === "number" ? number(value) : { kind: "text", value };
}

function frequenciesOf(values: readonly Value[]): Frequency[] {
  const counts = new Map<Value, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return Array.from(counts, ([value, weight]) => ({ value, weight }));
}

/** A two-part code: the distinct values and their frequencies, and then each example by its entropy. */
export function frequencyBits(values: readonly Value[]): number {
  const frequencies = frequenciesOf(values);
  const listed = sum(frequencies.map(({ value }) => valueBits(value)));
  if (frequencies.length === 1) return listed;
  const entropy = sum(frequencies.map(({ weight }) => weight * Math.log2(values.length / weight)));
  return RANDOM_BITS + listed + ((frequencies.length - 1) / 2) * Math.log2(values.length) + entropy;
}

export interface Trend {
  terms: FeatureColumn[];
  bits: number;
}

/** A number that is estimated from `count` examples needs more digits, the more they are (Rissanen, 1978). */
export const estimateBits = (count: number): number => 3 + Math.log2(count) / 2;

/** Values are coded as whole numbers, or to three digits. */
const stepOf = (target: Float64Array): number =>
  target.every(Number.isInteger) ? 1 : 1e-3 * Math.sqrt(dot(target, target) / target.length);

const normalBits = (variance: number, step: number): number =>
  Math.log2(1 + (2 * Math.PI * Math.E * variance) / step ** 2) / 2;

/** Forward selection, with the residuals coded as normal. `target` may be a sample of `count` values. */
export function bestTrend(target: Float64Array, candidates: readonly FeatureColumn[], count = target.length): Trend {
  const ones = new Float64Array(target.length).fill(1);
  const centred = (column: Float64Array): Float64Array => {
    const rest = column.slice();
    addScaled(rest, -dot(column, ones) / ones.length, ones);
    return rest;
  };
  const step = stepOf(target);
  const bitsOf = (terms: readonly FeatureColumn[], rss: number): number =>
    RANDOM_BITS +
    2 * COEFFICIENT_BITS +
    sum(terms.map(({ bits }) => bits + COEFFICIENT_BITS)) +
    count * normalBits(Math.max(0, rss) / target.length, step);
  const residuals = centred(target);
  const rests = candidates.map(({ column }) => centred(column));
  const sizes = candidates.map(({ column }) => dot(column, column));
  let best: Trend = { terms: [], bits: bitsOf([], dot(residuals, residuals)) };
  while (best.terms.length < MAX_TREND_TERMS) {
    const [before, rss] = [best, dot(residuals, residuals)];
    let chosen: Float64Array | undefined;
    for (const [index, rest] of rests.entries()) {
      const size = dot(rest, rest);
      if (!(size > 1e-12 * at(sizes, index))) continue;
      const terms = [...before.terms, at(candidates, index)];
      const bits = bitsOf(terms, rss - dot(rest, residuals) ** 2 / size);
      if (bits < best.bits) [best, chosen] = [{ terms, bits }, rest.slice()];
    }
    if (!chosen) break;
    for (const column of [residuals, ...rests]) addScaled(column, -dot(column, chosen) / dot(chosen, chosen), chosen);
  }
  return best;
}

/** Bins of equal count, each at its mean, so that the whole keeps its mean. */
function binned(values: readonly number[], bins: number): Frequency[] {
  const sorted = values.toSorted((a, b) => a - b);
  const edge = (bin: number): number => Math.round((bin * sorted.length) / bins);
  return frequenciesOf(
    range(bins).flatMap((bin) => {
      const members = sorted.slice(edge(bin), edge(bin + 1));
      return members.length === 0 ? [] : members.fill(Number(mean(members).toPrecision(4)));
    }),
  );
}

/** The values as they were observed. One that never changes is a constant. */
export function observedLeaf(values: readonly Value[]): RuleLeaf {
  const outcomes = frequenciesOf(values).sort((a, b) => compareValues(a.value, b.value));
  const bits = frequencyBits(values);
  if (outcomes.length === 1) return { formula: literal(at(values, 0)), bits };
  if (outcomes.length <= MAX_OUTCOMES) return { formula: DRAWN, outcomes, bits };
  if (!values.every((value) => typeof value === "number")) {
    return { formula: DRAWN, outcomes: outcomes.sort((a, b) => b.weight - a.weight).slice(0, MAX_OUTCOMES), bits };
  }
  const formula = values.every(Number.isInteger) ? call("round", DRAWN) : DRAWN;
  return { formula, outcomes: binned(values, MAX_OUTCOMES), bits };
}

/** A least-squares fit of the terms, plus a draw from its residuals. */
export function trendLeaf(examples: readonly RuleExample[], { terms, bits }: Trend): RuleLeaf {
  const target = Float64Array.from(examples, ({ value }) => value as number);
  const { coefficients } = leastSquares(
    [target.map(() => 1), ...columnsOf(terms, examples).map(({ column }) => column)],
    target,
  );
  const trend = signedSum(
    terms.map(({ formula }, index) => {
      const coefficient = short(at(coefficients, index + 1));
      return { formula: scaledTerm(Math.abs(coefficient), formula), isNegative: coefficient < 0 };
    }),
  );
  // The draw holds the intercept.
  const rests = examples.map(({ scope, value }) => (value as number) - (valueIn(trend, scope) as number));
  const drawn = binary(trend, "+", DRAWN);
  const whole = target.every(Number.isInteger) ? call("round", drawn) : drawn;
  const formula = target.every((value) => value >= 0) ? call("max", number(0), whole) : whole;
  return { formula, outcomes: binned(rests, RESIDUAL_BINS), bits };
}

/** A term times a draw, where the spread grows with the value. One for each positive term. */
export function proportionalLeaves(examples: readonly RuleExample[], terms: readonly FeatureColumn[]): RuleLeaf[] {
  const target = Float64Array.from(examples, ({ value }) => value as number);
  const step = stepOf(target);
  return terms
    .filter(({ column }) => column.every((size) => size > 0))
    .map(({ formula, column, bits }) => {
      const ratios = target.map((value, row) => value / at(column, row));
      const variance = standardDeviation(ratios) ** 2;
      const drawn = binary(formula, "*", DRAWN);
      return {
        formula: step === 1 ? call("round", drawn) : drawn,
        outcomes: binned([...ratios], RATIO_BINS),
        bits:
          RANDOM_BITS +
          2 * estimateBits(target.length) +
          bits +
          sum(column.map((size) => normalBits(variance * size ** 2, step))),
      };
    });
}

/** The few terms that go most with the values. */
export function correlatedTerms(target: Float64Array, terms: readonly FeatureColumn[]): FeatureColumn[] {
  const centre = mean(target);
  const deviations = target.map((value) => value - centre);
  return terms
    .map((term) => ({ term, size: Math.abs(dot(term.column, deviations)) / standardDeviation(term.column) || 0 }))
    .sort((a, b) => b.size - a.size)
    .slice(0, MAX_CORRELATED)
    .map(({ term }) => term);
}
