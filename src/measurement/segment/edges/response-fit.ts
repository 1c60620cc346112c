import { range } from "../../../core/arrays.js";
import { NormalEquations } from "../../../core/numerics/gauss-newton.js";
import { addScaled, dotAt } from "../../../core/numerics/vectors.js";
import { stepArea } from "./response.js";
import type { EdgeWindow } from "./windows.js";

/** How the meter sees a step, in samples. `tail` is the part of the delay that a second, slower decay makes. */
export interface Response {
  delay: number;
  decay: number;
  tail: number;
}

export interface ParameterEstimate {
  value: number;
  variance: number;
}

const UNKNOWNS = ["delay", "decay", "tail"] as const;
const RESIDUAL = UNKNOWNS.length;
const MAX_BINS = 32;
/** What is left of earlier changes, and one step or two. */
const MAX_SHAPES = 3;
/** Keeps a shape that the others already explain from being scaled up. */
const RIDGE = 1e-7;
/** The derivatives are differences over this share of a sample and the lag. */
const FINITE_DIFFERENCE_STEP = 1e-4;
/** The second decay is this many times slower than the first, and this many samples besides. */
const [TAIL_FACTOR, TAIL_SAMPLES] = [3, 2];

// Thousands of windows are fitted in turn, in these buffers. A bin counts by its width, so it is scaled by the root.
const roots = new Float64Array(MAX_BINS);
const shapes = range(MAX_SHAPES).map(() => new Float64Array(MAX_BINS));
const columns = range(RESIDUAL + 1).map(() => new Float64Array(MAX_BINS));

function removeShape(from: Float64Array, shape: Float64Array, count: number): void {
  addScaled(from, -dotAt(from, 0, shape, 0, count) / (dotAt(shape, 0, shape, 0, count) + RIDGE), shape, count);
}

function areaAfter(time: number, decay: number, tail: number): number {
  const area = stepArea(time, decay);
  if (tail === 0) return area;
  const slow = TAIL_FACTOR * decay + TAIL_SAMPLES;
  return area + (tail / (slow - decay)) * (stepArea(time, slow) - area);
}

function fillStep(into: Float64Array, bounds: readonly number[], onset: number, decay: number, tail: number): void {
  let area = areaAfter(-onset, decay, tail);
  for (let bin = 1; bin < bounds.length; bin++) {
    const next = areaAfter((bounds[bin] as number) - onset, decay, tail);
    into[bin - 1] = (next - area) / (roots[bin - 1] as number);
    area = next;
  }
}

/** What the best mix of a level and the window's steps leaves unexplained (Gram-Schmidt). */
function fillResiduals(into: Float64Array, { steps, bounds, watts }: EdgeWindow, response: Float64Array): void {
  const delay = response[0] as number;
  const decay = response[1] as number;
  const tail = response[2] as number;
  const count = watts.length;
  for (let bin = 0; bin < count; bin++) into[bin] = (watts[bin] as number) * (roots[bin] as number);
  removeShape(into, roots, count);
  for (let index = 0; index <= steps.length; index++) {
    const shape = shapes[index] as Float64Array;
    // A step at the window's very start stands for all that came before it.
    const onset = index === 0 ? 0 : (steps[index - 1] as number) + delay - decay - tail;
    fillStep(shape, bounds, onset, decay, tail);
    removeShape(shape, roots, count);
    for (let earlier = 0; earlier < index; earlier++) removeShape(shape, shapes[earlier] as Float64Array, count);
    removeShape(into, shape, count);
  }
}

/** Fills the columns with the model's change for each perturbed unknown, and with the residuals. */
function fillColumns(window: EdgeWindow, response: Float64Array, perturbed: readonly Float64Array[]): void {
  const { bounds, watts } = window;
  for (let bin = 0; bin < watts.length; bin++) {
    roots[bin] = Math.sqrt((bounds[bin + 1] as number) - (bounds[bin] as number));
  }
  const residuals = columns[RESIDUAL] as Float64Array;
  fillResiduals(residuals, window, response);
  for (let index = 0; index < RESIDUAL; index++) {
    fillResiduals(columns[index] as Float64Array, window, perturbed[index] as Float64Array);
    addScaled(columns[index] as Float64Array, -1, residuals, watts.length);
  }
}

/**
 * One Gauss-Newton step for a response that all the windows share, while each has levels of its own (variable
 * projection; Golub and Pereyra, 1973).
 */
export class ResponseStep {
  private constructor(
    private readonly equations: NormalEquations,
    private readonly difference: number,
    /** The variance of one sample's residual. */
    private readonly noise: number,
  ) {}

  static of(windows: readonly EdgeWindow[], response: Response): ResponseStep {
    const difference = FINITE_DIFFERENCE_STEP * (1 + response.decay);
    // As plain vectors, the responses all have one layout, and the inner loops are compiled once.
    const vector = Float64Array.from(UNKNOWNS, (unknown) => response[unknown]);
    const perturbed = UNKNOWNS.map((_, index) => vector.with(index, (vector[index] as number) - difference));
    const equations = new NormalEquations(UNKNOWNS.length);
    let freedom = -UNKNOWNS.length;
    for (const window of windows) {
      const spare = window.watts.length - window.steps.length - 2;
      if (spare <= 0) continue;
      freedom += spare;
      fillColumns(window, vector, perturbed);
      equations.add(columns, window.watts.length);
    }
    return new ResponseStep(equations, difference, equations.rss / Math.max(freedom, 0));
  }

  /** The step where `unknown` may take whatever value fits best. */
  freeing(unknown: keyof Response): ResponseStep {
    return new ResponseStep(this.equations.eliminating(UNKNOWNS.indexOf(unknown)), this.difference, this.noise);
  }

  /** The best change of one unknown, while those that were not freed stay. */
  change(unknown: keyof Response): ParameterEstimate {
    const index = UNKNOWNS.indexOf(unknown);
    const square = this.equations.product(index, index);
    return {
      value: (this.difference * this.equations.withResiduals(index)) / square,
      variance: (this.difference ** 2 * this.noise) / square,
    };
  }

  /** How far the best delay moves for each sample that the decay grows. */
  delayPerDecay(): number {
    return -this.equations.product(0, 1) / this.equations.product(0, 0);
  }
}
