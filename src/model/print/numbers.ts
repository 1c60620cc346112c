import { fittingUnit, formatNumber, parseUnit } from "../../core/units.js";
import type { Display } from "./display.js";

/** A number with its standard error, where it was fitted. */
export interface PrintedEstimate {
  value: number;
  error?: number;
}

/** A unit to print in. A value in the attribute's own unit, times `factor`, is in this one. */
export interface PrintedUnit {
  symbol?: string;
  factor: number;
}

const MIN_DIGITS = 3;
const MAX_DIGITS = 6;
const PLAIN_DIGITS = 4;
/** An error this far below the value is the arithmetic's own. */
const EXACT = 1e-9;

const magnitude = (value: number): number => Math.floor(Math.log10(Math.abs(value)));

const isExact = ({ value, error }: PrintedEstimate): boolean => error !== undefined && error <= EXACT * Math.abs(value);

/** Digits down to the first of the standard error. A whole number, such as a size in bytes, keeps all if it is exact. */
export function digitsOf(estimate: PrintedEstimate): number {
  const { value, error } = estimate;
  if (error === undefined || value === 0) return PLAIN_DIGITS;
  if (isExact(estimate)) return Math.min(Math.max(MAX_DIGITS, magnitude(value) + 1), 15);
  return Math.min(Math.max(magnitude(value) - magnitude(error) + 1, MIN_DIGITS), MAX_DIGITS);
}

/** Trailing zeros stay only where they tell how well the number is known. */
export function displayNumber(estimate: PrintedEstimate, extraDigits = 0): Display {
  const { value, error } = estimate;
  const text = formatNumber(value, digitsOf(estimate) + extraDigits).replace(/^-/, "−");
  const lastPlace = magnitude(value) - digitsOf(estimate) - extraDigits + 1;
  // An error far below the rounding would claim digits that are not printed.
  if (error !== undefined && !isExact(estimate) && magnitude(error) >= lastPlace - 1) {
    return { kind: "number", text, error: formatNumber(error, magnitude(error) > Math.min(lastPlace, 0) ? 2 : 1) };
  }
  return { kind: "number", text: text.replace(/(\.\d*?)0+(?=e|$)/, "$1").replace(/\.(?=e|$)/, "") };
}

/** The form of `unit` in which `size` reads well. Bytes stay bytes, since people compare them exactly. */
export function unitFor(size: number, unit: string | undefined): PrintedUnit {
  const known = unit === undefined ? undefined : parseUnit(unit);
  const isPrefixed = known && known.base !== "B" && unit?.endsWith(known.base);
  if (!isPrefixed || size === 0 || !Number.isFinite(size)) return { symbol: unit, factor: 1 };
  const { symbol, scale } = fittingUnit(size * known.scale, known.base);
  return { symbol, factor: known.scale / scale };
}

export function scaled({ value, error }: PrintedEstimate, factor: number): PrintedEstimate {
  return { value: value * factor, error: error === undefined ? undefined : error * Math.abs(factor) };
}

/** A value in an attribute's unit, with the prefix that suits it: 0.00013 in `s` is `130 µs`. */
export function formatInUnit(value: number, unit: string | undefined, digits = 3): string {
  const { symbol, factor } = unitFor(value, unit);
  const isCount = factor === 1 && Number.isSafeInteger(value) && Math.abs(value) < 1e9;
  return `${isCount ? value : formatNumber(value * factor, digits)}${symbol ? ` ${symbol}` : ""}`;
}

/** Two values with as many digits as it takes to show their difference. */
export function formatDistinctly(a: number, b: number, unit: string | undefined): [string, string] {
  const digits = digitsOf({ value: b, error: Math.abs(a - b) });
  return [formatInUnit(a, unit, digits), formatInUnit(b, unit, digits)];
}
