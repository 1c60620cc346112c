import { clamp } from "../../../core/statistics.js";
import { chunkEnd, sampleStart } from "../../trace/chunk.js";
import type { TimeSpan, Trace, TraceChunk } from "../../trace/types.js";
import { powerOf } from "./energy.js";

/** The running integral of a trace's power at even steps, which gives the mean over any stretch at once. */
export class EnergyCurve {
  readonly bins: number;

  constructor(
    readonly from_s: number,
    readonly bin_s: number,
    readonly joules: Float64Array,
  ) {
    this.bins = joules.length - 1;
  }

  /** The energy up to a position in bins. It stays level outside the recording. */
  upTo(position: number): number {
    const inside = clamp(position, 0, this.bins);
    const bin = Math.min(Math.floor(inside), this.bins - 1);
    const before = this.joules[bin] as number;
    return before + (inside - bin) * ((this.joules[bin + 1] as number) - before);
  }

  /** The mean power between two positions, over the part that was recorded. NaN if there is none. */
  power(from: number, to: number): number {
    return (this.upTo(to) - this.upTo(from)) / ((clamp(to, 0, this.bins) - clamp(from, 0, this.bins)) * this.bin_s);
  }

  timeAt(position: number): number {
    return this.from_s + position * this.bin_s;
  }

  positionOf(time_s: number): number {
    return (time_s - this.from_s) / this.bin_s;
  }
}

class Integrator {
  private total_J = 0;
  private next = 1;

  constructor(private readonly curve: EnergyCurve) {}

  /** Adds a constant power that lasts until `to_s`. */
  hold(watts: number, from_s: number, to_s: number): void {
    const { curve } = this;
    for (; this.next <= curve.bins && curve.timeAt(this.next) <= to_s; this.next++) {
      curve.joules[this.next] = this.total_J + watts * (curve.timeAt(this.next) - from_s);
    }
    this.total_J += watts * (to_s - from_s);
  }

  addUneven(chunk: TraceChunk, values: Float64Array, scale: number): void {
    for (let index = 0; index < values.length; index++) {
      this.hold(scale * (values[index] as number), sampleStart(chunk, index), sampleStart(chunk, index + 1));
    }
  }

  addEven({ start_s, period_s }: TraceChunk, values: Float64Array, scale: number): void {
    const { curve } = this;
    let index = 0;
    let total = 0;
    for (; this.next <= curve.bins; this.next++) {
      const position = Math.max(0, (curve.timeAt(this.next) - start_s) / period_s);
      if (position >= values.length) break;
      for (const whole = Math.floor(position); index < whole; index++) total += values[index] as number;
      curve.joules[this.next] =
        this.total_J + scale * period_s * (total + (position - index) * (values[index] as number));
    }
    for (; index < values.length; index++) total += values[index] as number;
    this.total_J += scale * period_s * total;
  }

  finish(): void {
    this.curve.joules.fill(this.total_J, this.next);
  }
}

/** One reading of the trace. A gap counts at the last power before it. */
export async function readEnergyCurve(trace: Trace, { from_s, to_s }: TimeSpan, bin_s: number): Promise<EnergyCurve> {
  const bins = Math.max(1, Math.floor((to_s - from_s) / bin_s + 1e-6));
  const curve = new EnergyCurve(from_s, bin_s, new Float64Array(bins + 1));
  const integrator = new Integrator(curve);
  let [end_s, last_W] = [from_s, 0];
  for await (const chunk of trace.chunks()) {
    if (chunk.values.length === 0) continue;
    const { values, scale } = powerOf(trace, chunk);
    if (chunk.start_s > end_s) integrator.hold(last_W, end_s, chunk.start_s);
    if (chunk.edges_s) integrator.addUneven(chunk, values, scale);
    else integrator.addEven(chunk, values, scale);
    [end_s, last_W] = [chunkEnd(chunk), scale * (values.at(-1) as number)];
  }
  integrator.finish();
  return curve;
}
