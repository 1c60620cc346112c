import { expect } from "vitest";
import type { Load } from "../../../src/measurement/simulator/load.js";
import { sampleStart } from "../../../src/measurement/trace/chunk.js";
import type { TraceChunk, TraceHeader } from "../../../src/measurement/trace/types.js";

export function steadyLoad(amperes: number): Load & { volts: number[] } {
  const volts: number[] = [];
  return {
    volts,
    next: (count) => ({ amperes: new Float64Array(count).fill(amperes), digital: new Uint8Array(count) }),
    supply: (supply) => volts.push(supply),
  };
}

export function loadOf(current: (sample: number) => number): Load {
  let sample = 0;
  return {
    next: (count) => ({
      amperes: Float64Array.from({ length: count }, () => current(sample++)),
      digital: new Uint8Array(count),
    }),
  };
}

const LEVELS = 37;

/** A load whose every sample differs from its neighbours, so that a value at the wrong time is a wrong value. */
export class Staircase implements Load {
  volts = 0;
  private readonly edges = [0];
  private readonly charges = [0];

  constructor(private readonly step_A: number) {}

  next(count: number, period_s: number) {
    const first = this.edges.length - 1;
    const amperes = Float64Array.from({ length: count }, (_, index) => this.step_A * (10 + ((first + index) % LEVELS)));
    for (const current of amperes) {
      this.edges.push(this.edges.at(-1) + period_s);
      this.charges.push(this.charges.at(-1) + current * period_s);
    }
    return { amperes, digital: Uint8Array.from(amperes, (_, index) => this.logic(first + index)) };
  }

  supply(volts: number) {
    this.volts = volts;
  }

  /** Every sample, across all gaps, is what the load drew at its time, for one choice of the stream's start. */
  expectTruth(header: TraceHeader, chunks: TraceChunk[]) {
    expect(chunks.length).toBeGreaterThan(0);
    const isTrue = (start_s: number) => chunks.every((chunk) => this.matches(header, chunk, start_s));
    expect(this.edges.some(isTrue), "all samples are true").toBe(true);
  }

  private logic(sample: number) {
    return Math.floor((sample % LEVELS) / 5) * 37;
  }

  private matches({ quantity, channels, voltage_V }: TraceHeader, chunk: TraceChunk, start_s: number) {
    return chunk.values.every((value, index) => {
      const [from, to] = [index, index + 1].map((edge) => this.edgeAt(start_s + sampleStart(chunk, edge)));
      const truth = (this.charges[to] - this.charges[from]) / (this.edges[to] - this.edges[from]);
      const volts = chunk.volts?.[index] ?? voltage_V;
      const amperes = quantity === "power" ? value / volts : value;
      const logic = this.logic(from) % 2 ** channels.length;
      const isNear = Math.abs(amperes - truth) < this.step_A / 4 && Math.abs(volts - 3.3) < 1e-3;
      return isNear && (chunk.digital?.[index] ?? 0) === logic;
    });
  }

  private edgeAt(time_s: number) {
    let [low, high] = [0, this.edges.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.edges[middle] < time_s - 1e-6) low = middle + 1;
      else high = middle;
    }
    return this.edges[low] < time_s + 1e-6 ? low : Number.NaN;
  }
}
