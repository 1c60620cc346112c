// Retries, early exits and cache misses are Bernoulli trials, whose chance of success may follow a parameter. A branch is
// one trial, and a count is the trials up to the first success or a limit.
import { at, groupBy } from "../../core/arrays.js";
import { binary, call, number } from "../../core/formula/build.js";
import type { Formula } from "../../core/formula/types.js";
import { leastSquares } from "../../core/numerics/least-squares.js";
import { clamp, extent, sum } from "../../core/statistics.js";
import { bisectLog } from "./bisect.js";
import { DRAWN, estimateBits, RANDOM_BITS } from "./distribution.js";
import type { RuleExample, RuleLeaf } from "./program.js";
import {
  columnsOf,
  type Feature,
  type FeatureColumn,
  numberBits,
  scaledTerm,
  shifted,
  signedSum,
  variablesOf,
} from "./terms.js";

/** By row: an example, or all those with one value of a term. */
interface Trials {
  successes: Float64Array;
  failures: Float64Array;
}

/** A chance of success, with its value in each row. */
interface Chance extends Feature {
  valueAt(row: number): number;
}

/** A count stays finite with this chance, and no single trial costs more than it does. */
const MIN_CHANCE = 0.001;

const short = (value: number): number => Number(value.toPrecision(4));

function linearChance({ successes, failures }: Trials, { formula, column, bits }: FeatureColumn): Chance {
  const roots = successes.map((count, row) => Math.sqrt(count + at(failures, row)));
  const { coefficients } = leastSquares(
    [roots, roots.map((root, row) => root * at(column, row))],
    roots.map((root, row) => (root > 0 ? at(successes, row) / root : 0)),
  );
  const [intercept = 0, slope = 0] = coefficients.map(short);
  const line = signedSum([
    { formula: number(Math.abs(intercept)), isNegative: intercept < 0 },
    { formula: scaledTerm(Math.abs(slope), formula), isNegative: slope < 0 },
  ]);
  return { formula: call("min", number(1), line), bits, valueAt: (row) => intercept + slope * at(column, row) };
}

/** `q ** term`: all of so many parts must succeed. The likelihood has one maximum. */
function powerChance({ successes, failures }: Trials, { formula, column, bits }: FeatureColumn): Chance {
  const slopeAt = (rate: number): number =>
    sum(column.map((size, row) => size * (at(failures, row) / Math.expm1(rate * size) - at(successes, row))));
  const [smallest, largest] = extent(column);
  const rate = bisectLog(MIN_CHANCE / largest, -Math.log(MIN_CHANCE) / smallest, 1e-4, (tried) => slopeAt(tried) > 0);
  const base = Number((1 - short(-Math.expm1(-rate))).toPrecision(12));
  return { formula: binary(number(base), "**", formula), bits, valueAt: (row) => base ** at(column, row) };
}

/** One row for each value of the term, since a long log has few of them. */
function pooledBy({ successes, failures }: Trials, term: FeatureColumn): [Trials, FeatureColumn] {
  const groups = groupBy(term.column.keys(), (row) => at(term.column, row));
  const totals = (counts: Float64Array): Float64Array =>
    Float64Array.from(groups.values(), (rows) => sum(rows.map((row) => at(counts, row))));
  return [
    { successes: totals(successes), failures: totals(failures) },
    { ...term, column: Float64Array.from(groups.keys()) },
  ];
}

/** The chance, with the bits of the trials given it. */
function withTrialBits({ successes, failures }: Trials, { formula, bits, valueAt }: Chance): Feature {
  const bitsOf = (chance: number, count: number): number => -count * Math.log2(clamp(chance, MIN_CHANCE, 1));
  const given = successes.map(
    (count, row) => bitsOf(valueAt(row), count) + bitsOf(1 - valueAt(row), at(failures, row)),
  );
  return { formula, bits: bits + sum(given) };
}

function chancesOf(trials: Trials, term: FeatureColumn, coefficientBits: number): Chance[] {
  const linear = linearChance(trials, { ...term, bits: term.bits + coefficientBits });
  if (!term.column.every((value) => value > 0)) return [linear];
  const { formula, bits, valueAt } = powerChance({ successes: trials.failures, failures: trials.successes }, term);
  const opposite: Chance = { formula: binary(number(1), "-", formula), bits, valueAt: (row) => 1 - valueAt(row) };
  return [linear, powerChance(trials, term), opposite];
}

/** The likeliest chance, with the bits of the trials given it. */
function bestChance(trials: Trials, terms: readonly FeatureColumn[]): Feature {
  const { successes, failures } = trials;
  const share = short(sum(successes) / (sum(successes) + sum(failures)));
  const coefficientBits = estimateBits(successes.length);
  const constant = withTrialBits(trials, { formula: number(share), bits: 0, valueAt: () => share });
  const { formula, bits } = terms
    .map((term) => pooledBy(trials, term))
    .flatMap(([pooled, term]) => chancesOf(pooled, term, coefficientBits).map((one) => withTrialBits(pooled, one)))
    .reduce((best, chance) => (chance.bits < best.bits ? chance : best), constant);
  return { formula, bits: RANDOM_BITS + coefficientBits + bits };
}

function geometric(min: number, chance: Formula): RuleLeaf["draw"] {
  const isSafe = chance.kind === "number" || (chance.kind === "binary" && min === 0);
  return { name: "geometric", operands: [isSafe ? chance : call("max", number(min), chance)] };
}

/** For a branch, whose examples are 0 and 1. */
export function branchTrial(examples: readonly RuleExample[], terms: readonly FeatureColumn[]): RuleLeaf {
  const successes = Float64Array.from(examples, ({ value }) => value as number);
  const { formula, bits } = bestChance({ successes, failures: successes.map((taken) => 1 - taken) }, terms);
  return { formula: binary(DRAWN, "==", number(1)), draw: geometric(0, formula), bits: bits + 2 * numberBits(1) };
}

/** The largest count, and each whole variable with the offset at which the counts just reach it. */
function limitsOf(examples: readonly RuleExample[], counts: Float64Array): FeatureColumn[] {
  const [min, max] = extent(counts);
  const ofVariables = variablesOf(examples).flatMap(({ formula, bits, values, isWhole }) => {
    if (!isWhole) return [];
    const [, offset] = extent(counts.map((count, row) => count - Number(values[row])));
    if (!counts.some((count, row) => count > min && count === Number(values[row]) + offset)) return [];
    const limit = shifted(formula, offset);
    return {
      formula: offset < 0 ? call("max", number(0), limit) : limit,
      bits: bits + (offset === 0 ? 0 : 1 + numberBits(offset)),
    };
  });
  return columnsOf([{ formula: number(max), bits: numberBits(max) }, ...ofVariables], examples);
}

/** For whole numbers: the trials up to a success or a limit, and any number up to a limit, as in a linear search. */
export function countLeaves(examples: readonly RuleExample[], terms: readonly FeatureColumn[]): RuleLeaf[] {
  const counts = Float64Array.from(examples, ({ value }) => value as number);
  const [min] = extent(counts);
  const limits = limitsOf(examples, counts);
  const failures = counts.map((count) => count - min);
  const unlimited = shifted(DRAWN, min - 1);
  const byTrials = [undefined, ...limits].map((limit): RuleLeaf => {
    const successes = counts.map((count, row) => Number(count !== limit?.column[row]));
    const { formula, bits } = bestChance({ successes, failures }, terms);
    return {
      formula: limit ? call("min", limit.formula, unlimited) : unlimited,
      draw: geometric(MIN_CHANCE, formula),
      bits: bits + numberBits(min) + (limit?.bits ?? 0),
    };
  });
  const uniform = limits.map(
    ({ formula, column, bits }): RuleLeaf => ({
      formula: DRAWN,
      draw: { name: "integer", operands: [min > 0 ? call("min", number(min), formula) : number(0), formula] },
      bits: RANDOM_BITS + numberBits(min) + bits + sum(column.map((limit) => Math.log2(limit - min + 1))),
    }),
  );
  return [...byTrials, ...uniform];
}
