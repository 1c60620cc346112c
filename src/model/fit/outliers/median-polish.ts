import { at, groupBy, range } from "../../../core/arrays.js";
import { median, robustDeviation } from "../../../core/statistics.js";
import { type Design, type DesignColumn, varies } from "../../design.js";

const MIN_CELLS = 16;
const MAX_PARAMETERS = 32;
const MAX_BINS = 24;
const PASSES = 3;
const DEVIATIONS = 4;
/** No lone measurement this close to a model is an outlier, as a share of the value. */
export const CLOSE_TO_MODEL = 0.002;
export const MAX_OUTLYING_SHARE = 0.1;

function binsOf({ levels, numeric, codes }: DesignColumn, cells: number[]): number[][] {
  const width = numeric ? Math.ceil(levels.length / Math.min(MAX_BINS, cells.length / 4)) : 1;
  return [...groupBy(cells.keys(), (index) => Math.floor(at(codes, at(cells, index)) / width)).values()];
}

/**
 * The cells that lie far from a product of one effect a parameter, by Tukey's median polish of the logarithms.
 * A first search goes without them: under relative noise, one value near zero would outweigh all the others.
 */
export function likelyOutliers(design: Design, values: ReadonlyArray<number | undefined>): Set<number> {
  const columns = design.columns.filter(varies);
  const measured = range(design.size).filter((cell) => values[cell] !== undefined);
  const sign = Math.sign(median(measured.map((cell) => Number(values[cell]))));
  const sizes = measured.map((cell) => sign * Number(values[cell]));
  const maxCount = MAX_OUTLYING_SHARE * measured.length;
  const isOneSigned = sizes.filter((size) => size <= 0).length <= maxCount / 2;
  if (measured.length < MIN_CELLS || columns.length > MAX_PARAMETERS || !isOneSigned) return new Set();
  const residuals = sizes.map((size) => Math.log(Math.max(size, Number.MIN_VALUE)));
  const bins = columns.flatMap((column) => binsOf(column, measured));
  for (let pass = 0; pass < PASSES; pass++) {
    for (const bin of bins) {
      const effect = median(bin.map((index) => residuals[index] as number));
      for (const index of bin) residuals[index] = (residuals[index] as number) - effect;
    }
  }
  const limit = Math.max(DEVIATIONS * robustDeviation(residuals), CLOSE_TO_MODEL);
  const distance = (index: number): number => Math.abs(at(residuals, index));
  const far = [...measured.keys()].filter((index) => distance(index) > limit).sort((a, b) => distance(b) - distance(a));
  return new Set(far.slice(0, Math.floor(maxCount)).map((index) => at(measured, index)));
}
