// A PPK2 reads spikes when it switches ranges. The raw samples include them, and the filter that removes them also
// removes real charge, so the two figures are given side by side.
import { firstWhere } from "../../core/arrays.js";
import { type KnownWarning, type Observer, silent } from "../../core/observer.js";
import { formatQuantity } from "../../core/units.js";
import type { RangeSwitchEffect } from "../../core/warnings/meters.js";
import { FILTERED_SAMPLES } from "./range-switch-filter.js";
import type { TimeSpan, Trace, TraceChunk } from "./types.js";
import type { Warn } from "./warnings.js";

export type { RangeSwitchEffect };

export interface NamedTimeSpan extends TimeSpan {
  name: string;
}

const MAX_DIFFERENCE = 0.02;
const MAX_NAMES_SHOWN = 5;

export function differsNotably(unfiltered_C: number, filtered_C: number): boolean {
  return Math.abs(unfiltered_C - filtered_C) > MAX_DIFFERENCE * Math.min(Math.abs(unfiltered_C), Math.abs(filtered_C));
}

/** The trace with or without the spike filter, whichever way it was recorded. */
export function withSpikeFilter(trace: Trace, spikeFilter: boolean, warn: Warn): Trace {
  if (trace.spikeFilter === undefined) {
    warn({
      code: "option-unused",
      message: "this trace does not record a PPK2's range switches, so the spike filter cannot be changed",
      place: { file: trace.source },
      nextStep: `Leave out --${spikeFilter ? "" : "no-"}spike-filter.`,
    });
  }
  if (trace.spikeFilter !== !spikeFilter) return trace;
  return {
    ...trace,
    spikeFilter,
    async *chunks(span?: TimeSpan): AsyncGenerator<TraceChunk> {
      for await (const chunk of trace.chunks(span)) {
        yield chunk.otherValues ? { ...chunk, values: chunk.otherValues, otherValues: chunk.values } : chunk;
      }
    },
  };
}

/** The cumulative integral of evenly spaced samples, at ascending times. */
class CumulativeCharge {
  private readonly charges: Float64Array;
  private next = 0;
  private total = 0;

  constructor(private readonly times: Float64Array) {
    this.charges = new Float64Array(times.length);
  }

  add({ start_s, period_s }: TraceChunk, values: Float64Array): void {
    let [index, sum] = [0, 0];
    for (; this.next < this.times.length; this.next++) {
      const position = Math.max(0, ((this.times[this.next] as number) - start_s) / period_s);
      if (position >= values.length) break;
      for (; index + 1 <= position; index++) sum += values[index] as number;
      this.charges[this.next] = this.total + (sum + (position - index) * (values[index] as number)) * period_s;
    }
    for (; index < values.length; index++) sum += values[index] as number;
    this.total += sum * period_s;
  }

  /** Between two of the times, once all samples have been added. */
  between(from_s: number, to_s: number): number {
    return this.at(to_s) - this.at(from_s);
  }

  private at(time_s: number): number {
    const index = firstWhere(this.next, (candidate) => (this.times[candidate] as number) >= time_s);
    return index < this.next ? (this.charges[index] as number) : this.total;
  }
}

/** `effects` is not empty, and has the largest first. */
export function rangeSwitchWarning(effects: RangeSwitchEffect[], isFiltered: boolean): KnownWarning {
  const shown = effects.slice(0, MAX_NAMES_SHOWN).map(({ name, unfiltered_C, filtered_C }) => {
    return `${name} takes ${formatQuantity(unfiltered_C, "C")} unfiltered and ${formatQuantity(filtered_C, "C")} filtered`;
  });
  if (effects.length > shown.length) shown.push(`and ${effects.length - shown.length} more`);
  const [used, flag] = isFiltered ? ["filtered", "--no-spike-filter"] : ["unfiltered", "--spike-filter"];
  return {
    code: "range-switches",
    message: `the PPK2's range switches make charges uncertain: ${shown.join("; ")}`,
    nextStep: `The raw samples have false spikes, and Nordic's spike filter also removes real charge. The ${used} figures are used; ${flag} gives the others from the same recording. A capacitor across the load makes switches rarer.`,
    effects,
  };
}

/**
 * The names whose spans take a charge that differs by over 2 % with the spike filter, and a warning if there are any.
 * Spans may overlap, and come in any order. A trace without range switches is not read.
 */
export async function compareSpikeFilter(
  trace: Trace,
  spans: Iterable<NamedTimeSpan>,
  observer: Observer = silent,
): Promise<RangeSwitchEffect[]> {
  if (trace.spikeFilter === undefined) return [];
  const listed = [...spans];
  // The filter moves charge across a span's edges, so the difference is taken over the switches beside them too.
  const margin_s = FILTERED_SAMPLES / (trace.rate_Hz ?? Number.POSITIVE_INFINITY);
  const times = new Float64Array(4 * listed.length);
  for (const [index, { from_s, to_s }] of listed.entries()) {
    times.set([from_s - margin_s, from_s, to_s, to_s + margin_s], 4 * index);
  }
  times.sort();
  const [used, other] = [new CumulativeCharge(times), new CumulativeCharge(times)];
  for await (const chunk of trace.chunks()) {
    used.add(chunk, chunk.values);
    other.add(chunk, chunk.otherValues ?? chunk.values);
  }
  const means = new Map<string, RangeSwitchEffect>();
  for (const { name, from_s, to_s } of listed) {
    const wide = [from_s - margin_s, to_s + margin_s] as const;
    const used_C = used.between(from_s, to_s);
    const other_C = used_C + other.between(...wide) - used.between(...wide);
    const mean = means.get(name) ?? { name, count: 0, unfiltered_C: 0, filtered_C: 0 };
    mean.count++;
    mean.unfiltered_C += ((trace.spikeFilter ? other_C : used_C) - mean.unfiltered_C) / mean.count;
    mean.filtered_C += ((trace.spikeFilter ? used_C : other_C) - mean.filtered_C) / mean.count;
    means.set(name, mean);
  }
  const effects = [...means.values()]
    .filter(({ unfiltered_C, filtered_C }) => differsNotably(unfiltered_C, filtered_C))
    .sort((a, b) => relativeDifference(b) - relativeDifference(a));
  if (effects.length > 0) observer.warn(rangeSwitchWarning(effects, trace.spikeFilter));
  return effects;
}

export function relativeDifference({ unfiltered_C, filtered_C }: Omit<RangeSwitchEffect, "name" | "count">): number {
  return Math.abs(unfiltered_C - filtered_C) / Math.max(Math.abs(unfiltered_C), Math.abs(filtered_C));
}
