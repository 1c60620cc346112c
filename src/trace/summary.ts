import { WattomataError } from "../core/errors.js";
import { formatQuantity } from "../core/units.js";
import { chunkEnd, hasGapBetween, sampleStart } from "./chunk.js";
import { ALL_TIME, withinSpan } from "./slice.js";
import type { TimeSpan, Trace, TraceChunk } from "./types.js";

export interface ChannelSummary {
  rising: number;
  falling: number;
  high_s: number;
}

/** What a trace holds. Figures that need a voltage are missing where none is known. */
export interface TraceSummary {
  samples: number;
  start_s: number;
  /** From the start to the end, with the gaps. Means and totals leave the gaps out. */
  duration_s: number;
  /** Missing if the samples are uneven. */
  rate_Hz?: number;
  mean_voltage_V?: number;
  mean_current_A?: number;
  min_current_A?: number;
  max_current_A?: number;
  charge_C?: number;
  mean_power_W?: number;
  min_power_W?: number;
  max_power_W?: number;
  energy_J?: number;
  digital: Map<string, ChannelSummary>;
  gap_count: number;
  gap_duration_s: number;
  /** The first 1,000. */
  gaps: Array<{ start_s: number; duration_s: number }>;
  clipped_samples: number;
  simulated: boolean;
}

const MOST_GAPS_LISTED = 1000;

/** The integral and the extremes of one quantity. */
class Totals {
  integral = 0;
  least = Number.POSITIVE_INFINITY;
  most = Number.NEGATIVE_INFINITY;

  /** Of the first and the last sample, only the part within the span counts. */
  add(chunk: TraceChunk, values: Float64Array, { from_s, to_s }: TimeSpan): void {
    const { edges_s, period_s } = chunk;
    let { least, most } = this;
    let sum = 0;
    for (let index = 0; index < values.length; index++) {
      const value = values[index] as number;
      sum += edges_s ? value * ((edges_s[index + 1] as number) - (edges_s[index] as number)) : value;
      if (value < least) least = value;
      if (value > most) most = value;
    }
    const outside =
      (values[0] as number) * Math.max(0, from_s - chunk.start_s) +
      (values.at(-1) as number) * Math.max(0, chunkEnd(chunk) - to_s);
    Object.assign(this, { least, most, integral: this.integral + (edges_s ? sum : sum * period_s) - outside });
  }

  /** The mean, the least, the most and the integral, each times `factor`. */
  figures(measured_s: number, factor: number): number[] {
    return [this.integral / measured_s, this.least, this.most, this.integral].map((figure) => figure * factor);
  }
}

/** Currents from powers or powers from currents, by each sample's voltage. */
export function otherQuantity(trace: Trace, values: Float64Array, volts: Float64Array): Float64Array {
  const other = new Float64Array(values.length);
  const isCurrent = trace.quantity === "current";
  for (let index = 0; index < values.length; index++) {
    const [value, supply] = [values[index] as number, volts[index] as number];
    other[index] = isCurrent ? value * supply : supply === 0 ? 0 : value / supply;
  }
  return other;
}

/** Counts the edges within a chunk, and the one at its start if the levels before it are known. */
function countEdges(channels: ChannelSummary[], chunk: TraceChunk, before: number | undefined, span: TimeSpan): void {
  const { digital } = chunk;
  if (!digital) return;
  let earlier = before ?? (digital[0] as number);
  for (let from = 0, to = 0; from < digital.length; from = to) {
    const levels = digital[from] as number;
    while (to < digital.length && digital[to] === levels) to++;
    const length_s = Math.min(span.to_s, sampleStart(chunk, to)) - Math.max(span.from_s, sampleStart(chunk, from));
    for (let bit = 0; bit < channels.length; bit++) {
      const [channel, level] = [channels[bit] as ChannelSummary, (levels >>> bit) & 1];
      if (level !== ((earlier >>> bit) & 1)) channel[level ? "rising" : "falling"]++;
      channel.high_s += level * length_s;
    }
    earlier = levels;
  }
}

/** The chunks of a trace, cut to the samples that reach into the span. It is an error if there are none. */
export async function* chunksWithin(trace: Trace, span: TimeSpan): AsyncGenerator<TraceChunk> {
  let found = false;
  for await (const whole of trace.chunks(span)) {
    if (whole.start_s >= span.to_s) break;
    const chunk = withinSpan(whole, span);
    found ||= chunk !== undefined && chunkEnd(chunk) > chunk.start_s;
    if (chunk) yield chunk;
  }
  if (!found) throw await nothingWithin(trace);
}

async function nothingWithin(trace: Trace): Promise<WattomataError> {
  const place = { file: trace.source };
  let [start_s, end_s] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for await (const chunk of trace.chunks()) [start_s, end_s] = [Math.min(start_s, chunk.start_s), chunkEnd(chunk)];
  if (!(end_s > start_s))
    return new WattomataError("the trace holds no samples that last any time", {
      place,
      nextStep: "Record or export it again.",
    });
  return new WattomataError("there are no samples between --from and --to", {
    place,
    nextStep: `The trace runs from ${formatQuantity(start_s, "s", 6)} to ${formatQuantity(end_s, "s", 6)}.`,
  });
}

export async function summariseTrace(trace: Trace, span: TimeSpan = ALL_TIME): Promise<TraceSummary> {
  const [own, other, supply] = [new Totals(), new Totals(), new Totals()];
  const channels = trace.channels.map((): ChannelSummary => ({ rising: 0, falling: 0, high_s: 0 }));
  const counts = { samples: 0, clipped_samples: 0, gap_count: 0, gap_duration_s: 0 };
  const gaps: TraceSummary["gaps"] = [];
  let [start_s, hasVolts] = [0, true];
  let previous: TraceChunk | undefined;
  for await (const chunk of chunksWithin(trace, span)) {
    if (!previous) start_s = Math.max(span.from_s, chunk.start_s);
    else if (hasGapBetween(previous, chunk)) {
      const gap = { start_s: chunkEnd(previous), duration_s: chunk.start_s - chunkEnd(previous) };
      if (counts.gap_count++ < MOST_GAPS_LISTED) gaps.push(gap);
      counts.gap_duration_s += gap.duration_s;
    }
    own.add(chunk, chunk.values, span);
    hasVolts &&= chunk.volts !== undefined;
    if (chunk.volts) {
      supply.add(chunk, chunk.volts, span);
      other.add(chunk, otherQuantity(trace, chunk.values, chunk.volts), span);
    }
    countEdges(channels, chunk, previous?.digital?.at(-1), span);
    counts.samples += chunk.values.length;
    counts.clipped_samples += chunk.clipped?.reduce((count, flag) => count + Math.sign(flag), 0) ?? 0;
    previous = chunk;
  }
  const duration_s = Math.min(span.to_s, chunkEnd(previous as TraceChunk)) - start_s;
  const measured_s = duration_s - counts.gap_duration_s;
  const voltage_V = hasVolts ? supply.integral / measured_s : trace.voltage_V;
  const isCurrent = trace.quantity === "current";
  const known = voltage_V !== undefined && !Number.isNaN(voltage_V);
  const derived = !known
    ? []
    : hasVolts
      ? other.figures(measured_s, 1)
      : own.figures(measured_s, isCurrent ? voltage_V : 1 / voltage_V);
  const [mean_current_A, min_current_A, max_current_A, charge_C] = isCurrent ? own.figures(measured_s, 1) : derived;
  const [mean_power_W, min_power_W, max_power_W, energy_J] = isCurrent ? derived : own.figures(measured_s, 1);
  return {
    ...{
      samples: counts.samples,
      start_s,
      duration_s,
      rate_Hz: trace.rate_Hz,
      mean_voltage_V: known ? voltage_V : undefined,
    },
    ...{ mean_current_A, min_current_A, max_current_A, charge_C, mean_power_W, min_power_W, max_power_W, energy_J },
    digital: new Map(trace.channels.map((name, bit) => [name, channels[bit] as ChannelSummary])),
    ...counts,
    gaps,
    simulated: trace.simulated ?? false,
  };
}
