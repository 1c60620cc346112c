// A simulated device and meter, for profiles whose truth is known.
import { seededRandom } from "../../../src/core/random.js";
import type { Trace, TraceChunk } from "../../../src/measurement/trace/types.js";
import { traceOfChunks } from "../../support/trace.js";

/** Seconds, and the amperes that are added meanwhile. A third entry makes it a ramp to that current. */
export type Shape = Array<[seconds: number, amperes: number, endAmperes?: number]>;

export interface Load {
  shape: Shape;
  /** Its starts, or else a period with a first start. */
  at?: number[];
  every?: number;
  first?: number;
  until?: number;
  /** Each interval is longer by up to this. */
  jitter?: number;
  /** The relative standard deviation of its height. */
  scatter?: number;
}

export interface Device {
  seconds: number;
  rate: number;
  /** The current beneath the loads, which may depend on the time. */
  floor: number | ((time: number) => number);
  loads?: Load[];
  /** The standard deviations of the meter's noise: in amperes, and as a share of the reading. */
  noise?: number;
  relativeNoise?: number;
  /** The meter's time constant, and its resolution. */
  lag?: number;
  step?: number;
  /** Spans that the meter loses. */
  gaps?: Array<[from: number, to: number]>;
  seed?: number;
}

export const VOLTS = 3;
export const chargeOf = (shape: Shape) =>
  shape.reduce((total, [time, from, to = from]) => total + (time * (from + to)) / 2, 0);
export const durationOf = (shape: Shape) => shape.reduce((total, [time]) => total + time, 0);

function addShape(values: Float64Array, rate: number, start: number, shape: Shape, gain: number) {
  for (const [seconds, amperes, endAmperes = amperes] of shape) {
    const [from, to] = [start * rate, (start + seconds) * rate];
    for (let index = Math.max(0, Math.floor(from)); index < Math.min(values.length, to); index++) {
      const [low, high] = [Math.max(from, index), Math.min(to, index + 1)];
      values[index] +=
        gain * (high - low) * (amperes + ((endAmperes - amperes) * ((low + high) / 2 - from)) / (to - from));
    }
    start += seconds;
  }
}

/** The trace, and the starts of each load. */
export function record(device: Device): { trace: Trace; starts: number[][] } {
  const { seconds, rate, floor, loads = [], noise = 0, relativeNoise = 0, lag, step, gaps = [] } = device;
  const random = seededRandom(device.seed ?? 1);
  const values = new Float64Array(Math.round(seconds * rate)).map((_, index) =>
    typeof floor === "number" ? floor : floor(index / rate),
  );
  const starts = loads.map(
    ({ shape, at, every = seconds, first = every / 2, until = seconds, jitter = 0, scatter = 0 }) => {
      const times = [...(at ?? [])];
      for (let time = first; !at && time < until; time += every + jitter * random.uniform()) times.push(time);
      for (const time of times) addShape(values, rate, time, shape, 1 + scatter * random.normal());
      return times;
    },
  );
  const share = lag ? 1 - Math.exp(-1 / rate / lag) : 1;
  for (let index = 0, seen = values[0]; index < values.length; index++) {
    seen += share * (values[index] - seen);
    const reading = seen + Math.hypot(noise, relativeNoise * seen) * random.normal();
    values[index] = step ? step * Math.round(reading / step) : reading;
  }
  const bounds = [0, ...gaps.flat(), seconds].map((time) => Math.round(time * rate));
  const chunks: TraceChunk[] = [];
  for (let part = 0; part < bounds.length; part += 2) {
    for (let from = bounds[part]; from < bounds[part + 1]; from += 9973) {
      chunks.push({
        start_s: from / rate,
        period_s: 1 / rate,
        values: values.subarray(from, Math.min(from + 9973, bounds[part + 1])),
      });
    }
  }
  const header = {
    source: "device",
    quantity: "current" as const,
    voltage_V: VOLTS,
    rate_Hz: rate,
    channels: [],
    simulated: true,
  };
  return { trace: traceOfChunks(header, chunks), starts };
}

export async function csvOf(trace: Trace): Promise<string> {
  const rows = ["time_s,current_A"];
  for await (const { start_s, period_s, values } of trace.chunks()) {
    for (const [index, value] of values.entries())
      rows.push(`${(start_s + index * period_s).toFixed(7)},${value.toExponential(5)}`);
  }
  return `${rows.join("\n")}\n`;
}

const packet: Shape = [
  [0.1e-3, 1e-3, 7e-3],
  [0.3e-3, 7e-3],
  [0.15e-3, 1.5e-3],
];

/** A crystal's start, a pause, and three packets. */
export const ADVERTISEMENT: Shape = [[0.1e-3, 6e-3], [1.1e-3, 0], ...packet, ...packet, ...packet, [0.3e-3, 1.5e-3, 0]];
