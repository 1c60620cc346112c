import { at, range } from "../../../core/arrays.js";
import { extent, mean } from "../../../core/statistics.js";

/** How noise grows with the value: the two parts add as variances. It is scaled to equal a typical value there. */
export interface NoiseShape {
  absolute: number;
  relative: number;
}

/** Squared deviations, each with the value that it was seen at and its degrees of freedom. */
export interface SquaredDeviations {
  levels: ArrayLike<number>;
  squares: ArrayLike<number>;
  dof: ArrayLike<number>;
}

/** Weights that span more than the square of this would cost a fit its digits. */
const MAX_SCALE_RATIO = 1e6;
const KNEES = 12;
/** The deviance by which the data must speak against the usual shape. */
const MIN_DEVIANCE_GAIN = 10;

export function scaleAt({ absolute, relative }: NoiseShape, value: number): number {
  return Math.sqrt(absolute * absolute + relative * relative * value * value);
}

export function absoluteShape(levels: ArrayLike<number>): NoiseShape {
  return { absolute: mean(Float64Array.from(levels).map(Math.abs)) || 1, relative: 0 };
}

/** The shapes worth trying, the usual one first: relative noise, or absolute noise where values reach zero. */
function shapesFor(levels: ArrayLike<number>): NoiseShape[] {
  const sizes = Float64Array.from(levels)
    .map(Math.abs)
    .filter((size) => size > 0);
  if (sizes.length === 0) return [absoluteShape(levels)];
  const [smallest, largest] = extent(sizes);
  const typical = mean(sizes);
  const lowest = Math.max(smallest / 2, largest / MAX_SCALE_RATIO);
  const withKnee = (knee: number): NoiseShape => {
    const relative = typical / Math.hypot(knee, typical);
    return { absolute: knee * relative, relative };
  };
  const mixed = range(KNEES).map((step) => withKnee(lowest * (largest / lowest) ** (step / (KNEES - 1))));
  const absolute = absoluteShape(levels);
  const [low, high] = extent(levels);
  if (low <= 0 && high >= 0) return [absolute, ...mixed];
  return [withKnee(smallest > lowest ? 0 : lowest), ...mixed, absolute];
}

/** The variance of a measurement, in units of the shape. It is 0 without degrees of freedom. */
export function varianceUnder(shape: NoiseShape, { levels, squares, dof }: SquaredDeviations): number {
  let total = 0;
  let count = 0;
  for (let index = 0; index < levels.length; index++) {
    total += (squares[index] as number) / scaleAt(shape, levels[index] as number) ** 2;
    count += dof[index] as number;
  }
  return count > 0 ? total / count : 0;
}

function devianceUnder(shape: NoiseShape, scatter: SquaredDeviations): number {
  const variance = varianceUnder(shape, scatter);
  let deviance = 0;
  for (let index = 0; index < scatter.levels.length && variance > 0; index++) {
    const dof = scatter.dof[index] as number;
    if (dof > 0) deviance += dof * Math.log(variance * scaleAt(shape, scatter.levels[index] as number) ** 2);
  }
  return deviance;
}

/** The most likely shape under normal noise. */
export function fitNoiseShape(scatter: SquaredDeviations): NoiseShape {
  const shapes = shapesFor(scatter.levels);
  const deviances = shapes.map((shape) => devianceUnder(shape, scatter));
  const minDeviance = Math.min(...deviances);
  return at(shapes, at(deviances, 0) - minDeviance > MIN_DEVIANCE_GAIN ? deviances.indexOf(minDeviance) : 0);
}
