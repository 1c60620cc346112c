import { FILTERED_SAMPLES } from "../../src/measurement/trace/range-switch-filter.js";
import {
  differsNotably,
  type RangeSwitchEffect,
  relativeDifference,
} from "../../src/measurement/trace/range-switches.js";
import { PERIOD_S } from "./protocol.js";

/** The running sums when a burst began, and the range that it left. */
interface OpenBurst {
  from_s: number;
  range: number;
  raw: number;
  filtered: number;
}

/**
 * Compares the raw and the filtered charge of each burst: from a switch to a higher range until the return to the one
 * before. A recording knows no calls, and its total would hide a short call beside a long state.
 */
export class BurstComparison {
  /** The burst with the largest relative difference, if that is notable. */
  worst?: RangeSwitchEffect;
  private readonly open: OpenBurst[] = [];
  private range = -1;
  private sinceSwitch = FILTERED_SAMPLES;
  private raw = 0;
  private filtered = 0;

  add(start_s: number, ranges: Uint8Array, rawValues: Float64Array, filteredValues: Float64Array): void {
    const { open } = this;
    let { range, sinceSwitch, raw, filtered } = this;
    if (range < 0) range = ranges[0] as number;
    for (let index = 0; index < rawValues.length; index++) {
      const next = ranges[index] as number;
      if (next > range && sinceSwitch >= FILTERED_SAMPLES) {
        open.push({ from_s: start_s + index * PERIOD_S, range, raw, filtered });
      }
      sinceSwitch = next === range ? Math.min(sinceSwitch + 1, FILTERED_SAMPLES + 1) : 0;
      range = next;
      while (sinceSwitch === FILTERED_SAMPLES && range <= (open.at(-1)?.range ?? -1)) {
        this.compare(open.pop() as OpenBurst, raw, filtered);
      }
      raw += rawValues[index] as number;
      filtered += filteredValues[index] as number;
    }
    Object.assign(this, { range, sinceSwitch, raw, filtered });
  }

  private compare(burst: OpenBurst, raw: number, filtered: number): void {
    const charges = { unfiltered_C: (raw - burst.raw) * PERIOD_S, filtered_C: (filtered - burst.filtered) * PERIOD_S };
    if (!differsNotably(charges.unfiltered_C, charges.filtered_C)) return;
    const { worst } = this;
    if (worst && relativeDifference(worst) >= relativeDifference(charges)) return;
    this.worst = { name: `the burst at ${burst.from_s.toFixed(4)} s`, count: 1, ...charges };
  }
}
