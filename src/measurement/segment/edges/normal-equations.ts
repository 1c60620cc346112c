import { at, range } from "../../../core/arrays.js";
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

function dot(a: Float64Array, b: Float64Array, count: number): number {
  let total = 0;
  for (let bin = 0; bin < count; bin++) total += (a[bin] as number) * (b[bin] as number);
  return total;
}

function subtract(from: Float64Array, share: number, other: Float64Array, count: number): void {
  for (let bin = 0; bin < count; bin++) from[bin] = (from[bin] as number) - share * (other[bin] as number);
}

function removeShape(from: Float64Array, shape: Float64Array, count: number): void {
  subtract(from, dot(from, shape, count) / (dot(shape, shape, count) + RIDGE), shape, count);
}

function areaAfter(time: number, { decay, tail }: Response): number {
  const area = stepArea(time, decay);
  if (tail === 0) return area;
  const slow = TAIL_FACTOR * decay + TAIL_SAMPLES;
  return area + (tail / (slow - decay)) * (stepArea(time, slow) - area);
}

function fillStep(into: Float64Array, bounds: readonly number[], onset: number, response: Response): void {
  let area = areaAfter(-onset, response);
  for (let bin = 1; bin < bounds.length; bin++) {
    const next = areaAfter((bounds[bin] as number) - onset, response);
    into[bin - 1] = (next - area) / (roots[bin - 1] as number);
    area = next;
  }
}

/** What the best mix of a level and the window's steps leaves unexplained (Gram-Schmidt). */
function fillResiduals(into: Float64Array, { steps, bounds, watts }: EdgeWindow, response: Response): void {
  const count = watts.length;
  for (let bin = 0; bin < count; bin++) into[bin] = (watts[bin] as number) * (roots[bin] as number);
  removeShape(into, roots, count);
  for (let index = 0; index <= steps.length; index++) {
    const shape = shapes[index] as Float64Array;
    // A step at the window's very start stands for all that came before it.
    const onset = index === 0 ? 0 : (steps[index - 1] as number) + response.delay - response.decay - response.tail;
    fillStep(shape, bounds, onset, response);
    removeShape(shape, roots, count);
    for (let earlier = 0; earlier < index; earlier++) removeShape(shape, shapes[earlier] as Float64Array, count);
    removeShape(into, shape, count);
  }
}

/** Fills the columns with the model's change for each perturbed unknown, and with the residuals. */
function fillColumns(window: EdgeWindow, response: Response, perturbed: readonly Response[]): void {
  const { bounds, watts } = window;
  for (let bin = 0; bin < watts.length; bin++) {
    roots[bin] = Math.sqrt((bounds[bin + 1] as number) - (bounds[bin] as number));
  }
  const residuals = columns[RESIDUAL] as Float64Array;
  fillResiduals(residuals, window, response);
  for (let index = 0; index < RESIDUAL; index++) {
    fillResiduals(columns[index] as Float64Array, window, perturbed[index] as Response);
    subtract(columns[index] as Float64Array, 1, residuals, watts.length);
  }
}

/**
 * One Gauss-Newton step for a response that all the windows share, while each has levels of its own (variable
 * projection; Golub and Pereyra, 1973).
 */
export class NormalEquations {
  private constructor(
    private readonly products: readonly number[][],
    private readonly difference: number,
    /** The variance of one sample's residual. */
    private readonly noise: number,
  ) {}

  static of(windows: readonly EdgeWindow[], response: Response): NormalEquations {
    const difference = FINITE_DIFFERENCE_STEP * (1 + response.decay);
    const perturbed = UNKNOWNS.map((unknown) => ({ ...response, [unknown]: response[unknown] - difference }));
    const products = columns.map(() => columns.map(() => 0));
    let freedom = -UNKNOWNS.length;
    for (const window of windows) {
      const count = window.watts.length;
      const spare = count - window.steps.length - 2;
      if (spare <= 0) continue;
      freedom += spare;
      fillColumns(window, response, perturbed);
      for (let row = 0; row <= RESIDUAL; row++) {
        const sums = products[row] as number[];
        for (let column = 0; column <= RESIDUAL; column++) {
          sums[column] =
            (sums[column] as number) + dot(columns[row] as Float64Array, columns[column] as Float64Array, count);
        }
      }
    }
    return new NormalEquations(products, difference, at(at(products, RESIDUAL), RESIDUAL) / Math.max(freedom, 0));
  }

  /** The equations that are left where `unknown` may take whatever value fits best. */
  freeing(unknown: keyof Response): NormalEquations {
    const index = UNKNOWNS.indexOf(unknown);
    const pivot = at(this.products, index);
    const left = this.products.map((row) =>
      row.map((product, column) => product - (at(row, index) * at(pivot, column)) / at(pivot, index)),
    );
    return new NormalEquations(left, this.difference, this.noise);
  }

  /** The best change of one unknown, while those that were not freed stay. */
  change(unknown: keyof Response): ParameterEstimate {
    const index = UNKNOWNS.indexOf(unknown);
    const row = at(this.products, index);
    return {
      value: (this.difference * at(row, RESIDUAL)) / at(row, index),
      variance: (this.difference ** 2 * this.noise) / at(row, index),
    };
  }

  /** How far the best delay moves for each sample that the decay grows. */
  delayPerDecay(): number {
    const [delay = 0, decay = 0] = at(this.products, 0);
    return -decay / delay;
  }
}
