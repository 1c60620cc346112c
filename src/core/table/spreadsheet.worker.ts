import { parentPort, workerData } from "node:worker_threads";
import { type CellObject, read, SSF, utils, type WorkSheet } from "@e965/xlsx";
import { zipSync } from "fflate";
import { formatCsvRow } from "../csv.js";
import type { Value } from "../values.js";
import { isNumber } from "./decimal.js";
import type { SheetAnswer, SheetRequest } from "./spreadsheet.js";

type Cell = CellObject | undefined;

const MAX_CELLS = 20e6;
const TOO_MANY_CELLS = `it spans more than ${MAX_CELLS / 1e6} million cells`;
const DAY_MS = 86_400_000;
/** Day 0 of a workbook's dates, in days from 1970. */
const EPOCH_DAYS = { usual: -25_569, mac: -24_107 };

const isFilled = (cell: Cell): boolean => cell?.v !== undefined && cell.v !== "" && cell.t !== "z";

/** The rows up to the last filled one. A sheet's stated range often reaches much further. */
function gridOf(sheet: WorkSheet | undefined): Cell[][] {
  const rows: Array<Cell[] | undefined> = sheet?.["!data"] ?? [];
  return Array.from(rows.slice(0, rows.findLastIndex((row) => row?.some(isFilled)) + 1), (row) => row ?? []);
}

const filledRows = (sheet: WorkSheet | undefined): Cell[][] => gridOf(sheet).filter((row) => row.some(isFilled));

/** A cover sheet has text, and perhaps a date. */
function holdsNumbers(sheet: WorkSheet | undefined): boolean {
  const isNumeric = (cell: Cell): boolean => isNumber(String(cell?.v)) && !SSF.is_date(String(cell?.z ?? ""));
  return filledRows(sheet)
    .slice(1)
    .some((row) => row.some(isNumeric));
}

/** The stored value, not the rounded one on display. Dates and times of day are counted in days, and are spelled out. */
function cellValue(cell: Cell, epochDays: number): Value | undefined {
  if (cell?.t === "e") return cell.w ?? "#N/A";
  if (!cell || !isFilled(cell)) return undefined;
  if (typeof cell.v !== "number")
    return String(cell.v)
      .replace(/\s*[\r\n]\s*/g, " ")
      .trim();
  if (!SSF.is_date(String(cell.z ?? "")) || !(cell.v >= 0 && cell.v < 1e6)) return cell.v;
  const stamp = new Date(Math.round((cell.v + epochDays) * DAY_MS)).toISOString();
  if (/[dy]/i.test(String(cell.z))) return stamp.slice(0, Number.isInteger(cell.v) ? 10 : -1);
  return `${24 * Math.floor(cell.v + 0.5 / DAY_MS) + Number(stamp.slice(11, 13))}${stamp.slice(13, -1)}`;
}

function asCsv(sheet: WorkSheet | undefined, epochDays: number): { csv: string; uncalculated?: string } {
  const grid = gridOf(sheet);
  const width = grid.reduce((widest, row) => Math.max(widest, row.findLastIndex(isFilled) + 1), 0);
  if (grid.length * width > MAX_CELLS) throw new Error(TOO_MANY_CELLS);
  // A cell that is merged downwards holds for all of its rows.
  for (const { s: first, e: last } of sheet?.["!merges"] ?? [])
    for (const row of grid.slice(first.r + 1, last.r + 1))
      if (row.some(isFilled)) row[first.c] = grid[first.r]?.[first.c];
  let uncalculated: string | undefined;
  const lines = grid.map((row, r) => {
    const c = row.findIndex((cell) => cell?.f !== undefined && (cell.v === undefined || cell.t === "z"));
    if (c >= 0) uncalculated ??= utils.encode_cell({ r, c });
    return formatCsvRow(Array.from({ length: width }, (_, column) => cellValue(row[column], epochDays)));
  });
  return { csv: lines.join(""), uncalculated };
}

/** An `.ods` stores a run of equal cells once, and the library would make each of them. */
function checkRepetitions(content: Uint8Array | undefined): void {
  const repeats = (tag: string): number => Number(/number-(?:rows|columns)-repeated=["'](\d+)/.exec(tag)?.[1] ?? 1);
  let [cells, rows] = [0, 1];
  for (const [tag] of Buffer.from(content ?? [])
    .toString("latin1")
    .matchAll(/<table:table-(?:row|cell)\s?[^<>]*>/g)) {
    if (tag.startsWith("<table:table-row")) rows = repeats(tag);
    else if (!tag.endsWith("/>") || tag.includes("value")) cells += rows * repeats(tag);
  }
  if (cells > MAX_CELLS) throw new Error(TOO_MANY_CELLS);
}

/** The library would make each cell of a link's range, which may be whole columns. */
function blankHyperlinks(part: Uint8Array): void {
  const xml = Buffer.from(part.buffer, part.byteOffset, part.length);
  const [start, end] = [xml.lastIndexOf("<hyperlinks>"), xml.lastIndexOf("</hyperlinks>")];
  if (start >= 0 && end > start) xml.fill(" ", start + "<hyperlinks>".length, end);
}

function repacked(parts: Record<string, Uint8Array>): Uint8Array {
  checkRepetitions(parts["content.xml"]);
  for (const part of Object.values(parts)) blankHyperlinks(part);
  return zipSync(parts, { level: 0 });
}

function answer({ workbook, sheet }: SheetRequest): SheetAnswer {
  const bytes = workbook instanceof Uint8Array ? workbook : repacked(workbook);
  const book = read(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), {
    dense: true,
    cellNF: true,
    cellHTML: false,
    // Formulas without a result come only as stubs. In an `.ods`, each of a billion empty cells would be one too.
    sheetStubs: !("content.xml" in workbook),
  });
  const names = book.SheetNames;
  const visible = names.filter(
    (name, index) => !book.Workbook?.Sheets?.[index]?.Hidden && filledRows(book.Sheets[name]).length > 1,
  );
  const numeric = visible.filter((name) => holdsNumbers(book.Sheets[name]));
  const withTables = numeric.length > 0 ? numeric : visible;
  const name =
    sheet === undefined
      ? withTables[0]
      : (names.find((other) => other === sheet) ??
        names.find((other) => other.trim().toLowerCase() === sheet.trim().toLowerCase()) ??
        names[Number(sheet) - 1]);
  const epochDays = book.Workbook?.WBProps?.date1904 ? EPOCH_DAYS.mac : EPOCH_DAYS.usual;
  return {
    names,
    withTables,
    chosen: name === undefined ? undefined : { name, ...asCsv(book.Sheets[name], epochDays) },
  };
}

parentPort?.postMessage(answer(workerData as SheetRequest));
