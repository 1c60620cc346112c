// Iterative sure independence screening (Fan and Lv, 2008). A process cannot tune hundreds of length scales, so its kernel
// gets the parameters that explain the values, and then those that explain what it has left.
import { at, range } from "../../../core/arrays.js";
import { mean, standardDeviation } from "../../../core/statistics.js";
import { type Design, type DesignColumn, designSubset } from "../../design.js";
import type { Repeats } from "../data/training.js";
import { splitGain } from "../trees/useful.js";
import { type Encoded, encodableColumns, encode, encodedSample } from "./encode.js";
import { leaveOneOutResiduals, tuneQuickly } from "./gp.js";

/** So many are in the kernel, significant or not. */
const MIN_IN_KERNEL = 40;
/** Of the others, the best go to the linear trend and the trees, up to this many in all. */
const MAX_INPUTS = 200;
const MAX_POINTS = 2000;
const MAX_ROUNDS = 4;
/** A parameter may act only together with another, and is also tested against this many of the first features. */
const MAX_PARTNERS = 8;

/** The residuals, and their products with each of the first features. */
function testTargets(residuals: Float64Array, { points }: Encoded): Float64Array[] {
  const products = range(Math.min(at(points, 0).length, MAX_PARTNERS)).map((axis) => {
    const centre = mean(points.map((point) => at(point, axis)));
    return residuals.map((residual, point) => residual * (at(at(points, point), axis) - centre));
  });
  return [residuals, ...products];
}

/** The column's largest χ² over the targets, less what chance gives the largest of all m tests: about 2 ln m. */
function significanceOf(column: DesignColumn, targets: readonly Float64Array[], columnCount: number): number {
  const weights = at(targets, 0).map(() => 1);
  const statistics = targets.map(
    (target) => splitGain(column, target, weights) / (standardDeviation(target) || 1) ** 2,
  );
  return Math.max(...statistics) - 2 * Math.log(columnCount * column.levels.length * targets.length);
}

/** As `encode`, with the most useful parameters first where there are many. */
export function encodeScreened(design: Design, repeats: Repeats, kept: Repeats, seed: number): Encoded {
  const all = encodableColumns(design);
  const encoded = (indexes: readonly number[]): Encoded =>
    encode({ ...design, columns: indexes.slice(0, MAX_INPUTS).map((index) => at(all, index)) }, repeats, kept, seed);
  if (all.length <= MIN_IN_KERNEL) return encoded(range(all.length));
  let data = encodedSample(encoded([]), MAX_POINTS);
  const { columns } = designSubset({ ...design, columns: all }, data.cells);
  const chosen: number[] = [];
  for (let round = 1; ; round++) {
    const targets = testTargets(round > 1 ? leaveOneOutResiduals(data, tuneQuickly(data)) : data.target, data);
    const ranked = range(all.length)
      .filter((index) => !chosen.includes(index))
      .map((index) => ({ index, significance: significanceOf(at(columns, index), targets, all.length) }))
      .sort((a, b) => b.significance - a.significance);
    const found = ranked.filter(({ significance }) => significance > 0).length;
    const order = [...chosen, ...ranked.map(({ index }) => index)];
    chosen.push(...order.slice(chosen.length, chosen.length + found));
    if (found === 0 || round === MAX_ROUNDS || chosen.length >= MAX_INPUTS)
      return { ...encoded(order), kernelInputs: Math.max(chosen.length, MIN_IN_KERNEL) };
    data = encodedSample(encoded(chosen), MAX_POINTS);
  }
}
