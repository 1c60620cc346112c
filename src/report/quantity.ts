import { fittingUnit, formatNumber, parseUnit } from "../core/units.js";

export interface ShownUnit {
  symbol: string;
  /** A value, divided by this, is in `symbol`. */
  divisor: number;
}

/** The unit in which to show values of about `size`. One that takes no prefix, such as dBm or mAh, stays as it is. */
export function shownUnit(size: number, unit = ""): ShownUnit {
  const known = parseUnit(unit);
  if (!known || !unit.endsWith(known.base) || known.base === "B" || size === 0) return { symbol: unit, divisor: 1 };
  const { symbol, scale } = fittingUnit(size * known.scale, known.base);
  return { symbol, divisor: scale / known.scale };
}

/** With a true minus sign. Whole numbers without a prefix keep all their digits, since a byte count is exact. */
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
  const { symbol, divisor } = shownUnit(value, unit);
  return withUnit(showNumber(value / divisor, digits), symbol);
}

/** `1.20 – 3.40 mJ`, or each end in its own unit where they lie far apart. */
export function showRange(low: number, high: number, unit?: string, digits = 3): string {
  if (showQuantity(low, unit, digits) === showQuantity(high, unit, digits)) return showQuantity(low, unit, digits);
  const dash = low < 0 ? " to " : " – ";
  const { symbol, divisor } = shownUnit(Math.max(Math.abs(low), Math.abs(high)), unit);
  const shared = low <= 0 || low / divisor >= 0.1 || shownUnit(low, unit).symbol === symbol;
  const start = shared ? showNumber(low / divisor, digits) : showQuantity(low, unit, digits);
  return start + dash + withUnit(showNumber(high / divisor, digits), symbol);
}

/** A figure that is already in percent, to two digits. */
export function showPercent(percent: number): string {
  if (!Number.isFinite(percent)) return "–";
  return withUnit(percent > 0 && percent < 0.01 ? "< 0.01" : showNumber(percent, 2), "%");
}

/** A parameter's value as it was given, without the digits that only rounding added. */
export function showValue(value: number | string | undefined): string {
  if (value === undefined) return "unset";
  return typeof value === "number" ? String(Number(value.toPrecision(10))).replace(/^-/, "−") : value;
}

export function shortened(text: string, most: number): string {
  const signs = [...text];
  if (signs.length <= most) return text;
  // Long names tend to differ at either end.
  const head = Math.ceil((most - 1) / 2);
  return `${signs.slice(0, head).join("")}…${signs.slice(signs.length - (most - 1 - head)).join("")}`;
}
