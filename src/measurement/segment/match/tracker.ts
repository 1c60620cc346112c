import { firstWhere } from "../../../core/arrays.js";
import { ClockFilter } from "../clock/filter.js";
import type { StartEstimate } from "../meter/pulses.js";
import type { DetectionSeries, Landmark, MatchFeatures } from "./features.js";

/** The guess that one detection is one landmark, from which all else is followed. */
export interface Seed {
  landmark: number;
  detection: number;
}

/** Rate errors up to 3 % are promised. Well beyond that, a match is a coincidence. */
export const MAX_RATE_ERROR = 0.05;
const GATE = 4;
/** So many detections in the gate say nothing about which is meant. */
const MAX_IN_GATE = 16;
/** The weight of a detection that is at the right time but has the wrong shape. */
const WRONG_SHAPE = 0.02;
const HITS_FOR_RATE = 6;
/** After this many pairs in a row that a clock does not explain, that clock was wrong. */
const MAX_FAILURES = 6;
const SQRT_2PI = Math.sqrt(2 * Math.PI);
const UNSEEN = -1;
export const UNCOVERED = -2;

/**
 * Follows the board's clock from a seed, landmark by landmark, by probabilistic data association (Bar-Shalom and Tse,
 * 1975). Its arrays hold the last track between `first` and `last`.
 */
export class Tracker {
  /** The detection of each landmark, or why it has none. */
  readonly seenAs: Int32Array;
  /** How much likelier the detections near each landmark are if it is seen than by chance. */
  readonly odds: Float64Array;
  readonly expected_s: Float64Array;
  first = 0;
  last = 0;
  private readonly filter: ClockFilter;
  private readonly estimate: StartEstimate = { time_s: 0, variance: 0, fits: true };
  /** For each series: where the last search ended, and the detections that the track has not yet passed. */
  private readonly cursors: Int32Array;
  private readonly firstFree: Int32Array;
  private readonly lastFree: Int32Array;

  constructor(readonly features: MatchFeatures) {
    const { length } = features.landmarks;
    this.filter = new ClockFilter(features.wander);
    this.cursors = Int32Array.from(features.series, ({ first }) => first);
    this.firstFree = new Int32Array(features.series.length);
    this.lastFree = new Int32Array(features.series.length);
    this.seenAs = new Int32Array(length);
    this.odds = new Float64Array(length);
    this.expected_s = new Float64Array(length);
  }

  /** Follows up to `reach` landmarks to each side. */
  follow({ landmark, detection }: Seed, reach: number): void {
    const { features, filter, estimate } = this;
    const { board_s, series } = features.landmarks[landmark] as Landmark;
    features.estimate(landmark, detection, estimate);
    const { time_s, variance } = estimate;
    this.seenAs[landmark] = detection;
    this.odds[landmark] = estimate.fits ? 1 : WRONG_SHAPE;
    this.expected_s[landmark] = time_s;
    this.first = Math.max(0, landmark - reach);
    this.last = Math.min(features.landmarks.length - 1, landmark + reach);

    filter.start(board_s, time_s, variance);
    this.freeAll();
    this.cursors[series] = detection;
    this.firstFree[series] = detection + 1;
    let { rate, rateVariance } = filter;
    for (let index = landmark + 1, hits = 0; index <= this.last; index++) {
      if (!this.visit(index)) continue;
      this.firstFree[(features.landmarks[index] as Landmark).series] = (this.seenAs[index] as number) + 1;
      if (hits++ >= HITS_FOR_RATE) continue;
      rate = filter.rate;
      rateVariance = 4 * filter.rateVariance + features.wander * (filter.board_s - board_s);
    }
    filter.start(board_s, time_s, variance, rate, rateVariance);
    this.freeAll();
    this.cursors[series] = detection;
    this.lastFree[series] = detection - 1;
    for (let index = landmark - 1; index >= this.first; index--) {
      if (!this.visit(index)) continue;
      this.lastFree[(features.landmarks[index] as Landmark).series] = (this.seenAs[index] as number) - 1;
    }
  }

  /** Whether the track reaches an end of the log, and does not find there what is usually seen. */
  missesAnEnd(): boolean {
    const { features, seenAs, first, last } = this;
    const isMissed = (index: number): boolean =>
      (seenAs[index] as number) < 0 && (features.landmarks[index] as Landmark).chance > 0.5;
    return (first === 0 && isMissed(first)) || (last === seenAs.length - 1 && isMissed(last));
  }

  private freeAll(): void {
    const { series } = this.features;
    for (let index = 0; index < series.length; index++) {
      this.firstFree[index] = (series[index] as DetectionSeries).first;
      this.lastFree[index] = (series[index] as DetectionSeries).end - 1;
    }
  }

  /** Moves a series' cursor to its first detection from `time_s` on. It is nearly always a few places away. */
  private seek(series: number, time_s: number): number {
    const times = this.features.detections_s;
    const { first, end } = this.features.series[series] as DetectionSeries;
    let index = this.cursors[series] as number;
    const isFar =
      (index + MAX_IN_GATE < end && (times[index + MAX_IN_GATE] as number) < time_s) ||
      (index - MAX_IN_GATE >= first && (times[index - MAX_IN_GATE] as number) > time_s);
    if (isFar) index = first + firstWhere(end - first, (other) => (times[first + other] as number) >= time_s);
    while (index > first && (times[index - 1] as number) >= time_s) index--;
    while (index < end && (times[index] as number) < time_s) index++;
    this.cursors[series] = index;
    return index;
  }

  private visit(index: number): boolean {
    const { features, filter, estimate } = this;
    const { board_s, chance, series } = features.landmarks[index] as Landmark;
    const { end, reach_s } = features.series[series] as DetectionSeries;
    const times = features.detections_s;
    filter.moveTo(board_s);
    const gate_s = GATE * Math.sqrt(filter.timeVariance) + reach_s;
    const from = Math.max(this.firstFree[series] as number, this.seek(series, filter.meter_s - gate_s));
    const lastFree = this.lastFree[series] as number;
    const until_s = filter.meter_s + gate_s;
    const isCrowded = from + MAX_IN_GATE < end && (times[from + MAX_IN_GATE] as number) < until_s;
    this.expected_s[index] = filter.meter_s;
    if (isCrowded || !features.covers(filter.meter_s, index)) {
      this.seenAs[index] = UNCOVERED;
      this.odds[index] = 1;
      return false;
    }
    let odds = 0;
    let pull = 0;
    let squaredPull = 0;
    let gain = 0;
    let best = UNSEEN;
    let bestOdds = 0;
    for (let detection = from; detection <= lastFree && (times[detection] as number) < until_s; detection++) {
      features.estimate(index, detection, estimate);
      const variance = filter.timeVariance + estimate.variance;
      const miss_s = estimate.time_s - filter.meter_s;
      const likelihood = Math.exp((-0.5 * miss_s * miss_s) / variance) / (SQRT_2PI * Math.sqrt(variance));
      const weight = ((estimate.fits ? 1 : WRONG_SHAPE) * likelihood) / (features.density[detection] as number);
      odds += weight;
      pull += (weight * miss_s) / variance;
      squaredPull += weight * (miss_s / variance) ** 2;
      gain += weight / variance;
      if (weight > bestOdds) {
        best = detection;
        bestOdds = weight;
      }
    }
    const share = chance / (1 - chance + chance * odds);
    filter.correct(share * pull, share * (gain - squaredPull) + (share * pull) ** 2);

    filter.rate = Math.min(Math.max(filter.rate, 1 - MAX_RATE_ERROR), 1 + MAX_RATE_ERROR);
    this.odds[index] = odds;
    this.seenAs[index] = odds > 1 ? best : UNSEEN;
    return odds > 1;
  }
}

/** How many of the pairs one clock explains. While the tracker is unsure, it takes detections that contradict each other. */
export function onOneClock(features: MatchFeatures, pairs: readonly Seed[]): number {
  const filter = new ClockFilter(features.wander);
  const estimate: StartEstimate = { time_s: 0, variance: 0, fits: true };
  let [count, failures] = [0, MAX_FAILURES];
  for (const { landmark, detection } of pairs) {
    const { board_s } = features.landmarks[landmark] as Landmark;
    features.estimate(landmark, detection, estimate);
    if (failures === MAX_FAILURES) {
      filter.start(board_s, estimate.time_s, estimate.variance);
      [count, failures] = [Math.max(count, 1), 0];
      continue;
    }
    filter.moveTo(board_s);
    const [miss_s, variance] = [estimate.time_s - filter.meter_s, filter.timeVariance + estimate.variance];
    failures = miss_s ** 2 > GATE ** 2 * variance ? failures + 1 : 0;
    if (failures > 0) continue;
    filter.correct(miss_s / variance, 1 / variance);
    count++;
  }
  return count;
}
