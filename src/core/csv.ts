import { parseNumber, type Value } from "./values.js";

const LOOKS_LIKE_FORMULA = /^'*[=+\-@\t\r]/;

/** A spreadsheet runs text that starts with `=`, `+`, `-` or `@`. An apostrophe in front keeps it text. */
function guard(text: string): string {
  return LOOKS_LIKE_FORMULA.test(text) && parseNumber(text) === undefined ? `'${text}` : text;
}

/** Takes off the apostrophe that `formatCsvRow` puts in front of text that looks like a formula. */
export function unguard(cell: string): string {
  return cell.startsWith("'") && LOOKS_LIKE_FORMULA.test(cell) ? cell.slice(1) : cell;
}

function formatCell(cell: Value | undefined): string {
  if (cell === undefined) return "";
  if (typeof cell === "number") return Number.isFinite(cell) ? String(cell) : "";
  const text = guard(cell);
  return /[",;\n\r\t]|^[\s#]|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function formatCsvRow(cells: ReadonlyArray<Value | undefined>): string {
  return `${cells.map(formatCell).join(",")}\n`;
}

export function formatCsv(header: readonly string[], rows: Iterable<ReadonlyArray<Value | undefined>>): string {
  return formatCsvRow(header) + Array.from(rows, formatCsvRow).join("");
}
