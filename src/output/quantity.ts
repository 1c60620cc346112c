import { formatNumber } from "../core/units.js";
import { unitFor } from "../model/print/numbers.js";
import type { Battery } from "../prediction/predict/battery.js";

/** With a true minus sign. A large number keeps all its digits before the point, since byte counts are exact. */
export function showNumber(value: number, digits = 3): string {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  const whole = size >= 10 ** digits && size < 1e9;
  return (whole ? String(Math.round(value)) : formatNumber(value, digits)).replace(/-/g, "−");
}

export function withUnit(text: string, symbol: string | undefined): string {
  return symbol ? `${text}\u00A0${symbol}` : text;
}

export function showQuantity(value: number, unit?: string, digits = 3): string {
  const { symbol, factor } = unitFor(value, unit);
  return withUnit(showNumber(value * factor, digits), symbol);
}

/** `1.20 – 3.40 mJ`, or each end in its own unit where they lie far apart. */
export function showRange(low: number, high: number, unit?: string, digits = 3): string {
  if (showQuantity(low, unit, digits) === showQuantity(high, unit, digits)) return showQuantity(low, unit, digits);
  const dash = low < 0 ? " to " : " – ";
  const { symbol, factor } = unitFor(Math.max(Math.abs(low), Math.abs(high)), unit);
  const shared = low <= 0 || low * factor >= 0.1 || unitFor(low, unit).symbol === symbol;
  const start = shared ? showNumber(low * factor, digits) : showQuantity(low, unit, digits);
  return start + dash + withUnit(showNumber(high * factor, digits), symbol);
}

export const MIN_PERCENT = 0.01;

/** A figure that is already in percent, to two digits. */
export function showPercent(percent: number): string {
  if (!Number.isFinite(percent)) return "–";
  return withUnit(percent > 0 && percent < MIN_PERCENT ? `< ${MIN_PERCENT}` : showNumber(percent, 2), "%");
}

/** A parameter's value as it was given, without the digits that only rounding added. */
export function showValue(value: number | string | undefined): string {
  if (value === undefined) return "unset";
  return typeof value === "number" ? String(Number(value.toPrecision(10))).replaceAll("-", "−") : value;
}

export function showSetting(value: number | string | undefined, unit: string | undefined): string {
  return withUnit(showValue(value), typeof value === "number" ? unit : undefined);
}

export function shortened(text: string, max: number): string {
  const characters = [...text];
  if (characters.length <= max) return text;
  // Long names tend to differ at either end.
  const head = Math.ceil((max - 1) / 2);
  return `${characters.slice(0, head).join("")}…${characters.slice(characters.length - (max - 1 - head)).join("")}`;
}

/** `a, b, c and 4 more` */
export function listed(names: readonly string[], max: number): string {
  return names.length > max ? `${names.slice(0, max).join(", ")} and ${names.length - max} more` : names.join(", ");
}

/** As `--battery` takes it. */
export function batteryText({ energy_J, voltage_V }: Battery): string {
  const rounded = (value: number): number => Number(value.toPrecision(6));
  return voltage_V ? `${rounded(energy_J / voltage_V / 3.6)}mAh@${voltage_V}V` : `${rounded(energy_J / 3600)}Wh`;
}
