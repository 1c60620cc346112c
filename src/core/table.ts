import { at } from "./arrays.js";
import { unguard } from "./csv.js";
import { WattomataError } from "./errors.js";
import { filledWidth, splitPlain, splitRows, type TableRow } from "./table-rows.js";
import { readText } from "./text.js";
import { parseNumber } from "./values.js";

export type { TableRow };

export interface Table {
  file: string;
  header: string[];
  rows: TableRow[];
}

/** Of two that fit equally well, the later is taken. */
const SEPARATORS = [",", ";", "\t", "|"];
const SNIFFED_ROWS = 60;
const COMMA_DECIMAL = /^[+\-−]?\d*,\d+(?:[eE][+-]?\d+)?$/;
const MAYBE_THOUSANDS = /^[+\-−]?[1-9]\d{0,2},\d{3}$/;
export const MAYBE_POINT_THOUSANDS = /^[+\-−]?[1-9]\d{0,2}\.\d{3}$/;

const isNumber = (cell: string): boolean => parseNumber(cell) !== undefined || COMMA_DECIMAL.test(cell);
const isWords = ({ cells }: TableRow): boolean => !cells.some(isNumber);
const middle = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1] ?? 0;

function firstRows(text: string, separator: string): TableRow[] {
  try {
    return splitRows(text, separator, "", SNIFFED_ROWS);
  } catch {
    // The whole reading reports it, with the separator that fits best.
    return [];
  }
}

/** How many rows have the usual number of cells; twice that if the first of them can be a header. */
function fitOf(rows: readonly TableRow[]): number {
  const width = middle(rows.slice(rows.length >> 1).map(({ cells }) => cells.length));
  const alike = rows.filter(({ cells }) => cells.length === width);
  return width > 1 ? alike.length * (isWords(at(alike, 0)) ? 2 : 1) : 0;
}

function separatorOf(text: string): string {
  const [title, ...lines] = firstRows(text, "\n").map(({ cells }) => at(cells, 0));
  // One column of numbers, whose commas are then decimal ones.
  if (lines.length > 0 && !title?.includes(",") && lines.every(isNumber)) return "\n";
  const fits = SEPARATORS.map((separator) => fitOf(firstRows(text, separator)));
  const aligned = firstRows(text, " ");
  const isAligned = fitOf(aligned) === 2 * aligned.length && aligned.slice(1).every((row) => !isWords(row));
  if (isAligned && Math.max(...fits) <= aligned.length) return " ";
  return SEPARATORS[fits.lastIndexOf(Math.max(1, ...fits))] ?? ",";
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
function commentedHeader(text: string, first: TableRow, separator: string): TableRow | undefined {
  const line = first.line - 1;
  const comment =
    line > 0 && first.cells.every(isNumber) ? /^\s*#(.*)/.exec(text.split("\n", line).at(-1) ?? "")?.[1] : undefined;
  const row = comment === undefined ? undefined : { line, cells: splitPlain(comment.trim(), separator) };
  return row?.cells.length === first.cells.length ? row : undefined;
}

function replaceDecimalCommas({ file, header, rows }: Table, separator: string): void {
  const withComma = rows.flatMap(({ line, cells }) =>
    cells.some((cell) => cell.includes(","))
      ? cells.flatMap((cell, column) => (COMMA_DECIMAL.test(cell) ? [{ line, cells, column, cell }] : []))
      : [],
  );
  if (withComma.length === 0) return;
  const isCertain = separator === ";" || withComma.some(({ cell }) => !MAYBE_THOUSANDS.test(cell));
  const commaColumns = new Set(withComma.map(({ column }) => column));
  // A point elsewhere may be a version's; in these columns, or before three digits, it casts doubt on the commas.
  const isDoubt = (cell: string, column: number): boolean =>
    cell.includes(".") &&
    (MAYBE_POINT_THOUSANDS.test(cell) || ((commaColumns.has(column) || separator === ",") && isNumber(cell)));
  if (!isCertain || rows.some(({ cells }) => cells.some(isDoubt))) {
    const { line, column, cell } = at(withComma, 0);
    throw new WattomataError(`the comma in "${cell}" (column "${header[column]}") may mark decimals or thousands`, {
      place: { file, line },
      nextStep: "Save the numbers with one decimal mark and without a thousands separator.",
    });
  }
  for (const { cells, column, cell } of withComma) cells[column] = cell.replace(",", ".");
}

function fitToHeader(row: TableRow, width: number, file: string): TableRow {
  const { line, cells } = row;
  if (cells.length < width || (cells.length > width && filledWidth(cells) > width)) {
    throw new WattomataError(`this row has ${cells.length} cells, and the header has ${width}`, {
      place: { file, line },
      nextStep: "Quote cells that hold the separator, and check that the line is whole.",
    });
  }
  cells.length = width;
  return row;
}

/** A table as programs and spreadsheets save it: any common separator, decimal commas, titles, comments, blank rows. */
export function parseTable(text: string, file: string): Table {
  const declared = /^"?sep=(.)"?\n/i.exec(text);
  const body = declared ? text.slice(declared[0].length - 1) : text;
  const separator = declared?.[1] ?? separatorOf(body);
  const all = splitRows(body, separator, file);
  if (all.length === 0)
    throw new WattomataError("the table is empty", { place: { file }, nextStep: "It needs a header row." });
  if (body.includes("'")) for (const row of all) row.cells = row.cells.map(unguard);
  const commented = commentedHeader(body, at(all, 0), separator);
  const start = commented ? -1 : headerIndex(all);
  const first = commented ?? at(all, start);
  const header = first.cells.slice(0, filledWidth(first.cells));
  // Files that were joined repeat their header.
  const isHeader = ({ cells }: TableRow): boolean =>
    header.length > 1 && header.every((title, column) => cells[column] === title);
  const rows = all
    .slice(start + 1)
    .filter((row) => !isHeader(row))
    .map((row) => fitToHeader(row, header.length, file));
  const table = { file, header, rows };
  if (separator !== "," || body.includes('"')) replaceDecimalCommas(table, separator);
  return table;
}

export async function readTable(file: string): Promise<Table> {
  return parseTable(await readText(file), file);
}

/** The index of the column called `name`, in any letter case if none is spelled exactly so; -1 if there is none. */
export function columnIndex({ header }: Table, name: string): number {
  const exact = header.indexOf(name);
  return exact >= 0 ? exact : header.findIndex((column) => column.toLowerCase() === name.toLowerCase());
}
