import { at, range } from "../../../core/arrays.js";
import { seededRandom } from "../../../core/random.js";
import { mean } from "../../../core/statistics.js";
import { configurationsOf, type Design, type DesignColumn, designSubset, isSwitch, varies } from "../../design.js";
import { featuresOf } from "../../second-predictor/predict.js";
import type { PredictorInput } from "../../second-predictor/schema.js";
import type { Repeats } from "../data/training.js";

/** Training data as vectors of numbers. */
export interface Encoded {
  inputs: PredictorInput[];
  /** How many of the first inputs a kernel reads. The others have only a slope. */
  kernelInputs: number;
  /** For each input, the indexes of its features. */
  axesByInput: number[][];
  /** The index of each point's cell. */
  cells: number[];
  points: number[][];
  logarithmic: boolean;
  target: Float64Array;
}

const MAX_CATEGORIES = 64;
const MAX_CELLS = 20_000;

function inputOf(column: DesignColumn): PredictorInput {
  const { name: parameter, levels, numeric, sometimesUnset } = column;
  if (!numeric) return { parameter, optional: sometimesUnset || isSwitch(column), categories: levels };
  const [low, high] = [Number(levels[0]), Number(levels.at(-1))];
  // Sizes and rates act by their ratios. Where one can be 0, its smallest step keeps the logarithm finite.
  const step = levels.length <= MAX_CATEGORIES ? Number(levels[1] ?? 1) : high / 10;
  const shift = low < 0 ? {} : { shift: low > 0 ? 0 : step };
  return { parameter, optional: sometimesUnset, categories: [], range: { low, high, ...shift } };
}

export const encodableColumns = ({ columns }: Design): DesignColumn[] =>
  columns.filter((column) => varies(column) && (column.numeric || column.levels.length <= MAX_CATEGORIES));

/** The cells in random order, with the means of `repeats`. Only `kept` cells decide whether to take logarithms. */
export function encode(design: Design, repeats: Repeats, kept: Repeats, seed: number): Encoded {
  const inputs = encodableColumns(design).map(inputOf);
  const means = repeats.map((values) => mean(values));
  const logarithmic = means.every((value, cell) => value > 0 || at(kept, cell).length === 0);
  const encodable = range(design.size).filter((cell) => !logarithmic || at(means, cell) > 0);
  const cells = seededRandom(seed).shuffled(encodable).slice(0, MAX_CELLS);
  const value = Float64Array.from(cells, (cell) => at(means, cell));
  const configurations = configurationsOf(designSubset(design, cells));
  let axes = 0;
  return {
    inputs,
    kernelInputs: inputs.length,
    cells,
    axesByInput: inputs.map((input) => featuresOf(input, at(configurations, 0)).map(() => axes++)),
    points: configurations.map((configuration) => inputs.flatMap((input) => featuresOf(input, configuration))),
    logarithmic,
    target: logarithmic ? value.map(Math.log) : value,
  };
}

/** The points whose cell passes the test, encoded as before. */
export function encodedSubset(data: Encoded, isKept: (cell: number) => boolean): Encoded {
  const keeps = (_: unknown, point: number): boolean => isKept(at(data.cells, point));
  return {
    ...data,
    cells: data.cells.filter(keeps),
    points: data.points.filter(keeps),
    target: data.target.filter(keeps),
  };
}

/** The first points, which are a random sample. */
export function encodedSample(data: Encoded, count: number): Encoded {
  return {
    ...data,
    cells: data.cells.slice(0, count),
    points: data.points.slice(0, count),
    target: data.target.slice(0, count),
  };
}
