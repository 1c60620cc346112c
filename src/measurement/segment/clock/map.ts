import { at, firstWhere } from "../../../core/arrays.js";
import { ClockFilter } from "./filter.js";

/** One moment on both clocks. */
export interface TimePair {
  board_s: number;
  meter_s: number;
  variance: number;
}

export interface TimeEstimate {
  meter_s: number;
  variance: number;
}

/** From a crystal's steadiness to more than any oscillator's wander, in variance of the rate a second. */
const WANDERS = Array.from({ length: 15 }, (_, index) => 10 ** (index - 18));
/** An anchor that misses by more standard deviations than this pulls no harder than one that misses by this many. */
const MAX_PULL = 4;
/** Of the wanders that are within this many nats of the likeliest, the largest is taken, to be safe. */
const AS_LIKELY = 1;
const MAX_PAIRS_TRIED = 20_000;
/** The numbers that make up a filter's state. */
const FIELDS = 5;

/** Runs the filter over the anchors, and returns their log-likelihood. */
function runFilter(anchors: readonly TimePair[], filter: ClockFilter, states?: Float64Array): number {
  let likelihood = 0;
  for (let index = 0; index < anchors.length; index++) {
    const { board_s, meter_s, variance } = anchors[index] as TimePair;
    if (index === 0) filter.start(board_s, meter_s, variance);
    else {
      filter.moveTo(board_s);
      const miss_s = meter_s - filter.meter_s;
      const spread = Math.max(filter.timeVariance + variance, (miss_s / MAX_PULL) ** 2);
      likelihood -= (Math.log(spread) + (miss_s * miss_s) / spread) / 2;
      filter.correct(miss_s / spread, 1 / spread);
    }
    if (!states) continue;
    const first = index * FIELDS;
    states[first] = filter.meter_s;
    states[first + 1] = filter.rate;
    states[first + 2] = filter.timeVariance;
    states[first + 3] = filter.covariance;
    states[first + 4] = filter.rateVariance;
  }
  return likelihood;
}

function likeliestWander(anchors: readonly TimePair[]): number {
  const tried = anchors.slice(0, MAX_PAIRS_TRIED);
  const likelihoods = WANDERS.map((wander) => runFilter(tried, new ClockFilter(wander)));
  const enough = Math.max(...likelihoods) - AS_LIKELY;
  return at(
    WANDERS,
    likelihoods.findLastIndex((likelihood) => likelihood >= enough),
  );
}

/** Joins two independent estimates of the time and the rate. */
function fuse(a: ClockFilter, b: ClockFilter): TimeEstimate {
  // A filter that has seen one anchor knows one direction only, and the excess keeps the sum invertible.
  const times = (a.timeVariance + b.timeVariance) * (1 + 1e-10);
  const rates = (a.rateVariance + b.rateVariance) * (1 + 1e-10);
  const both = a.covariance + b.covariance;
  const determinant = times * rates - both * both;
  const byTime = (a.timeVariance * rates - a.covariance * both) / determinant;
  const byRate = (a.covariance * times - a.timeVariance * both) / determinant;
  return {
    meter_s: a.meter_s + byTime * (b.meter_s - a.meter_s) + byRate * (b.rate - a.rate),
    variance: Math.max(0, byTime * b.timeVariance + byRate * b.covariance),
  };
}

/**
 * The meter's time for any time on the board, with its uncertainty. It is a cubic smoothing spline through the anchors,
 * computed by a filter from each end (Fraser and Potter, 1969), and as stiff as the anchors say that the clock is.
 */
export class ClockMap {
  private readonly forward: ClockFilter;
  private readonly backward: ClockFilter;
  private readonly fromStart: Float64Array;
  private readonly fromEnd: Float64Array;

  /** At least one anchor, in the order of the board's time. */
  constructor(readonly anchors: readonly TimePair[]) {
    const wander = likeliestWander(anchors);
    this.forward = new ClockFilter(wander);
    this.backward = new ClockFilter(wander);
    this.fromStart = new Float64Array(anchors.length * FIELDS);
    this.fromEnd = new Float64Array(anchors.length * FIELDS);
    runFilter(anchors, this.forward, this.fromStart);
    runFilter(anchors.toReversed(), this.backward, this.fromEnd);
  }

  at(board_s: number): TimeEstimate {
    const after = firstWhere(this.anchors.length, (index) => (this.anchors[index] as TimePair).board_s > board_s);
    return this.between(after - 1, after, board_s);
  }

  /** What all the other anchors say about one. */
  without(index: number): TimeEstimate {
    const anchor = at(this.anchors, index);
    return this.anchors.length > 1 ? this.between(index - 1, index + 1, anchor.board_s) : anchor;
  }

  private between(before: number, after: number, board_s: number): TimeEstimate {
    const { anchors, forward, backward } = this;
    if (before >= 0) this.restore(forward, this.fromStart, before, at(anchors, before), board_s);
    if (after < anchors.length)
      this.restore(backward, this.fromEnd, anchors.length - 1 - after, at(anchors, after), board_s);
    if (before >= 0 && after < anchors.length) {
      return forward.timeVariance < backward.timeVariance ? fuse(forward, backward) : fuse(backward, forward);
    }
    const { meter_s, timeVariance } = before >= 0 ? forward : backward;
    return { meter_s, variance: timeVariance };
  }

  private restore(filter: ClockFilter, states: Float64Array, place: number, anchor: TimePair, board_s: number): void {
    const first = place * FIELDS;
    filter.start(anchor.board_s, states[first] as number, states[first + 2] as number);
    filter.rate = states[first + 1] as number;
    filter.covariance = states[first + 3] as number;
    filter.rateVariance = states[first + 4] as number;
    filter.moveTo(board_s);
  }
}
