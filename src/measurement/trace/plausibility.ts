// A unit that is off by a factor of a thousand gives figures that no battery-powered device has.
import { type BaseUnit, formatQuantity } from "../../core/units.js";
import type { TimeSpan, Trace, TraceChunk } from "./types.js";
import type { Warn } from "./warnings.js";

/** Of a mean. A mains supply and a server's power stay below them. */
const MAX_PLAUSIBLE: Partial<Record<BaseUnit, number>> = { A: 30, W: 3000, V: 300 };
const MIN_PLAUSIBLE: Partial<Record<BaseUnit, number>> = { A: 1e-10, W: 1e-10, V: 0.1 };
const PROBES_A_CHUNK = 64;
const FOR_A_COLUMN =
  "Check the unit in the header, and any --shunt or --current. --column NAME=UNIT gives the true one.";

function check(what: string, value: number, base: BaseUnit, nextStep: string, file: string, warn: Warn): void {
  if (!(value > (MAX_PLAUSIBLE[base] ?? value) || (value > 0 && value < (MIN_PLAUSIBLE[base] ?? 0)))) return;
  const message = `${what} of ${formatQuantity(value, base, 2)} is implausible, so its unit may be wrong`;
  warn({ code: "implausible-trace", message, place: { file }, nextStep });
}

/** The mean magnitude, from a few samples of each chunk. */
class RoughMean {
  private sum = 0;
  private count = 0;

  get value(): number {
    return this.sum / this.count;
  }

  add(values: Float64Array): void {
    const stride = Math.ceil(values.length / PROBES_A_CHUNK);
    for (let index = 0; index < values.length; index += stride) {
      this.sum += stride * Math.abs(values[index] as number);
      this.count += stride;
    }
  }
}

/** Warns at once of an implausible supply, and of implausible samples when they have been read for the first time. */
export function withPlausibilityCheck(trace: Trace, warn: Warn): Trace {
  const { source, quantity, voltage_V = 0 } = trace;
  check(
    "a supply",
    voltage_V,
    "V",
    "Give it with its true unit, as in --voltage 3.3V or --voltage 3300mV.",
    source,
    warn,
  );
  let isChecked = false;
  return {
    ...trace,
    async *chunks(span?: TimeSpan): AsyncGenerator<TraceChunk> {
      const [values, volts] = [new RoughMean(), new RoughMean()];
      for await (const chunk of trace.chunks(span)) {
        values.add(chunk.values);
        if (chunk.volts) volts.add(chunk.volts);
        yield chunk;
      }
      if (isChecked) return;
      isChecked = true;
      check(`a mean ${quantity}`, values.value, quantity === "current" ? "A" : "W", FOR_A_COLUMN, source, warn);
      // A measured voltage near 0 is a supply that was off.
      if (volts.value > 1) check("a mean voltage", volts.value, "V", FOR_A_COLUMN, source, warn);
    },
  };
}
