import { fileSource, readAll } from "./byte-source.js";
import { unguard } from "./csv.js";
import { WattomataError } from "./errors.js";
import { type Observer, silent } from "./observer.js";
import { isNumber, normaliseNumbers } from "./table/decimal.js";
import { declaredSeparator, unitsOfRow } from "./table/dialect.js";
import { headerAboveNumbers, headerOf, separatorOf, withoutComments } from "./table/header.js";
import { isUnitLabel } from "./table/header-units.js";
import { filledWidth, splitRows, type TableRow } from "./table/rows.js";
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

interface Split {
  separator: string;
  header: TableRow;
  /** Those below the header. */
  rows: TableRow[];
}

const SNIFFED_ROWS = 20;

function split(text: string, file: string, separator: string, given?: TableRow): Split {
  const all = withoutComments(splitRows(text, separator, file));
  if (all.length === 0)
    throw new WattomataError("the table is empty", { place: { file }, nextStep: "It needs a header row." });
  if (text.includes("'")) for (const row of all) row.cells = row.cells.map(unguard);
  const header = given ?? headerOf(text, all, separator);
  return { separator, header, rows: all.filter(({ line }) => line > header.line) };
}

/** Whether names alone are followed at once by full rows with numbers. */
function isRegular({ header, rows }: Split): boolean {
  const fits = ({ cells }: TableRow): boolean => cells.length >= filledWidth(header.cells) && cells.some(isNumber);
  return filledWidth(header.cells) > 1 && !header.cells.some(isNumber) && rows.slice(0, SNIFFED_ROWS).every(fits);
}

function splitTable(text: string, file: string): Split {
  const [firstLine = ""] = text.split("\n", 1);
  const declared = declaredSeparator(firstLine);
  const body = declared ? text.slice(firstLine.length) : text;
  const byWidths = split(body, file, declared ?? separatorOf(body));
  const found = isRegular(byWidths) ? undefined : headerAboveNumbers(text);
  if (!found) return byWidths;
  const { header, rows } = byWidths;
  const titles = [header, ...rows.filter(({ line }) => line < found.header.line)];
  // Rows of words that follow one another without a break are a header and its first rows.
  const areTitles =
    found.header.line > header.line &&
    (found.header.line - header.line > titles.length ||
      titles.some(({ cells }) => cells.some((cell) => /\d|:$/.test(cell)) || filledWidth(cells) < 2));
  const isUnsplit = found.separator === " " && filledWidth(header.cells) < 2;
  return areTitles || isUnsplit ? split(body, file, found.separator, found.header) : byWidths;
}

/** A row of units stands above numbers. Above text or other units, `A` or `min` is a value. */
function unitsBelowHeader([first, ...below]: readonly TableRow[]): Table["units"] {
  const units = first && unitsOfRow(first.cells);
  const isAboveNumbers = (unit: string | undefined, column: number): boolean => {
    const cells = below.slice(0, SNIFFED_ROWS).flatMap((row) => row.cells[column] || []);
    return unit === undefined || (2 * cells.filter(isNumber).length > cells.length && !cells.some(isUnitLabel));
  };
  return units?.every(isAboveNumbers) ? units : undefined;
}

/** Files that were joined repeat their header, and the row of units below it. */
function withoutRepeatedHeaders(rows: readonly TableRow[], header: readonly string[]): TableRow[] {
  const isHeader = (row?: TableRow): boolean =>
    header.length > 1 && header.every((title, column) => row?.cells[column] === title);
  const isUnitRow = ({ cells }: TableRow): boolean => cells.join() === rows[0]?.cells.join() && !cells.some(isNumber);
  return rows.filter(
    (row, index) => !isHeader(row) && !(isHeader(rows[index - 1]) && isUnitRow(row) && unitsOfRow(row.cells)),
  );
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
  const { separator, header: first, rows: below } = splitTable(text, file);
  const header = first.cells.slice(0, filledWidth(first.cells));
  const body = withoutRepeatedHeaders(below, header);
  const units = unitsBelowHeader(body);
  const rows = body.slice(units ? 1 : 0).map((row) => fitToHeader(row, first, header.length, file));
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
