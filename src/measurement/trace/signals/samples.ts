import { unique } from "../../../core/arrays.js";
import { WattomataError } from "../../../core/errors.js";
import { holdingLast, OVER_RANGE, overRangeMarker } from "../over-range.js";
import type { TraceChunk, TraceHeader } from "../types.js";
import type { SignalChoice } from "./choose.js";
import type { Signal, SignalValues } from "./signal.js";

const MAX_CHANNELS = 32;

/** A block of samples in SI units. A missing value is NaN. */
export type SampleBlock = Pick<TraceChunk, "values" | "volts" | "digital" | "clipped">;

export function quantityOf({ base }: Pick<SignalChoice<Signal>, "base">): TraceHeader["quantity"] {
  return base === "A" || base === "C" ? "current" : "power";
}

/** The signals that a choice needs, those of its value first. */
export function inputsOf<S extends Signal>({ value, volts, power, conditions }: SignalChoice<S>): S[] {
  return unique([value, volts ?? power, ...conditions].flatMap((derived) => derived?.inputs ?? []));
}

/** The file's own digital channels, and then those of `--digital`. */
export function channelNames(
  file: string,
  digital: ReadonlyArray<Pick<Signal, "channels">>,
  conditions: ReadonlyArray<{ name: string }> = [],
): string[] {
  const own = digital.flatMap(({ channels }) => channels);
  const taken = conditions.find(({ name }) => own.includes(name));
  if (taken) {
    const nextStep = "Give the channel of --digital another name.";
    throw new WattomataError(`there is a digital channel "${taken.name}" already`, { place: { file }, nextStep });
  }
  const names = [...own, ...conditions.map(({ name }) => name)];
  if (names.length <= MAX_CHANNELS) return names;
  throw new WattomataError(`there are ${names.length} digital channels, and the limit is ${MAX_CHANNELS}`, {
    place: { file },
    nextStep: "Leave some out with --column NAME=ignore.",
  });
}

/** Sets one bit of each sample's levels where a signal is not 0. Where the signal is missing, the level stays. */
export function bitWriter(bit: number): (levels: Uint32Array, signal: Float64Array) => void {
  let last = 0;
  return (levels, signal) => {
    let level = last;
    for (let row = 0; row < levels.length; row++) {
      const value = signal[row] as number;
      if (!Number.isNaN(value)) level = value === 0 ? 0 : 1 << bit;
      levels[row] = (levels[row] as number) | level;
    }
    last = level;
  };
}

/** Scaling, or a difference of two channels, would hide the number by which an instrument marks an overflow. */
function keepOverRange(values: Float64Array, input: Float64Array): void {
  for (let row = 0; row < values.length; row++)
    if (Math.abs(input[row] as number) >= OVER_RANGE)
      values[row] = (values[row] as number) < 0 ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY;
}

/**
 * Turns each block of signals into samples. `levels` holds the file's own `ownChannels` digital channels. It
 * remembers earlier blocks, so each reading needs a new one.
 */
export function sampleReader<S extends Signal>(
  { value, volts, power, conditions }: SignalChoice<S>,
  ownChannels: number,
): (valuesOf: SignalValues<S>, levels?: Uint32Array) => SampleBlock {
  const [markOverRange, holdVolts] = [overRangeMarker(), holdingLast()];
  const writers = conditions.map((condition, index) => ({ condition, write: bitWriter(ownChannels + index) }));
  const isAsWritten = value.inputs.every(({ name, unit }) => name === value.name && unit?.base !== "V");
  return (valuesOf, levels) => {
    const values = value.compute(valuesOf);
    if (!isAsWritten) for (const input of value.inputs) keepOverRange(values, valuesOf(input));
    const clipped = markOverRange(values);
    const supply =
      volts?.compute(valuesOf) ?? power?.compute(valuesOf).map((watts, row) => watts / (values[row] as number));
    let digital = levels;
    for (const { condition, write } of writers) {
      digital ??= new Uint32Array(values.length);
      write(digital, condition.compute(valuesOf));
    }
    return { values, clipped, volts: supply && holdVolts(supply), digital };
  };
}
