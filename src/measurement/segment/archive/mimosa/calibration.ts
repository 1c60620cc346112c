import { WattomataError } from "../../../../core/errors.js";

/** The raw readings with no load and with each of MIMOSA's two resistors, and the samples between which R1 was on. */
export interface Calibration {
  zero: number;
  r1: number;
  r2: number;
  r1From: number;
  r1To: number;
}

export interface Supply {
  voltage_V: number;
  shunt_Ohm: number;
}

export const FULL_SCALE = 65_535;
const FULL_SCALE_V = 1.836;
const [R1_OHM, R2_OHM] = [984, 99_013];
/** In samples. Each load is on for about 200,000. */
const [SMOOTHED, EARLIEST, STEADY, SETTLING] = [10, 100_000, 180_000, 500];

export const readingOf = (word: number): number => word >>> 4;

function meanReading(words: Uint32Array, from: number, to: number): number {
  const part = words.subarray(Math.max(0, from), to);
  return part.reduce((total, word) => total + readingOf(word), 0) / part.length;
}

/** `words` is the recording up to the benchmark's first call. */
export function calibrate(words: Uint32Array, { voltage_V, shunt_Ohm }: Supply): Calibration {
  const r1Reading = ((voltage_V / R1_OHM) * shunt_Ohm * FULL_SCALE) / FULL_SCALE_V;
  // Behind a large shunt R1 reads as full scale, which may be less than 0.6 of its true current.
  const reach = Math.min(r1Reading, FULL_SCALE / 0.65);
  const firstWhere = (from: number, holds: (reading: number) => boolean): number => {
    for (let index = from; index + SMOOTHED <= words.length; index++) {
      if (holds(meanReading(words, index, index + SMOOTHED))) return index;
    }
    throw new WattomataError("the calibration loads do not show at its start");
  };
  const r1From = firstWhere(EARLIEST, (reading) => reading > 0.6 * reach);
  const r1To = firstWhere(r1From + STEADY + 1, (reading) => reading < 0.4 * reach);
  return {
    zero: meanReading(words, r1From - SETTLING - STEADY, r1From - SETTLING),
    r1: meanReading(words, r1From + SETTLING, r1To - SETTLING),
    r2: meanReading(words, r1To + SETTLING, r1To + SETTLING + STEADY),
    r1From,
    r1To,
  };
}

/** From a raw reading to amperes: a line through no load and R2, and above that one through R2 and R1. */
export function converter(
  { zero, r1, r2 }: Calibration,
  { voltage_V, shunt_Ohm }: Supply,
): (reading: number) => number {
  const [r1_A, r2_A] = [voltage_V / R1_OHM, voltage_V / R2_OHM];
  const r1InRange = r1_A * shunt_Ohm < FULL_SCALE_V && r1 < FULL_SCALE;
  if (!r1InRange && r2 <= zero) throw new WattomataError("neither calibration load gives a usable reading");
  const lowSlope = r2 > zero ? r2_A / (r2 - zero) : 0;
  const highSlope = r1InRange ? (r1_A - r2_A) / (r1 - r2) : lowSlope;
  return (reading) => (reading > r2 ? r2_A + highSlope * (reading - r2) : lowSlope * Math.max(0, reading - zero));
}
