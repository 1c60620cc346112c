import { at, range } from "../../../core/arrays.js";
import { seededRandom } from "../../../core/random.js";
import { configurationsOf, type DesignColumn, isSwitch } from "../../design.js";
import { featuresOf } from "../../second-predictor/predict.js";
import type { PredictorInput } from "../../second-predictor/schema.js";
import { type Training, trainingSubset } from "../data/training.js";
import { mostUseful } from "../trees/useful.js";

/** A training as vectors of numbers. */
interface Encoded {
  inputs: PredictorInput[];
  /** For each input, the indexes of its features. */
  axesByInput: number[][];
  points: number[][];
  logarithmic: boolean;
  target: Float64Array;
}

const MAX_CATEGORIES = 64;

function inputOf(column: DesignColumn): PredictorInput {
  const { name: parameter, levels, numeric, sometimesUnset } = column;
  if (!numeric) return { parameter, optional: sometimesUnset || isSwitch(column), categories: levels };
  const [low, high] = [Number(levels[0]), Number(levels.at(-1))];
  // Sizes and rates act by their ratios. Where one can be 0, its smallest step keeps the logarithm finite.
  const step = levels.length <= MAX_CATEGORIES ? Number(levels[1] ?? 1) : high / 10;
  const shift = low < 0 ? {} : { shift: low > 0 ? 0 : step };
  return { parameter, optional: sometimesUnset, categories: [], range: { low, high, ...shift } };
}

/** At most `mostCells` cells, in random order. The inputs' ranges are those of all cells. */
export function encode(training: Training, mostInputs: number, mostCells: number, seed: number): Encoded {
  const usable = training.design.columns.filter(({ numeric, levels }) => numeric || levels.length <= MAX_CATEGORIES);
  const inputs = mostUseful(training, usable, mostInputs).map(inputOf);
  const cells = seededRandom(seed).shuffled(range(training.design.size)).slice(0, mostCells);
  const { design, value } = trainingSubset(training, cells);
  const configurations = configurationsOf(design);
  const logarithmic = training.value.every((mean) => mean > 0);
  let axes = 0;
  return {
    inputs,
    axesByInput: inputs.map((input) => featuresOf(input, at(configurations, 0)).map(() => axes++)),
    points: configurations.map((configuration) => inputs.flatMap((input) => featuresOf(input, configuration))),
    logarithmic,
    target: logarithmic ? value.map(Math.log) : value,
  };
}
