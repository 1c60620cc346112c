// The separator and the header of a table whose rows may hold any text, found by the rows' widths.
import { at } from "../arrays.js";
import { isReading } from "./cells.js";
import { isNumber } from "./decimal.js";
import { COMMENT_MARK, isComment, SEPARATORS } from "./dialect.js";
import { findNumericRows } from "./layout.js";
import { filledWidth, splitPlain, splitRows, type TableRow } from "./rows.js";

const SNIFFED_ROWS = 60;
const SNIFFED_CHARACTERS = 200_000;

const isWords = ({ cells }: TableRow): boolean => !cells.some(isNumber);
const middle = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1] ?? 0;

/** The number of cells that the later of the first rows have. */
function usualWidth(rows: readonly TableRow[]): number {
  const first = rows.slice(0, SNIFFED_ROWS);
  return middle(first.slice(first.length >> 1).map(({ cells }) => cells.length));
}

/** `%` and `//` may also begin a cell, so a row that is as wide as the others is no comment. */
export function withoutComments(rows: TableRow[]): TableRow[] {
  const isMarked = ({ cells: [first = ""] }: TableRow): boolean => /^(?:%|\/\/)/.test(first);
  if (!rows.some(isMarked)) return rows;
  const width = usualWidth(rows.filter((row) => !isMarked(row)));
  const isRow = ({ cells }: TableRow): boolean =>
    width > 1 ? cells.length === width && filledWidth(cells) > 1 : /^(?:%|\/\/)[^\s%/]/.test(at(cells, 0));
  return rows.filter((row) => !isMarked(row) || isRow(row));
}

function firstRows(text: string, separator: string): TableRow[] {
  try {
    return withoutComments(splitRows(text, separator, "", SNIFFED_ROWS));
  } catch {
    // The whole reading reports it, with the separator that fits best.
    return [];
  }
}

/** How many rows have the usual number of cells; twice that if the first of them can be a header. */
function fitOf(rows: readonly TableRow[]): number {
  const width = usualWidth(rows);
  const alike = rows.filter(({ cells }) => cells.length === width);
  return width > 1 ? alike.length * (isWords(at(alike, 0)) ? 2 : 1) : 0;
}

/** Of two that fit equally well, the later is taken. */
export function separatorOf(text: string): string {
  const [title, ...lines] = firstRows(text, "\n").map(({ cells }) => at(cells, 0));
  // One column of numbers, whose commas are then decimal ones.
  if (lines.length > 0 && !title?.includes(",") && lines.every(isNumber)) return "\n";
  const marks = SEPARATORS.filter((separator) => separator !== " ");
  const fits = marks.map((separator) => fitOf(firstRows(text, separator)));
  const aligned = firstRows(text, " ");
  const isAligned = fitOf(aligned) === 2 * aligned.length && aligned.slice(1).every((row) => !isWords(row));
  if (isAligned && Math.max(...fits) <= aligned.length) return " ";
  return marks[fits.lastIndexOf(Math.max(1, ...fits))] ?? ",";
}

/** Title rows stand above the header, and fill fewer cells than the rows below it. */
function headerIndex(rows: readonly TableRow[]): number {
  const widths = rows.slice(0, SNIFFED_ROWS).map(({ cells }) => filledWidth(cells));
  const index = widths.findIndex((width) => width >= Math.max(middle(widths), Math.min(2, Math.max(...widths))));
  const above = rows[index - 1];
  // A header that is shorter than the rows is still the header, and the rows are then reported.
  return above && filledWidth(above.cells) > 1 && isWords(above) && !isWords(at(rows, index)) ? index - 1 : index;
}

/** NumPy and gnuplot write the header as a comment, just above the first row. */
function commentedHeader(text: string, [first, second]: readonly TableRow[], separator: string): TableRow | undefined {
  const kinds = (row?: TableRow): string | undefined => row?.cells.map(isNumber).join();
  if (!first || isWords(first) || !(first.cells.every(isNumber) || kinds(first) === kinds(second))) return undefined;
  const line = first.line - 1;
  const above = text.split("\n", line).at(-1) ?? "";
  const row = { line, cells: splitPlain(above.replace(COMMENT_MARK, "").trim(), separator) };
  // One that names only most of the columns is reported, like any header that is too short.
  const [names, width] = [row.cells.length, first.cells.length];
  const isShort = separator !== " " && names > Math.max(2, width / 2) && names < width && isWords(row);
  return isComment(above) && (names === width || isShort) ? row : undefined;
}

export function headerOf(text: string, rows: readonly TableRow[], separator: string): TableRow {
  const header = commentedHeader(text, rows, separator) ?? at(rows, headerIndex(rows));
  return { ...header, cells: header.cells.map((cell, column) => (column === 0 ? cell.replace(/^\/\/ /, "") : cell)) };
}

/**
 * For a table of numbers alone whose top is irregular: title lines as wide as the table, or names with spaces above
 * aligned columns. The header is then found from the numbers up, as for a trace.
 */
export function headerAboveNumbers(text: string): { separator: string; header: TableRow } | undefined {
  const lines = text
    .slice(0, SNIFFED_CHARACTERS)
    .split("\n", 10 * SNIFFED_ROWS)
    .slice(0, -1);
  const found = findNumericRows(lines);
  if (!found?.header || found.header.names.length < 2 || !found.usual.every((cell) => !cell || isReading(cell)))
    return undefined;
  return { separator: found.separator, header: { line: found.header.line + 1, cells: found.header.names } };
}
