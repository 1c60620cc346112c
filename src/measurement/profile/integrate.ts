import { at, firstWhere } from "../../core/arrays.js";
import { chunkEnd, fixedVoltage, sampleStart } from "../trace/chunk.js";
import type { Trace, TraceChunk } from "../trace/types.js";
import { amperesOf } from "./currents.js";

/** An edge that is meant to fall on a sample's bound misses it by this share of the sample. */
const ROUNDING = 1e-6;

/** Ascending and distinct. */
export function sortedTimes(times: Float64Array): Float64Array {
  times.sort();
  let count = 0;
  for (const time of times) if (count === 0 || time > (times[count - 1] as number)) times[count++] = time;
  return times.subarray(0, count);
}

/** A trace's exact sums between given times. Piece i lasts from time i to time i + 1. */
export class Pieces {
  /** Without gaps. */
  readonly measured_s: Float64Array;
  readonly charge_C: Float64Array;
  readonly energy_J: Float64Array;
  readonly peak_A: Float32Array;
  voltSeconds = 0;
  readonly count: number;
  private next = 0;

  private constructor(readonly times_s: Float64Array) {
    this.count = times_s.length - 1;
    this.measured_s = new Float64Array(this.count);
    this.charge_C = new Float64Array(this.count);
    this.energy_J = new Float64Array(this.count);
    this.peak_A = new Float32Array(this.count).fill(Number.NEGATIVE_INFINITY);
  }

  /** `times_s` come from `sortedTimes`. */
  static async of(trace: Trace, times_s: Float64Array): Promise<Pieces> {
    const pieces = new Pieces(times_s);
    for await (const chunk of trace.chunks()) {
      pieces.add(chunk, amperesOf(trace, chunk), chunk.volts ?? fixedVoltage(trace));
    }
    return pieces;
  }

  /** The piece that starts at one of the times. */
  indexOf(time_s: number): number {
    const { times_s } = this;
    return firstWhere(times_s.length, (index) => (times_s[index] as number) >= time_s);
  }

  private add(chunk: TraceChunk, amperes: Float64Array, volts: Float64Array | number): void {
    const end_s = chunkEnd(chunk);
    let first = 0;
    for (; this.next < this.count; this.next++) {
      const from_s = Math.max(chunk.start_s, at(this.times_s, this.next));
      const to_s = Math.min(end_s, at(this.times_s, this.next + 1));
      if (to_s > from_s) {
        const last = sampleAt(chunk, to_s, first);
        first = sampleAt(chunk, from_s, first);
        this.addSample(chunk, amperes, volts, first, from_s, to_s);
        if (last > first) {
          this.addWhole(chunk, amperes, volts, first + 1, last);
          this.addSample(chunk, amperes, volts, last, from_s, to_s);
        }
        this.measured_s[this.next] = at(this.measured_s, this.next) + to_s - from_s;
        first = last;
      }
      if (to_s >= end_s) return;
    }
  }

  private addSample(
    chunk: TraceChunk,
    amperes: Float64Array,
    volts: Float64Array | number,
    index: number,
    from_s: number,
    to_s: number,
  ): void {
    const [start_s, end_s] = [sampleStart(chunk, index), sampleStart(chunk, index + 1)];
    const length_s = Math.min(to_s, end_s) - Math.max(from_s, start_s);
    const current = amperes[index] as number;
    const supply = typeof volts === "number" ? volts : (volts[index] as number);
    const peak = length_s > ROUNDING * (end_s - start_s) ? current : Number.NEGATIVE_INFINITY;
    this.accumulate(current * length_s, current * supply * length_s, supply * length_s, peak);
  }

  private addWhole(
    chunk: TraceChunk,
    amperes: Float64Array,
    volts: Float64Array | number,
    from: number,
    to: number,
  ): void {
    const { edges_s, period_s } = chunk;
    let [charge, energy, voltSeconds, peak] = [0, 0, 0, Number.NEGATIVE_INFINITY];
    if (!edges_s && typeof volts === "number") {
      for (let index = from; index < to; index++) {
        const current = amperes[index] as number;
        charge += current;
        if (current > peak) peak = current;
      }
      this.accumulate(charge * period_s, charge * period_s * volts, (to - from) * period_s * volts, peak);
      return;
    }
    for (let index = from; index < to; index++) {
      const current = amperes[index] as number;
      const length_s = edges_s ? (edges_s[index + 1] as number) - (edges_s[index] as number) : period_s;
      const supply = typeof volts === "number" ? volts : (volts[index] as number);
      charge += current * length_s;
      energy += current * supply * length_s;
      voltSeconds += supply * length_s;
      if (current > peak) peak = current;
    }
    this.accumulate(charge, energy, voltSeconds, peak);
  }

  private accumulate(charge: number, energy: number, voltSeconds: number, peak: number): void {
    const { next } = this;
    (this.charge_C[next] as number) += charge;
    (this.energy_J[next] as number) += energy;
    this.voltSeconds += voltSeconds;
    if (peak > (this.peak_A[next] as number)) this.peak_A[next] = peak;
  }
}

/** The sample that holds a time, from sample `first` on. */
function sampleAt({ edges_s, start_s, period_s, values }: TraceChunk, time_s: number, first: number): number {
  const last = values.length - 1;
  if (!edges_s) return Math.min(last, Math.max(first, Math.floor((time_s - start_s) / period_s)));
  return first + firstWhere(last - first, (offset) => (edges_s[first + offset + 1] as number) > time_s);
}
