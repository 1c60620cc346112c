import { CsvError, parse } from "csv-parse/sync";
import { at } from "./arrays.js";
import { unguard } from "./csv.js";
import { WattomataError } from "./errors.js";
import { readText } from "./text.js";
import { parseNumber } from "./values.js";

export interface TableRow {
  /** The line in the file on which the row ends, from 1. */
  line: number;
  /** One trimmed cell a column. Decimal commas have become points. */
  cells: string[];
}

export interface Table {
  file: string;
  header: string[];
  rows: TableRow[];
}

const SEPARATORS = [",", ";", "\t", "|"];
const SNIFFED_ROWS = 60;
const COMMA_DECIMAL = /^[+\-−]?\d*,\d+(?:[eE][+-]?\d+)?$/;
const MAYBE_THOUSANDS = /^[+\-−]?[1-9]\d{0,2},\d{3}$/;

function split(text: string, delimiter: string, most?: number): TableRow[] {
  const rows: TableRow[] = [];
  parse(text, {
    delimiter,
    record_delimiter: "\n",
    relax_column_count: true,
    relax_quotes: true,
    trim: true,
    comment: "#",
    comment_no_infix: true,
    on_record: (cells: string[], { lines }) => {
      if (cells.some((cell) => cell !== "")) rows.push({ line: lines, cells });
      return most === undefined ? null : cells;
    },
    to: most,
  });
  return rows;
}

const filledWidth = ({ cells }: TableRow): number => cells.findLastIndex((cell) => cell !== "") + 1;

/** The separator under which the header and the most rows have the same number of cells. */
function separatorOf(text: string): string {
  const score = (separator: string): number => {
    try {
      const rows = split(text, separator, SNIFFED_ROWS);
      const width = rows.at(-1)?.cells.length ?? 0;
      const alike = rows.filter(({ cells }) => cells.length === width);
      const hasHeader = alike[0]?.cells.every((cell) => parseNumber(cell) === undefined) ?? false;
      return width > 1 ? alike.length * (hasHeader ? 2 : 1) : 0;
    } catch {
      return 0;
    }
  };
  const scores = SEPARATORS.map(score);
  return at(SEPARATORS, scores.lastIndexOf(Math.max(1, ...scores))) ?? ",";
}

/** Title rows stand above the header, and fill fewer cells than the rows below it. */
function headerIndex(rows: readonly TableRow[]): number {
  const widths = rows.slice(0, SNIFFED_ROWS).map(filledWidth);
  const widest = Math.max(...widths);
  const usual = widths.toSorted((a, b) => a - b)[widths.length >> 1] ?? 0;
  return widths.findIndex((width) => width >= Math.max(usual, Math.min(2, widest)));
}

function replaceDecimalCommas({ file, header, rows }: Table, separator: string): void {
  const withComma = rows.flatMap(({ cells }) => cells.filter((cell) => COMMA_DECIMAL.test(cell)));
  if (withComma.length === 0) return;
  const certain = separator === ";" || withComma.some((cell) => !MAYBE_THOUSANDS.test(cell));
  const hasPoints = rows.some(({ cells }) =>
    cells.some((cell) => cell.includes(".") && parseNumber(cell) !== undefined),
  );
  for (const { line, cells } of rows) {
    for (const [column, cell] of cells.entries()) {
      if (!COMMA_DECIMAL.test(cell)) continue;
      if (!certain || hasPoints) {
        throw new WattomataError(`the comma in "${cell}" (column "${header[column]}") may mark decimals or thousands`, {
          place: { file, line },
          nextStep: "Save the numbers with one decimal mark and without a thousands separator.",
        });
      }
      cells[column] = cell.replace(",", ".");
    }
  }
}

/** A table as programs and spreadsheets save it: any common separator, decimal commas, titles, comments, blank rows. */
export function parseTable(text: string, file: string): Table {
  const declared = /^"?sep=(.)"?\n/i.exec(text);
  const body = declared ? text.slice(declared[0].length - 1) : text;
  const separator = declared?.[1] ?? separatorOf(body);
  let all: TableRow[];
  try {
    all = split(body, separator);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new WattomataError(error.message, { place: { file }, nextStep: "Check the quotation marks on that line." });
  }
  const start = headerIndex(all);
  const first = all[start];
  if (!first) throw new WattomataError("the table is empty", { place: { file }, nextStep: "It needs a header row." });
  const header = first.cells.slice(0, filledWidth(first)).map(unguard);
  const rows = all.slice(start + 1).map((row): TableRow => {
    if (filledWidth(row) > header.length || row.cells.length < header.length) {
      throw new WattomataError(`this row has ${row.cells.length} cells, and the header has ${header.length}`, {
        place: { file, line: row.line },
        nextStep: "Quote cells that hold the separator, and check that the line is whole.",
      });
    }
    return { line: row.line, cells: row.cells.slice(0, header.length).map(unguard) };
  });
  const table = { file, header, rows };
  replaceDecimalCommas(table, separator);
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
