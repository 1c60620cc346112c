// Which mark a table writes for decimals. The other may group thousands.
import { at, range } from "../arrays.js";
import { WattomataError } from "../errors.js";
import { parseNumber } from "../values.js";
import { cellNumber } from "./cells.js";
import type { DecimalMark } from "./dialect.js";
import type { TableRow } from "./rows.js";

const COMMA_DECIMAL = /^[+\-−]?\d*,\d+(?:[eE][+-]?\d+)?$/;
export const MAYBE_POINT_THOUSANDS = /^[+\-−]?[1-9]\d{0,2}\.\d{3}$/;
/** As in `1.050,5` or `1 050.5`, which leave no doubt. */
const GROUPED_WITH_DECIMALS = /^[+\-−]?[1-9]\d{0,2}([.,'’ \u00a0\u202f])\d{3}(?:\1\d{3})*(?!\1)([.,])\d+$/;

export interface DecimalChoice {
  mark: DecimalMark;
  /** No cell needs this mark, and it is only the usual one with the separator. */
  isDefault: boolean;
  /** Some cell has both marks. */
  showsGrouping: boolean;
  /** A cell such as `1,250` whose mark is taken to group thousands, though no cell shows that the table groups them. */
  doubtful?: string;
}

/** Whether a cell is a number, with either mark. */
export const isNumber = (cell: string): boolean =>
  parseNumber(cell) !== undefined || COMMA_DECIMAL.test(cell) || GROUPED_WITH_DECIMALS.test(cell);

/** The mark that most of the cells need, or else the one that is usual with the separator. */
export function decimalMarkOf(separator: string, cells: readonly string[]): DecimalChoice {
  const usual = separator === ";" ? "comma" : "point";
  const marked = cells.filter((cell) => /[.,]/.test(cell));
  if (usual === "point" && !marked.some((cell) => cell.includes(",") || /\..*\./.test(cell)))
    return { mark: usual, isDefault: true, showsGrouping: false };
  const readings = [...new Set(marked)]
    .map((cell) => cell.replace(/\s*[a-zµμ]+$/i, ""))
    .map((cell) => ({ cell, point: cellNumber(cell, "point"), comma: cellNumber(cell, "comma") }));
  const points = readings.filter(({ point, comma }) => point !== undefined && comma === undefined).length;
  const commas = readings.filter(({ point, comma }) => point === undefined && comma !== undefined).length;
  const isDefault = points + commas === 0;
  const mark = isDefault ? usual : points >= commas ? "point" : "comma";
  const showsGrouping = readings.some(({ cell }) => GROUPED_WITH_DECIMALS.test(cell));
  const grouped = readings.find(
    ({ cell, point, comma }) =>
      point !== undefined && comma !== undefined && cell.includes(mark === "point" ? "," : "."),
  );
  return { mark, isDefault, showsGrouping, doubtful: showsGrouping ? undefined : grouped?.cell };
}

/**
 * Rewrites the numbers among cells of any kind with a decimal point. It refuses any doubt, since no later step would
 * notice a cell that was read the other way.
 */
export function normaliseNumbers(file: string, separator: string, header: string[], rows: readonly TableRow[]): void {
  const needsRewriting = (cell: string): boolean =>
    (cell.includes(",") && COMMA_DECIMAL.test(cell)) || (cell.length > 6 && GROUPED_WITH_DECIMALS.test(cell));
  const first = rows.find(({ cells }) => cells.some(needsRewriting));
  if (!first) return;
  const columns = range(header.length).map((column) => rows.map(({ cells }) => at(cells, column)));
  // A point in another column may be a version's, so it counts only before three digits.
  const numbers = columns.flatMap((cells) =>
    cells.filter(
      separator === "," || cells.some(needsRewriting) ? isNumber : (cell) => MAYBE_POINT_THOUSANDS.test(cell),
    ),
  );
  const { mark, doubtful, showsGrouping } = decimalMarkOf(separator, numbers);
  if (doubtful !== undefined || numbers.some((cell) => cellNumber(cell, mark) === undefined)) {
    const column = first.cells.findIndex(needsRewriting);
    const cause = `the comma in "${first.cells[column]}" (column "${header[column]}") may mark decimals or thousands`;
    throw new WattomataError(cause, {
      place: { file, line: first.line },
      nextStep: "Save the numbers with one decimal mark and without a thousands separator.",
    });
  }
  for (const [column, cells] of columns.entries()) {
    const isGrouped = showsGrouping && cells.every((cell) => !cell || cellNumber(cell, mark) !== undefined);
    for (const [row, cell] of cells.entries()) {
      if (!isGrouped && !needsRewriting(cell)) continue;
      const number = cellNumber(cell, mark);
      if (Number.isFinite(number))
        at(rows, row).cells[column] = showsGrouping ? String(number) : cell.replace(",", ".");
    }
  }
}
