import { extent, mean } from "../../../core/statistics.js";
import type { Excerpt } from "./excerpts.js";

/** Where an excerpt's edges are, against where they were expected. */
export interface EdgeFit {
  shift_s: number;
  variance: number;
  /** Whether an edge stands out of the noise, and was found inside the range that was searched. */
  isClear: boolean;
}

const FIRST_GRID = 17;
const FINE_GRID = 9;
const ZOOMS = 3;
/** No model fits better than this share of the excerpt's range, however little noise there is. */
const MIN_RESIDUAL = 0.003;
/** Noise sits mostly in the few high samples, so an excerpt is worth no more independent ones than this. */
const MAX_FREEDOM = 8;
const NEGLIGIBLE = 1e-3;
const CLEAR = 6;
const SETTLED_DECAYS = 20;

/** The area under a first-order step response, `time_s` after the step. */
export function stepArea(time_s: number, decay_s: number): number {
  if (time_s <= 0) return 0;
  return time_s > SETTLED_DECAYS * decay_s ? time_s - decay_s : time_s + decay_s * Math.expm1(-time_s / decay_s);
}

/** The squared error of a rectangle between the two levels, with the best height, seen through the lag and the bins. */
function residualSquares(excerpt: Excerpt, shift_s: number, decay_s: number): number {
  const { edges_s, watts, before_W, after_W } = excerpt;
  const start_s = excerpt.start_s + shift_s - decay_s;
  const end_s = excerpt.end_s + shift_s - decay_s;
  let edge_s = edges_s[0] as number;
  let started = stepArea(edge_s - start_s, decay_s);
  let ended = stepArea(edge_s - end_s, decay_s);
  let shapes = 0;
  let products = 0;
  let rests = 0;
  for (let bin = 0; bin < watts.length; bin++) {
    const next_s = edges_s[bin + 1] as number;
    const nextStarted = stepArea(next_s - start_s, decay_s);
    const nextEnded = stepArea(next_s - end_s, decay_s);
    const sinceStart = (nextStarted - started) / (next_s - edge_s);
    const sinceEnd = (nextEnded - ended) / (next_s - edge_s);
    const shape = sinceStart - sinceEnd;
    const rest = (watts[bin] as number) - before_W * (1 - sinceStart) - after_W * sinceEnd;
    shapes += shape * shape;
    products += shape * rest;
    rests += rest * rest;
    edge_s = next_s;
    started = nextStarted;
    ended = nextEnded;
  }
  // A call may draw less than its neighbours, but it gives nothing back.
  const height = shapes > 1e-12 ? Math.max(products / shapes, Math.min(0, before_W, after_W)) : 0;
  return Math.max(0, rests - 2 * height * products + height * height * shapes);
}

/**
 * The posterior of the shift, on grids that close in on its bulk. A mean and a variance, unlike the best fit, are also
 * right for a call that may lie anywhere within one sample.
 */
export function fitEdge(excerpt: Excerpt, decay_s: number): EdgeFit {
  const { watts, radius_s } = excerpt;
  const [low, high] = extent(watts);
  const floor = watts.length * (MIN_RESIDUAL * (high - low)) ** 2 + Number.MIN_VALUE;
  const exponent = Math.min(watts.length - 1, MAX_FREEDOM) / 2;
  let [from_s, step_s] = [-radius_s, (2 * radius_s) / (FIRST_GRID - 1)];
  let [minError, weights]: [number, number[]] = [0, []];
  for (let zoom = 0; ; zoom++) {
    const errors: number[] = [];
    for (let point = 0; point < (zoom === 0 ? FIRST_GRID : FINE_GRID); point++) {
      errors.push(residualSquares(excerpt, from_s + point * step_s, decay_s) + floor);
    }
    minError = Math.min(...errors);
    weights = errors.map((error) => (minError / error) ** exponent);
    const first = weights.findIndex((weight) => weight > NEGLIGIBLE) - 1;
    const last = weights.findLastIndex((weight) => weight > NEGLIGIBLE) + 1;
    if (zoom === ZOOMS || last - first > FINE_GRID - 3) break;
    [from_s, step_s] = [from_s + first * step_s, ((last - first) * step_s) / (FINE_GRID - 1)];
  }
  const moment = (power: number): number =>
    weights.reduce((total, weight, point) => total + weight * point ** power, 0);
  const centre = moment(1) / moment(0);
  const shift_s = from_s + centre * step_s;
  const level_W = mean(watts);
  const flat = watts.reduce((total, value) => total + (value - level_W) ** 2, 0);
  return {
    shift_s,
    variance: (moment(2) / moment(0) - centre ** 2 + 1 / 12) * step_s ** 2,
    isClear: flat > CLEAR * minError && Math.abs(shift_s) < 0.95 * radius_s,
  };
}
