import type { Random } from "../../../../src/core/random.js";
import type { Trace, TraceChunk } from "../../../../src/measurement/trace/types.js";
import { traceOfChunks } from "../../../support/trace.js";
import type { Span } from "./devices.js";

export interface MeterOptions {
  rate_Hz: number;
  /** The supply's time constant, and a plain delay of the analogue channel. */
  lag_s: number;
  delay_s: number;
  noiseShare: number;
  noise_W: number;
  /** Sample lengths vary by this share to each side. */
  unevenness: number;
  /** The meter counts energy in whole quanta of this size. */
  quantum_J: number;
  range_W: number;
  gaps: Array<[from_s: number, to_s: number]>;
}

const CHUNK = 5000;

/** The energy that the load has drawn up to a time, less what the supply's capacitor still owes. Times must ascend. */
function meteredEnergy(load: Span[], lag_s: number): (time_s: number) => number {
  let [index, start_s, drawn_J, owed_J] = [0, 0, 0, load[0][1] * lag_s];
  const owedAfter = (seconds: number) =>
    load[index][1] * lag_s + (owed_J - load[index][1] * lag_s) * (lag_s && Math.exp(-seconds / lag_s));
  return (time_s) => {
    for (; index < load.length - 1 && start_s + load[index][0] <= time_s; index++) {
      const [seconds, watts] = load[index];
      [owed_J, drawn_J, start_s] = [owedAfter(seconds), drawn_J + seconds * watts, start_s + seconds];
    }
    return drawn_J + load[index][1] * (time_s - start_s) - owedAfter(Math.max(0, time_s - start_s));
  };
}

/** `pins` gives the digital channels' levels at ascending times. */
export function record(
  load: Span[],
  end_s: number,
  channels: string[],
  pins: (time_s: number) => number,
  options: MeterOptions,
  random: Random,
): Trace {
  const { rate_Hz, unevenness, quantum_J, range_W } = options;
  const exact = meteredEnergy(load, options.lag_s);
  const counted = (time_s: number) => {
    const joules = exact(time_s - options.delay_s);
    return quantum_J ? Math.floor(joules / quantum_J) * quantum_J : joules;
  };
  const edge = (index: number) => (index + (unevenness && unevenness * (random.uniform() - 0.5))) / rate_Hz;
  const chunks: TraceChunk[] = [];
  let [edges, values, digital]: number[][] = [[0], [], []];
  const close = () => {
    if (values.length === 0) return;
    chunks.push({
      start_s: edges[0],
      period_s: unevenness ? (edges[values.length] - edges[0]) / values.length : 1 / rate_Hz,
      ...(unevenness && { edges_s: Float64Array.from(edges) }),
      values: new Float64Array(values).map((watts) => Math.min(watts, range_W)),
      digital: new Uint32Array(digital),
      ...(range_W < Infinity && { clipped: Uint8Array.from(values, (watts) => Number(watts > range_W)) }),
    });
  };
  let before_J = counted(0);
  for (let index = 1; index / rate_Hz < end_s; index++) {
    const from_s = edges[values.length];
    const to_s = edge(index);
    const now_J = counted(to_s);
    const isLost = options.gaps.some(([from, to]) => from_s >= from && from_s < to);
    if (!isLost) {
      const watts = (now_J - before_J) / (to_s - from_s);
      values.push(watts + Math.hypot(options.noiseShare * watts, options.noise_W) * random.normal());
      digital.push(pins(from_s));
      edges.push(to_s);
    }
    before_J = now_J;
    if (!isLost && values.length < CHUNK) continue;
    close();
    [edges, values, digital] = [[to_s], [], []];
  }
  close();
  return traceOfChunks({ source: "simulated", quantity: "power", channels, simulated: true }, chunks);
}
