import type { Trace } from "../../../../src/measurement/trace/types.js";
import { traceOfChunks } from "../../../support/trace.js";

/** A trace of currents at 1 V, so that charges and energies are the same numbers. `high` is the level of D0. */
export function traceOf(
  rate_Hz: number,
  seconds: number,
  amperes: (t: number) => number,
  high?: (t: number) => boolean,
): Trace {
  const times = Array.from({ length: Math.round(seconds * rate_Hz) }, (_, index) => (index + 0.5) / rate_Hz);
  const digital = high && Uint32Array.from(times, (t) => Number(high(t)));
  return traceOfChunks({ source: "simulated", quantity: "current", voltage_V: 1, channels: high ? ["D0"] : [] }, [
    { start_s: 0, period_s: 1 / rate_Hz, values: Float64Array.from(times, amperes), digital },
  ]);
}

/** The sum of the loads that run at a time. Each gives its current at a share of its length. */
export function loadOf(runs: ReadonlyArray<{ start_s: number; end_s: number; shape: (share: number) => number }>) {
  return (t: number) => {
    let total = 0;
    for (const { start_s, end_s, shape } of runs)
      if (t >= start_s && t < end_s) total += shape((t - start_s) / (end_s - start_s));
    return total;
  };
}
