import { mean } from "../../core/statistics.js";
import { formatQuantity } from "../../core/units.js";
import type { TimeSpan, Trace, TraceChunk } from "./types.js";
import type { Warn } from "./warnings.js";

const TOLERATED_SHARE = 0.03;

/** The trace with the user's supply voltage. A measured power stays as it is, and so does the voltage beside it. */
export function withVoltage(trace: Trace, voltage_V: number, warn: Warn): Trace {
  let compared = false;
  const compare = (own_V: number): void => {
    compared = true;
    if (!(Math.abs(own_V / voltage_V - 1) > TOLERATED_SHARE)) return;
    const used =
      trace.quantity === "current"
        ? `the given ${formatQuantity(voltage_V, "V")} is used`
        : "its power is used as it is";
    warn({
      code: "voltage-differs",
      message: `the file's own voltage is ${formatQuantity(own_V, "V")}; ${used}`,
      place: { file: trace.source },
      nextStep: "Leave out --voltage to use the file's.",
    });
  };
  if (trace.voltage_V !== undefined) compare(trace.voltage_V);
  return {
    ...trace,
    voltage_V,
    async *chunks(span?: TimeSpan): AsyncGenerator<TraceChunk> {
      for await (const chunk of trace.chunks(span)) {
        if (chunk.volts && !compared) compare(mean(chunk.volts));
        yield trace.quantity === "current" ? { ...chunk, volts: undefined } : chunk;
      }
    },
  };
}
