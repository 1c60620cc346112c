import { at } from "../../../core/arrays.js";
import { WattomataError } from "../../../core/errors.js";
import type { TraceColumn } from "./column.js";
import { BOTH_LEVELS } from "./readers.js";
import type { ScannedRows } from "./scanner.js";

/** A column that began like a digital channel holds another number further down. */
export class NotDigitalError extends WattomataError {
  constructor(
    readonly column: TraceColumn,
    file: string,
    line: number,
  ) {
    super(`"${column.name}" holds other numbers than 0 and 1, so it is no digital channel`, {
      place: { file, line },
      nextStep: "If it is one, correct that line.",
    });
  }
}

/** A PPK2's export may hold each channel twice. Columns that only share a name, as in sigrok's CSV, are numbered. */
export function digitalColumns(columns: readonly TraceColumn[]): TraceColumn[] {
  const packed = new Set(columns.flatMap(({ kind, channels }) => (kind === "pins" ? channels : [])));
  const names = new Set<string>();
  const unused = (name: string): string => {
    let numbered = name;
    for (let number = 2; names.has(numbered); number++) numbered = `${name}_${number}`;
    names.add(numbered);
    return numbered;
  };
  return columns
    .filter(({ kind, name }) => kind === "pins" || (kind === "level" && !packed.has(name)))
    .map((column) => ({ ...column, channels: column.channels.map(unused) }));
}

/** Puts a column's levels into `levels`, from `bit` on, and returns the last definite ones. An empty cell changes nothing. */
function addLevels(
  levels: Uint32Array,
  bit: number,
  before: number,
  column: TraceColumn,
  scanned: ScannedRows,
  file: string,
): number {
  const cells = scanned.cellsOf(column);
  const packed = column.kind === "pins";
  let definite = before;
  for (let row = 0; row < levels.length; row++) {
    const cell = cells[row] as number;
    if (cell === 0 || cell === 1 || (packed && cell > 0)) definite = cell | 0;
    else if (Number.isFinite(cell)) throw new NotDigitalError(column, file, at(scanned.lines, row));
    levels[row] = (levels[row] as number) | ((cell === BOTH_LEVELS ? definite ^ 1 : definite) << bit);
  }
  return definite;
}

/** Gives each block's levels, with one bit for each channel of `columns`. */
export function levelReader(file: string, columns: readonly TraceColumn[]): (scanned: ScannedRows) => Uint32Array {
  const definite = columns.map(() => 0);
  return (scanned) => {
    const levels = new Uint32Array(scanned.count);
    let bit = 0;
    for (const [index, column] of columns.entries()) {
      definite[index] = addLevels(levels, bit, at(definite, index), column, scanned, file);
      bit += column.channels.length;
    }
    return levels;
  };
}
