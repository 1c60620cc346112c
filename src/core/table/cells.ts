import { parseUnit, toBase, type Unit } from "../units.js";
import { parseNumber } from "../values.js";
import type { DecimalMark } from "./dialect.js";
import { cellTimestamp } from "./timestamps.js";

const MISSING = /^(?:[+-]?nan|n\/?a|#n\/a|null|none)$/i;
const OVER_RANGE = /^[+-]?(?:inf|infinity|∞|ovf|ovld|overload|overflow|0?\.?OL)$/i;
const LEVELS = new Map(Object.entries({ false: 0, true: 1, low: 0, high: 1 }));
const GROUPED: Record<DecimalMark, RegExp> = {
  point: /^[+\-−]?[1-9]\d{0,2}(?:[,'’ \u00a0\u202f]\d{3})+(?:\.\d*)?$/,
  comma: /^[+\-−]?[1-9]\d{0,2}(?:[.'’ \u00a0\u202f]\d{3})+(?:,\d*)?$/,
};
const WITH_UNIT = /^(.*\d|[+-]?inf)\s*([a-zµμ]{1,3})$/i;

export function unquote(cell: string): string {
  const text = cell.trim();
  return /^".*"$/s.test(text) ? text.slice(1, -1).replaceAll('""', '"').trim() : text;
}

/** A line's cells, without their quotes. A space as the separator stands for any run of spaces. */
export function splitCells(line: string, separator: string): string[] {
  const text = separator === " " ? line.trim().replace(/ +/g, " ") : line;
  if (!text.includes('"')) return text.split(separator).map((cell) => cell.trim());
  const cells = [""];
  let quoted = false;
  for (const character of text) {
    if (character === '"') quoted = !quoted;
    if (character === separator && !quoted) cells.push("");
    else cells[cells.length - 1] += character;
  }
  return cells.map(unquote);
}

/** The number in a cell: NaN for a sample marked as missing, infinite for one over the range. */
export function cellNumber(cell: string, decimal: DecimalMark): number | undefined {
  if (MISSING.test(cell)) return Number.NaN;
  if (OVER_RANGE.test(cell)) return cell.startsWith("-") ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY;
  const plain = GROUPED[decimal].test(cell) ? cell.replace(decimal === "point" ? /[^-−\d.]/g : /[^-−\d,]/g, "") : cell;
  if (decimal === "point") return parseNumber(plain);
  return plain.includes(".") ? undefined : parseNumber(plain.replace(",", "."));
}

export function cellLevel(cell: string, decimal: DecimalMark): number | undefined {
  return LEVELS.get(cell.toLowerCase()) ?? cellNumber(cell, decimal);
}

/** A cell such as `12.3 mA`. */
export function cellQuantity(cell: string, decimal: DecimalMark): { value: number; unit: Unit } | undefined {
  const [, digits = "", symbol = ""] = WITH_UNIT.exec(cell) ?? [];
  const [number, unit] = [cellNumber(digits, decimal), parseUnit(symbol)];
  return number === undefined || !unit ? undefined : { value: toBase(number, unit), unit };
}

/** Whether a cell holds a reading of any kind, as opposed to a name. */
export function isReading(cell: string): boolean {
  const isNumber = (decimal: DecimalMark): boolean =>
    (cellNumber(cell, decimal) ?? cellQuantity(cell, decimal)) !== undefined;
  return isNumber("point") || isNumber("comma") || cellTimestamp(cell) !== undefined;
}
