// Which mark a table writes for decimals. The other may group thousands.
import { at, range } from "../arrays.js";
import { WattomataError } from "../errors.js";
import { parseNumber } from "../values.js";
import { cellNumber } from "./cells.js";
import type { DecimalMark } from "./dialect.js";
import type { TableRow } from "./rows.js";

const COMMA_DECIMAL = /^[+\-−]?\d*,\d+(?:[eE][+-]?\d+)?$/;
const MAYBE_THOUSANDS = /^[+\-−]?[1-9]\d{0,2},\d{3}$/;
export const MAYBE_POINT_THOUSANDS = /^[+\-−]?[1-9]\d{0,2}\.\d{3}$/;
/** As in `1.050,5` or `1 050.5`, which leave no doubt. */
const GROUPED_WITH_DECIMALS = /^[+\-−]?[1-9]\d{0,2}([.,'’ \u00a0\u202f])\d{3}(?:\1\d{3})*(?!\1)([.,])\d+$/;

/** Whether a cell is a number, with either mark. */
export const isNumber = (cell: string): boolean =>
  parseNumber(cell) !== undefined || COMMA_DECIMAL.test(cell) || GROUPED_WITH_DECIMALS.test(cell);

/** The mark that most of the cells need, or else the one that is usual with the separator. */
export function decimalMarkOf(file: string, separator: string, rows: readonly string[][]): DecimalMark {
  const cells = rows.flat().filter((cell) => /[.,]/.test(cell));
  if (separator !== ";" && !cells.some((cell) => cell.includes(",") || /\..*\./.test(cell))) return "point";
  const readings = cells
    .map((cell) => cell.replace(/\s*[a-zµμ]+$/i, ""))
    .map((cell) => ({ cell, point: cellNumber(cell, "point"), comma: cellNumber(cell, "comma") }));
  const points = readings.filter(({ point, comma }) => point !== undefined && comma === undefined).length;
  const commas = readings.filter(({ point, comma }) => point === undefined && comma !== undefined).length;
  if (points + commas > 0) return points >= commas ? "point" : "comma";
  const open = readings.filter(({ point, comma }) => point !== undefined && comma !== undefined);
  const unusual = open.find(({ cell }) => cell.includes(separator === ";" ? "." : ","));
  if (!unusual) return separator === ";" ? "comma" : "point";
  throw new WattomataError(`the mark in "${unusual.cell}" may stand for decimals or for thousands`, {
    place: { file },
    nextStep: "Pass --decimal point or --decimal comma.",
  });
}

/** Where a cell shows both marks, the columns of numbers are rewritten without their grouping. */
function removeGrouping(width: number, rows: readonly TableRow[]): void {
  const marks = new Set<string | undefined>();
  for (const { cells } of rows)
    for (const cell of cells) if (cell.length > 6) marks.add(GROUPED_WITH_DECIMALS.exec(cell)?.[2]);
  if (marks.has(".") === marks.has(",")) return;
  const decimal = marks.has(",") ? "comma" : "point";
  for (const column of range(width)) {
    const numbers = rows.map(({ cells }) => (cells[column] ? cellNumber(at(cells, column), decimal) : Number.NaN));
    if (numbers.includes(undefined)) continue;
    for (const [row, number] of numbers.entries())
      if (Number.isFinite(number)) at(rows, row).cells[column] = String(number);
  }
}

/**
 * Rewrites the numbers among cells of any kind with a decimal point. A majority does not decide here, since no later
 * step would notice a cell that was read the other way.
 */
export function normaliseNumbers(file: string, separator: string, header: string[], rows: readonly TableRow[]): void {
  removeGrouping(header.length, rows);
  const withComma = rows.flatMap(({ line, cells }) =>
    cells.some((cell) => cell.includes(","))
      ? cells.flatMap((cell, column) => (COMMA_DECIMAL.test(cell) ? [{ line, cells, column, cell }] : []))
      : [],
  );
  if (withComma.length === 0) return;
  const isCertain = separator === ";" || withComma.some(({ cell }) => !MAYBE_THOUSANDS.test(cell));
  const commaColumns = new Set(withComma.map(({ column }) => column));
  // A point elsewhere may be a version's; in these columns, or before three digits, it casts doubt on the commas.
  const contradicts = (cell: string, column: number): boolean =>
    cell.includes(".") &&
    (MAYBE_POINT_THOUSANDS.test(cell) || ((commaColumns.has(column) || separator === ",") && isNumber(cell)));
  if (!isCertain || rows.some(({ cells }) => cells.some(contradicts))) {
    const { line, column, cell } = at(withComma, 0);
    throw new WattomataError(`the comma in "${cell}" (column "${header[column]}") may mark decimals or thousands`, {
      place: { file, line },
      nextStep: "Save the numbers with one decimal mark and without a thousands separator.",
    });
  }
  for (const { cells, column, cell } of withComma) cells[column] = cell.replace(",", ".");
}
