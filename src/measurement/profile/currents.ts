import { WattomataError } from "../../core/errors.js";
import { otherQuantity } from "../trace/tally.js";
import type { TraceChunk, TraceHeader } from "../trace/types.js";

/** The supply voltage of a chunk that carries none. A voltage is never guessed. */
export function fixedVoltage({ voltage_V, source, quantity }: TraceHeader): number {
  if (voltage_V !== undefined) return voltage_V;
  throw new WattomataError(`the trace holds ${quantity}s, and no supply voltage is known`, {
    place: { file: source },
    nextStep: "Pass it, as in --voltage 3.3V.",
  });
}

/** Each sample's current. */
export function amperesOf(header: TraceHeader, { values, volts }: TraceChunk): Float64Array {
  if (volts) return header.quantity === "current" ? values : otherQuantity(header, values, volts);
  const supply = fixedVoltage(header);
  return header.quantity === "current" ? values : values.map((watts) => watts / supply);
}
