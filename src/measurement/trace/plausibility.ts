// A unit that is off by a factor of a thousand gives figures that no battery-powered device has.
import { type BaseUnit, formatPercent, formatQuantity } from "../../core/units.js";
import type { TimeSpan, Trace, TraceChunk } from "./types.js";
import type { Warn } from "./warnings.js";

/** Of a mean. A mains supply and a server's power stay below them. */
const MAX_PLAUSIBLE: Partial<Record<BaseUnit, number>> = { A: 30, W: 3000, V: 300 };
const MIN_PLAUSIBLE: Partial<Record<BaseUnit, number>> = { A: 1e-10, W: 1e-10, V: 0.1 };
const MIN_SUPPLY_V = 0.35;
const MAX_UNSUPPLIED_SHARE = 0.1;
/** A meter reads about this much while the supply is off. */
const MAX_OFFSET_A = 1e-6;
const PROBES_A_CHUNK = 64;
const FOR_A_COLUMN =
  "Check the unit in the header, and any --shunt or --current. --column NAME=UNIT gives the true one.";

function check(what: string, value: number, base: BaseUnit, nextStep: string, file: string, warn: Warn): void {
  if (!(value > (MAX_PLAUSIBLE[base] ?? value) || (value > 0 && value < (MIN_PLAUSIBLE[base] ?? 0)))) return;
  const message = `${what} of ${formatQuantity(value, base, 2)} is implausible, so its unit may be wrong`;
  warn({ code: "implausible-trace", message, place: { file }, nextStep });
}

/** It is odd, so that it does not meet a signal that alternates at one phase only. */
const strideOf = ({ length }: Float64Array): number => Math.ceil(length / PROBES_A_CHUNK) | 1;

/** The mean magnitude, from a few samples of each chunk. */
class RoughMean {
  private sum = 0;
  private count = 0;

  get value(): number {
    return this.sum / this.count;
  }

  add(values: Float64Array): void {
    const stride = strideOf(values);
    for (let index = 0; index < values.length; index += stride) {
      this.sum += stride * Math.abs(values[index] as number);
      this.count += stride;
    }
  }
}

/** Finds a voltage that is no supply, such as a shunt's drop, a marker or an open input: current flows while it is near 0. */
class SupplyCheck {
  private all_A = 0;
  private unsupplied_A = 0;
  private count = 0;

  add(amperes: Float64Array, volts: Float64Array): void {
    const stride = strideOf(amperes);
    for (let index = 0; index < amperes.length; index += stride) {
      const weighted_A = stride * (amperes[index] as number);
      this.all_A += weighted_A;
      this.count += stride;
      if ((volts[index] as number) < MIN_SUPPLY_V) this.unsupplied_A += weighted_A;
    }
  }

  report(file: string, warn: Warn): void {
    const share = this.unsupplied_A / this.all_A;
    if (!(share > MAX_UNSUPPLIED_SHARE && Math.abs(this.unsupplied_A) > MAX_OFFSET_A * this.count)) return;
    warn({
      code: "implausible-trace",
      message: `about ${formatPercent(Math.min(1, share), 0)} of the charge flows while the file's voltage is below ${MIN_SUPPLY_V} V, so that may not be the supply, and energies may be too low`,
      place: { file },
      nextStep: "If it is a shunt's drop, a marker or an unconnected input, pass the true supply with --voltage.",
    });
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
      const [values, volts, supply] = [new RoughMean(), new RoughMean(), new SupplyCheck()];
      for await (const chunk of trace.chunks(span)) {
        values.add(chunk.values);
        if (chunk.volts) volts.add(chunk.volts);
        if (chunk.volts && quantity === "current") supply.add(chunk.values, chunk.volts);
        yield chunk;
      }
      if (isChecked) return;
      isChecked = true;
      check(`a mean ${quantity}`, values.value, quantity === "current" ? "A" : "W", FOR_A_COLUMN, source, warn);
      supply.report(source, warn);
      // A measured voltage near 0 may be a supply that was off.
      if (volts.value > 1) check("a mean voltage", volts.value, "V", FOR_A_COLUMN, source, warn);
    },
  };
}
