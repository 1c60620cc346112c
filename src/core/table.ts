import { fileSource, readAll } from "./byte-source.js";
import { unguard } from "./csv.js";
import { WattomataError } from "./errors.js";
import { type Observer, silent } from "./observer.js";
import { isNumber, normaliseNumbers } from "./table/decimal.js";
import { isComment, unitsOfRow } from "./table/dialect.js";
import type { Header } from "./table/header.js";
import { unitOfHeader } from "./table/header-units.js";
import { filledWidth, isMarkedComment, splitRows, type TableRow } from "./table/rows.js";
import { findShape } from "./table/shape.js";
import { isSpreadsheet, sheetAsCsv, warnOfUnusedSheet } from "./table/spreadsheet.js";
import { decodeText, MAX_TEXT_BYTES } from "./text.js";
import { formatCount } from "./units.js";

export { MAYBE_POINT_THOUSANDS } from "./table/decimal.js";
export type { TableRow };

export interface Table {
  file: string;
  header: string[];
  /** One for each column, as a row of units below the header spells them. */
  units?: Array<string | undefined>;
  rows: TableRow[];
}

export interface TableFileOptions {
  /** A workbook's sheet, by its name or its number from 1. */
  sheet?: string;
  maxBytes?: number;
}

const [SNIFFED_CHARACTERS, SNIFFED_LINES] = [200_000, 600];
/** A quoted cell may go on over several lines. */
const RECORD = /(?!$)(?:(?<=^|[\n,;\t|]) *"[^"]*(?:""[^"]*)*"|[^\n])*\n?/g;

/** The first lines. A row that goes on over several stands on the last of them, and the others are empty. */
function firstLines(text: string): string[] {
  const end = text.indexOf("\n", Math.max(SNIFFED_CHARACTERS, 8 * text.indexOf("\n")));
  const lines: string[] = [];
  for (const [record] of (end < 0 ? text : text.slice(0, end)).matchAll(RECORD)) {
    const whole = record.replace(/\n$/, "");
    const parts = whole.split("\n");
    const placed = isComment(whole) && !/^\s*"/.test(whole) ? parts : [...parts.slice(1).fill(""), whole];
    for (const line of placed) lines.push(line);
    if (lines.length >= SNIFFED_LINES) break;
  }
  return lines;
}

/** The header's own row keeps its text as it is. `% load` is a name, and `% time_s` a comment. */
function headerRow({ names, line }: Header, rows: readonly TableRow[], separator: string): TableRow {
  const own = rows.find((row) => row.line === line + 1)?.cells;
  const [first = ""] = own ?? [];
  const isCommented = first.startsWith("// ") || (first.startsWith("% ") && unitOfHeader(first, false));
  const isSplitName = separator === " " && own?.length !== names.length;
  return { line: line + 1, cells: own && !isCommented && !isSplitName ? own : names };
}

/** Files that were joined repeat their header, and the row of units below it. */
function withoutRepeatedHeaders(rows: readonly TableRow[], header: readonly string[], hasUnits: boolean): TableRow[] {
  const isHeader = (row?: TableRow): boolean =>
    header.length > 1 && header.every((title, column) => row?.cells[column] === title);
  const isUnitRow = ({ cells }: TableRow): boolean => hasUnits && !cells.some(isNumber) && !!unitsOfRow(cells);
  return rows.filter((row, index) => !isHeader(row) && !(isHeader(rows[index - 1]) && isUnitRow(row)));
}

/** A spreadsheet pads its header to the widest row. What stands below the padding are notes, and is left out. */
function fitToHeader(row: TableRow, header: TableRow, width: number, file: string): TableRow {
  const { line, cells } = row;
  if (cells.length < width || (cells.length > header.cells.length && filledWidth(cells) > width)) {
    throw new WattomataError(`this row has ${formatCount(cells.length, "cell")}, and the header has ${width}`, {
      place: { file, line },
      nextStep:
        cells.length < width
          ? "Check that the line is whole."
          : "Name every column in the header, and quote cells that hold the separator.",
    });
  }
  cells.length = width;
  return row;
}

/** A table as programs and spreadsheets save it: any common separator, decimal commas, titles, comments, a row of units. */
export function parseTable(text: string, file: string): Table {
  const shape = findShape(firstLines(text), "any");
  if (!shape?.header)
    throw new WattomataError("the table is empty", { place: { file }, nextStep: "It needs a header row." });
  const { separator, firstDataLine, usual } = shape;
  const all = splitRows(text, separator, file);
  if (text.includes("'")) for (const row of all) row.cells = row.cells.map(unguard);
  const first = headerRow(shape.header, all, separator);
  const header = first.cells.slice(0, filledWidth(first.cells));
  const units = shape.header.units?.labels;
  const below = all.filter(
    ({ line, cells }) => line > firstDataLine && !isMarkedComment(cells, usual.length, separator),
  );
  const rows = withoutRepeatedHeaders(below, header, units !== undefined).map((row) =>
    fitToHeader(row, first, header.length, file),
  );
  if (separator !== "," || text.includes('"')) normaliseNumbers(file, separator, header, rows);
  return { file, header, ...(units && { units: header.map((_, column) => units[column]) }), rows };
}

/** The text of a file that may hold a table. A workbook's sheet comes as CSV, with each row on the line of its number. */
export async function readTableText(
  file: string,
  { sheet, maxBytes = MAX_TEXT_BYTES }: TableFileOptions = {},
  observer: Pick<Observer, "warn"> = silent,
): Promise<string> {
  const bytes = await readAll(fileSource(file), maxBytes);
  if (isSpreadsheet(bytes)) return sheetAsCsv(file, bytes, sheet, (warning) => observer.warn(warning));
  if (sheet !== undefined) warnOfUnusedSheet(file, (warning) => observer.warn(warning));
  return decodeText(bytes, file);
}

export async function readTable(file: string, options?: TableFileOptions, observer?: Observer): Promise<Table> {
  return parseTable(await readTableText(file, options, observer), file);
}

/** The index of the column called `name`, in any letter case if none is spelled exactly so; -1 if there is none. */
export function columnIndex({ header }: Table, name: string): number {
  const exact = header.indexOf(name);
  return exact >= 0 ? exact : header.findIndex((column) => column.toLowerCase() === name.toLowerCase());
}
