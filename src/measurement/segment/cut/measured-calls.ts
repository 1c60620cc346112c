import { numbering } from "../../../core/arrays.js";
import type { ReplayedEvent } from "../replay.js";
import type { EnergyAccounts } from "./account.js";
import { configurationKey } from "./levels.js";
import { BINS, type StayBins } from "./stay-bins.js";
import type { Stay } from "./stays.js";

/** A call between two measured states, with what is needed to judge its energy. */
export interface MeasuredCall {
  step: ReplayedEvent;
  /** Calls with one key should cost the same, and so should states. */
  callKey: number;
  stateKey: number;
  energy_J: number;
  /** The part of it in the samples that end before it starts. */
  early_J: number;
  /** Where in a sample it starts, from 0 to 1. */
  samplePhase: number;
  duration_s: number;
  before_W: number;
  after_W: number;
  /** The standard deviations of its place, and of what the meter's noise adds. One alone is a rough estimate. */
  deviation_s: number;
  noise_J: number;
  noise_W: number;
}

/** The variance that noise adds to an energy in each second, from the difference of a stay's last two quarters. */
function noiseDensity(stayBins: StayBins, stay: number): number {
  const [third, fourth, end] = [BINS / 2, (3 * BINS) / 4, BINS];
  const difference_W = stayBins.power(stay, third, fourth) - stayBins.power(stay, fourth, end);
  const quarter_s = (stayBins.mark(stay, end).time_s - stayBins.mark(stay, third).time_s) / 2;
  return (difference_W ** 2 * quarter_s) / 2 || 0;
}

export function measuredCalls(
  { events, levels }: EnergyAccounts,
  stays: readonly Stay[],
  stayBins: StayBins,
  period_s: number,
): MeasuredCall[] {
  const indices = new Map(stays.map((stay, index) => [stay, index]));
  const [stateKeyOf, callKeyOf] = [numbering(), numbering()];
  return events.flatMap(({ step, before, after, start_s, end_s, deviation_s, cause }) => {
    const [earlier, later] = [levels.get(before), levels.get(after)];
    if (step.kind !== "call" || step.uncertain || cause) return [];
    if (earlier?.power_W === undefined || later?.power_W === undefined) return [];
    const [first, second] = [indices.get(before) as number, indices.get(after) as number];
    const density = noiseDensity(stayBins, second);
    const [from_s, to_s] = [stayBins.mark(first, BINS).time_s, stayBins.mark(second, 0).time_s];
    const stateKey = stateKeyOf(configurationKey(step));
    return {
      step,
      callKey: callKeyOf(`${stateKey} ${step.label}`),
      stateKey,
      energy_J: later.opening_J - earlier.closing_J,
      early_J: stayBins.excessBeforeEnd(first, earlier.power_W),
      samplePhase: ((start_s - from_s) / period_s) % 1,
      duration_s: end_s - start_s,
      before_W: earlier.power_W,
      after_W: later.power_W,
      deviation_s,
      noise_J: Math.sqrt(
        noiseDensity(stayBins, first) * Math.max(0, start_s - from_s) + density * Math.max(0, to_s - start_s),
      ),
      noise_W: Math.sqrt(density / (after.to_s - after.from_s)),
    };
  });
}

/** The differences between each item and the next like it. Slow drift hardly shows in them. */
export function successiveDifferences<T>(
  items: readonly T[],
  keyOf: (item: T) => number,
  value: (item: T) => number,
): number[] {
  const last = new Map<number, number>();
  return items.flatMap((item) => {
    const previous = last.get(keyOf(item));
    last.set(keyOf(item), value(item));
    return previous === undefined ? [] : Math.abs(value(item) - previous);
  });
}
