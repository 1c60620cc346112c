import { median, sum } from "../../../core/statistics.js";
import { type CurrentBins, lengthOf, sumOver } from "./bins.js";
import type { Interval, IntervalFigures } from "./join.js";
import type { EventFeatures } from "./kinds.js";
import type { FoundState } from "./states.js";

/** Durations of a few samples are mostly rounding. */
const WIDTH_PADDING_BINS = 2;
/** A time is below the level if it draws less than this share of it. */
const BELOW_SHARE = 0.7;

/** The current above the states' levels, to a bin. */
export class Excess implements IntervalFigures {
  private readonly values: Float32Array;
  /** What the states draw by themselves. */
  readonly stateCharge_C: number;

  constructor(
    private readonly bins: CurrentBins,
    states: readonly FoundState[],
  ) {
    this.values = new Float32Array(bins.values.length);
    for (const { stays, level } of states) {
      for (const { from, to } of stays) {
        for (let index = from; index < to; index++) this.values[index] = (bins.values[index] as number) - level;
      }
    }
    this.stateCharge_C = sum(states.map(({ stays, level }) => sum(stays.map(lengthOf)) * level || 0)) * bins.width_s;
  }

  chargeIn({ start_s, end_s }: Interval): number {
    return sumOver(this.values, this.bins.rangeOf(start_s, end_s)) * this.bins.width_s;
  }

  medianIn({ start_s, end_s }: Interval): number {
    const { from, to } = this.bins.rangeOf(start_s, end_s);
    return median(this.values.subarray(from, to));
  }

  fill({ start_s, end_s }: Interval, excess_A: number): void {
    const { from, to } = this.bins.rangeOf(start_s, end_s);
    this.values.fill(excess_A, from, to);
  }

  measuredTime({ start_s, end_s }: Interval): number {
    return (this.bins.positionOf(end_s) - this.bins.positionOf(start_s)) * this.bins.width_s;
  }

  isBelowLevel({ start_s, end_s }: Interval): boolean {
    const range = this.bins.rangeOf(start_s, end_s);
    const drawn = sumOver(this.bins.values, range);
    const usual = drawn - sumOver(this.values, range);
    return usual > 0 && drawn < BELOW_SHARE * usual;
  }

  featuresOf({ start_s, end_s }: Interval): EventFeatures {
    const { bins, values } = this;
    const range = bins.rangeOf(start_s, end_s);
    const total = sumOver(values, range);
    let [index, flowed] = [range.from, 0];
    const positionOf = (share: number): number => {
      while (index < range.to - 1 && flowed + (values[index] as number) < share * total)
        flowed += values[index++] as number;
      return index + Math.min(1, Math.max(0, (share * total - flowed) / (values[index] as number) || 0));
    };
    const [onset, finish] = [positionOf(0.05), positionOf(0.95)];
    return {
      charge_C: total * bins.width_s,
      onset_s: Math.max(start_s, bins.startOf(range.from) + (onset - range.from) * bins.width_s),
      width_s: (finish - onset + WIDTH_PADDING_BINS) * bins.width_s,
    };
  }
}
