// Formulas that fit the measurements equally well can differ widely at a combination of values that was not measured,
// and cross-validation does not show it. A Gaussian process says what is plausible there.
import { at, range } from "../../../core/arrays.js";
import { seededRandom } from "../../../core/random.js";
import { sum } from "../../../core/statistics.js";
import { cellGroups, configurationsOf, type Design, predictionsOf, recoded } from "../../design.js";
import { scaleAt } from "../data/noise.js";
import type { Training } from "../data/training.js";
import { problemOf } from "../formula/problem.js";
import type { Learned } from "../learner.js";
import { encode } from "./encode.js";
import { MAX_PROCESS_DEVIATIONS, type ProcessEstimate, processEstimator } from "./estimator.js";
import { MAX_POINTS_FOR_VARIANCE } from "./gp.js";

/** The process's prediction at one of the drawn combinations. */
interface Estimate extends ProcessEstimate {
  cell: number;
}

/** A formula within this share of the process's value does not contradict it, however sure the process is. */
const MAX_SHARE = 0.1;
const MAX_ROUNDS = 3;
const DRAWS = 200;
/** In a sparser design, most combinations of the values may not exist. */
const MIN_FILLED = 0.15;

/** Random combinations of the measured values, some of them new. None if the grid is full, or too sparse to be one. */
function drawCombinations({ size, columns, isBuildSize }: Design, seed: number): Design | undefined {
  const grid = columns.reduce(
    (count, { levels, sometimesUnset }) => count * (levels.length + Number(sometimesUnset)),
    1,
  );
  if (size >= grid || size < MIN_FILLED * grid) return undefined;
  const random = seededRandom(seed);
  const drawn = (codes: Int32Array): Int32Array =>
    Int32Array.from(range(DRAWS), () => at(codes, random.below(codes.length)));
  return { size: DRAWS, columns: columns.map((column) => recoded(column, drawn(column.codes))), isBuildSize };
}

/** `design`, followed by some cells of another with the same levels. */
function joined(design: Design, other: Design, cells: readonly number[]): Design {
  const columns = design.columns.map((column, index) => {
    const { codes } = at(other.columns, index);
    return recoded(column, Int32Array.from([...column.codes, ...cells.map((cell) => at(codes, cell))]));
  });
  return { size: design.size + cells.length, columns, isBuildSize: design.isBuildSize };
}

/** The first of each drawn combination that was not measured. */
function unmeasuredCells(design: Design, drawn: Design): number[] {
  const { groupOf } = cellGroups(joined(design, drawn, range(drawn.size)));
  return range(drawn.size).filter((cell) => groupOf.indexOf(at(groupOf, design.size + cell)) === design.size + cell);
}

/** The training with the estimates as further cells. `errorRatio` is the formula's error in units of the known noise. */
function withEstimates(
  training: Training,
  drawn: Design,
  estimates: readonly Estimate[],
  errorRatio: number,
): Training {
  const extended = (own: Float64Array, of: (estimate: Estimate) => number): Float64Array =>
    Float64Array.from([...own, ...estimates.map(of)]);
  const scaleOf = ({ value }: Estimate): number => scaleAt(training.shape, value);
  return {
    ...training,
    design: joined(
      training.design,
      drawn,
      estimates.map(({ cell }) => cell),
    ),
    repeats: [...training.repeats, ...estimates.map(({ value }) => [value])],
    value: extended(training.value, ({ value }) => value),
    count: extended(training.count, () => 1),
    scale: extended(training.scale, scaleOf),
    meanVariance: extended(training.meanVariance, (one) => (one.deviation / scaleOf(one) / errorRatio) ** 2),
  };
}

function errorRatioOf(training: Training, { node, size }: Learned, tolerance: number | undefined): number {
  const { weights } = problemOf(training, tolerance);
  const squares = predictionsOf(node, training.design).map(
    (predicted, cell) => ((predicted - at(training.value, cell)) * at(weights, cell)) ** 2,
  );
  return Math.sqrt(Math.max(sum(squares) / Math.max(training.design.size - size, 1), 1));
}

/** Searches again where the formula contradicts the process, with the latter's values as uncertain observations. */
export function crossChecked(learned: Learned, training: Training, seed: number, tolerance?: number): Learned {
  const { design, repeats, value } = training;
  const drawn = design.size <= MAX_POINTS_FOR_VARIANCE ? drawCombinations(design, seed) : undefined;
  if (!drawn || !learned.resumeOn || value.some((mean) => mean <= 0)) return learned;
  const estimateAt = processEstimator(encode(design, repeats, repeats, seed));
  const configurations = configurationsOf(drawn);
  const estimates = unmeasuredCells(design, drawn).map(
    (cell): Estimate => ({ cell, ...estimateAt(at(configurations, cell)) }),
  );
  const errorRatio = errorRatioOf(training, learned, tolerance);
  const added = new Set<Estimate>();
  let result = learned;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const predicted = predictionsOf(result.node, drawn);
    const contradicted = estimates.filter((one) => {
      const limit = Math.max((MAX_PROCESS_DEVIATIONS * one.deviation) / one.value, MAX_SHARE);
      return !added.has(one) && !(Math.abs(Math.log(at(predicted, one.cell) / one.value)) <= limit);
    });
    if (contradicted.length === 0) break;
    for (const one of contradicted) added.add(one);
    result = learned.resumeOn(withEstimates(training, drawn, [...added], errorRatio));
  }
  return result;
}
