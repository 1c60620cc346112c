import { at, range } from "../../../core/arrays.js";
import { seededRandom } from "../../../core/random.js";
import { mean, sum } from "../../../core/statistics.js";
import { type Design, designSubset } from "../../design.js";
import {
  absoluteShape,
  fitNoiseShape,
  type NoiseShape,
  type SquaredDeviations,
  scaleAt,
  varianceUnder,
} from "./noise.js";

/** Past this size, and below its reciprocal, weighted squares leave the range of a double. */
export const MAX_VALUE = 1e60;

/** Each cell's measurements. */
export type Repeats = ReadonlyArray<readonly number[]>;

/** What a learner sees: one value a configuration, and how far it can be trusted. */
export interface Training {
  design: Design;
  /** At least one a cell. */
  repeats: Repeats;
  /** Their mean. */
  value: Float64Array;
  count: Float64Array;
  /** The variance of that mean, in units of the scale. */
  meanVariance: Float64Array;
  shape: NoiseShape;
  /** The shape at each cell. */
  scale: Float64Array;
  /** The variance among repetitions, in units of the scale, and its degrees of freedom. */
  noise: { variance: number; dof: number };
}

/** What an earlier fit says about the noise. */
interface NoiseHint {
  shape: NoiseShape;
  /** Each cell's predicted value, which unlike its measured one is free of that cell's own noise. */
  predicted: ArrayLike<number>;
}

/** A prediction takes a cell's scale at most this many times below the measured one: a poor model may predict 0. */
const MAX_SCALE_REDUCTION = 3;

/** A cell whose own variance is this many times the usual one is weighted by its own. */
const MAX_VARIANCE_RATIO = 4;

function scatterWithin(repeats: Repeats): SquaredDeviations & { levels: Float64Array } {
  const levels = new Float64Array(repeats.length);
  const squares = new Float64Array(repeats.length);
  const dof = new Float64Array(repeats.length);
  repeats.forEach((values, cell) => {
    // Rounding must not turn equal repetitions into noise.
    const centre = values.every((value) => value === values[0]) ? at(values, 0) : mean(values);
    levels[cell] = centre;
    squares[cell] = values.reduce((total, value) => total + (value - centre) ** 2, 0);
    dof[cell] = values.length - 1;
  });
  return { levels, squares, dof };
}

/** `kept`, with all measurements of each cell that has none left. */
export function restored(kept: Repeats, all: Repeats): Repeats {
  return kept.map((values, cell) => (values.length > 0 ? values : at(all, cell)));
}

/** The scatter of the measurements around each cell's prediction. */
export function scatterAround(repeats: Repeats, predicted: Float64Array): SquaredDeviations {
  return {
    levels: predicted,
    squares: predicted.map((centre, cell) => at(repeats, cell).reduce((total, y) => total + (y - centre) ** 2, 0)),
    dof: repeats.map((values) => values.length),
  };
}

/** The same training, with each cell's scale taken at its predicted value. */
export function rescaled(training: Training, predicted: ArrayLike<number>): Training {
  const scale = training.value.map((value, cell) => {
    const expected = scaleAt(training.shape, predicted[cell] as number);
    return Math.max(expected, scaleAt(training.shape, value) / MAX_SCALE_REDUCTION);
  });
  return { ...training, scale };
}

function shapeFor(design: Design, scatter: SquaredDeviations & { levels: Float64Array }, hint?: NoiseHint): NoiseShape {
  if (design.isBuildSize) return absoluteShape(scatter.levels);
  // Purely relative noise has no scale for a value of 0.
  const isUsable = hint && (hint.shape.absolute > 0 || !scatter.levels.includes(0));
  return isUsable ? hint.shape : fitNoiseShape(scatter);
}

/** Cells without any measurement are left out. */
export function trainingOf(whole: Design, all: Repeats, hint?: NoiseHint): Training {
  const cells = range(whole.size).filter((cell) => at(all, cell).length > 0);
  const repeats = cells.map((cell) => at(all, cell));
  const scatter = scatterWithin(repeats);
  const shape = shapeFor(whole, scatter, hint);
  const variance = varianceUnder(shape, scatter);
  const meanVariance = scatter.levels.map((value, cell) => {
    const { length } = at(repeats, cell);
    const own = at(scatter.squares, cell) / Math.max(length - 1, 1) / scaleAt(shape, value) ** 2;
    return (own > MAX_VARIANCE_RATIO * variance ? own : variance) / length;
  });
  const training = {
    meanVariance,
    design: cells.length === whole.size ? whole : designSubset(whole, cells),
    repeats,
    value: scatter.levels,
    count: new Float64Array(repeats.map((values) => values.length)),
    shape,
    scale: scatter.levels.map((value) => scaleAt(shape, value)),
    noise: { variance, dof: sum(scatter.dof) },
  };
  return hint
    ? rescaled(
        training,
        cells.map((cell) => at(hint.predicted, cell)),
      )
    : training;
}

export function trainingSubset(training: Training, cells: readonly number[]): Training {
  const pick = (values: Float64Array): Float64Array => new Float64Array(cells.map((cell) => values[cell] as number));
  return {
    ...training,
    design: designSubset(training.design, cells),
    repeats: cells.map((cell) => at(training.repeats, cell)),
    value: pick(training.value),
    count: pick(training.count),
    meanVariance: pick(training.meanVariance),
    scale: pick(training.scale),
  };
}

const CELLS_A_LEVEL = 4;

/** About `maxCells` cells at random, and a few for each rare value of a parameter that has few values. */
export function trainingSample(training: Training, maxCells: number, seed: number): Training {
  const { size, columns } = training.design;
  if (size <= maxCells) return training;
  const order = seededRandom(seed).shuffled(range(size));
  const chosen = new Set(order.slice(0, maxCells));
  for (const { levels, codes } of columns.filter((column) => column.levels.length * CELLS_A_LEVEL * 4 <= maxCells)) {
    const seen = new Int32Array(levels.length + 1);
    for (const cell of order) {
      const slot = (codes[cell] as number) + 1;
      seen[slot] = (seen[slot] as number) + 1;
      if ((seen[slot] as number) <= CELLS_A_LEVEL && chosen.size < 1.5 * maxCells) chosen.add(cell);
    }
  }
  return trainingSubset(training, [...chosen]);
}
