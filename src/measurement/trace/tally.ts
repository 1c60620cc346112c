import { chunkEnd } from "./chunk.js";
import type { TimeSpan, TraceChunk, TraceHeader } from "./types.js";

interface Totals {
  integral: number;
  min: number;
  max: number;
}

/** What a stretch of a trace adds up to. A quantity that needs an unknown voltage is NaN. */
export interface Tally {
  measured_s: number;
  current: Totals;
  power: Totals;
  voltSeconds: number;
}

/** Those that need a voltage are missing where none is known. */
export interface Figures {
  mean_voltage_V?: number;
  mean_current_A?: number;
  min_current_A?: number;
  max_current_A?: number;
  charge_C?: number;
  mean_power_W?: number;
  min_power_W?: number;
  max_power_W?: number;
  energy_J?: number;
}

const NO_TOTALS: Totals = { integral: 0, min: Number.POSITIVE_INFINITY, max: Number.NEGATIVE_INFINITY };
export const NO_TALLY: Tally = { measured_s: 0, current: NO_TOTALS, power: NO_TOTALS, voltSeconds: 0 };

/** Of the first and the last sample, only the part within the span counts. */
function totalsOf(chunk: TraceChunk, values: Float64Array, { from_s, to_s }: TimeSpan): Totals {
  const { edges_s, period_s } = chunk;
  let { min, max } = NO_TOTALS;
  let sum = 0;
  for (let index = 0; index < values.length; index++) {
    const value = values[index] as number;
    sum += edges_s ? value * ((edges_s[index + 1] as number) - (edges_s[index] as number)) : value;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  const before = (values[0] as number) * Math.max(0, from_s - chunk.start_s);
  const after = (values.at(-1) as number) * Math.max(0, chunkEnd(chunk) - to_s);
  return { integral: (edges_s ? sum : sum * period_s) - before - after, min, max };
}

/** Currents from powers or powers from currents, by each sample's voltage. */
export function otherQuantity(
  { quantity }: TraceHeader,
  values: Float64Array,
  volts: Float64Array,
  other: Float64Array = new Float64Array(values.length),
): Float64Array {
  const isCurrent = quantity === "current";
  for (let index = 0; index < values.length; index++) {
    const value = values[index] as number;
    const supply = volts[index] as number;
    other[index] = isCurrent ? value * supply : supply === 0 ? 0 : value / supply;
  }
  return other;
}

let scratch = new Float64Array(0);

/** Fresh memory for each chunk would cost more than the arithmetic. */
function scratchFor({ length }: Float64Array): Float64Array {
  if (scratch.length < length) scratch = new Float64Array(length);
  return scratch.subarray(0, length);
}

/** `chunk` holds only samples that reach into the span. */
export function tallyOf(header: TraceHeader, chunk: TraceChunk, span: TimeSpan): Tally {
  const { values, volts } = chunk;
  const { quantity, voltage_V = Number.NaN } = header;
  const measured_s = Math.min(span.to_s, chunkEnd(chunk)) - Math.max(span.from_s, chunk.start_s);
  const own = totalsOf(chunk, values, span);
  const factor = quantity === "current" ? voltage_V : 1 / voltage_V;
  const other = volts
    ? totalsOf(chunk, otherQuantity(header, values, volts, scratchFor(values)), span)
    : { integral: own.integral * factor, min: own.min * factor, max: own.max * factor };
  const voltSeconds = volts ? totalsOf(chunk, volts, span).integral : voltage_V * measured_s;
  const [current, power] = quantity === "current" ? [own, other] : [other, own];
  return { measured_s, current, power, voltSeconds };
}

function joinTotals(a: Totals, b: Totals): Totals {
  return { integral: a.integral + b.integral, min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) };
}

export function joinTallies(a: Tally, b: Tally): Tally {
  return {
    measured_s: a.measured_s + b.measured_s,
    current: joinTotals(a.current, b.current),
    power: joinTotals(a.power, b.power),
    voltSeconds: a.voltSeconds + b.voltSeconds,
  };
}

export function figuresOf({ measured_s, current, power, voltSeconds }: Tally): Figures {
  if (!(measured_s > 0)) return {};
  const known = (figure: number): number | undefined => (Number.isFinite(figure) ? figure : undefined);
  return {
    mean_voltage_V: known(voltSeconds / measured_s),
    mean_current_A: known(current.integral / measured_s),
    min_current_A: known(current.min),
    max_current_A: known(current.max),
    charge_C: known(current.integral),
    mean_power_W: known(power.integral / measured_s),
    min_power_W: known(power.min),
    max_power_W: known(power.max),
    energy_J: known(power.integral),
  };
}
