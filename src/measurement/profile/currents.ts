import { fixedVoltage } from "../trace/chunk.js";
import { otherQuantity } from "../trace/tally.js";
import type { TraceChunk, TraceHeader } from "../trace/types.js";

/** Each sample's current. */
export function amperesOf(header: TraceHeader, { values, volts }: TraceChunk): Float64Array {
  if (volts) return header.quantity === "current" ? values : otherQuantity(header, values, volts);
  const supply = fixedVoltage(header);
  return header.quantity === "current" ? values : values.map((watts) => watts / supply);
}
