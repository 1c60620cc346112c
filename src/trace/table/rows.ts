import { at } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { formatNumber, toBase, type Unit } from "../../core/units.js";
import { holdingLast, overRangeMarker } from "../over-range.js";
import type { Column } from "./columns.js";
import { BOTH_LEVELS } from "./readers.js";
import type { Measured, Signals } from "./roles.js";
import type { Scanned, Wanted } from "./scanner.js";

/** The columns of a table that make its trace. */
export interface Selection extends Signals {
  file: string;
  /** Without it, rows count from 0. */
  time?: Column;
  /** Of the time column, or of that count. */
  timeUnit: Unit;
  digital: Column[];
}

/** A block of rows in SI units, but for the times, which are as the table writes them. A missing value is NaN. */
export interface Rows {
  times: Float64Array;
  values: Float64Array;
  volts?: Float64Array;
  digital?: Uint32Array;
  clipped?: Uint8Array;
}

/** A column that began like a digital channel holds another number further down. */
export class NotDigital extends WattomataError {
  constructor(
    readonly column: Column,
    file: string,
    line: number,
  ) {
    super(`"${column.name}" holds other numbers than 0 and 1, so it is no digital channel`, {
      place: { file, line },
      nextStep: "If it is one, correct that line.",
    });
  }
}

const WRAP = 2 ** 32;

export function wantedOf({ time, value, volts, power, digital }: Selection): Wanted {
  const columns = [time, value, volts ?? power, ...digital].filter((column) => column !== undefined);
  return { columns, required: time ? 2 : 1, keepCorrupt: !time };
}

function inBase(cells: Float64Array, count: number, { unit }: Measured): Float64Array {
  const values = cells.slice(0, count);
  if (unit.scale === 1) return values;
  // Dividing by 1000 is exact where multiplying by 0.001 is not.
  const divisor = Number((1 / toBase(1, unit)).toPrecision(15));
  for (let row = 0; row < count; row++) values[row] = (values[row] as number) / divisor;
  return values;
}

/** Makes rows of scanned cells. It remembers the rows before, so each reading of a table needs a new one. */
export class RowMaker {
  private readonly columns: readonly Column[];
  private readonly markOverRange = overRangeMarker();
  private readonly holdVolts = holdingLast();
  private readonly sureLevels: number[];
  private rowsBefore = 0;
  private lastTime = Number.NEGATIVE_INFINITY;
  private wrapped = 0;

  constructor(private readonly selection: Selection) {
    this.columns = wantedOf(selection).columns;
    this.sureLevels = selection.digital.map(() => 0);
  }

  make(scanned: Scanned): Rows {
    const { value, volts, power, digital } = this.selection;
    const measured = (column: Measured): Float64Array => inBase(this.cellsOf(scanned, column), scanned.count, column);
    const values = measured(value);
    const clipped = this.markOverRange(values);
    const supply = volts
      ? measured(volts)
      : power && measured(power).map((watts, row) => watts / (values[row] as number));
    return {
      times: this.timesOf(scanned),
      values,
      clipped,
      volts: supply && this.holdVolts(supply),
      digital: digital.length > 0 ? this.levelsOf(scanned) : undefined,
    };
  }

  private cellsOf({ cells }: Scanned, column: Column): Float64Array {
    return at(cells, this.columns.indexOf(column));
  }

  private timesOf(scanned: Scanned): Float64Array {
    const { time } = this.selection;
    const { count, lines } = scanned;
    const first = this.rowsBefore;
    this.rowsBefore += count;
    if (!time) return new Float64Array(count).map((_, row) => first + row);
    const times = this.cellsOf(scanned, time).slice(0, count);
    let last = this.lastTime;
    for (let row = 0; row < count; row++) {
      let now = (times[row] as number) + this.wrapped;
      if (!(now >= last && now < 1e30)) now = this.unwrap(now, last, at(lines, row));
      times[row] = last = now;
    }
    this.lastTime = last;
    return times;
  }

  /** A board's 32-bit clock starts again from 0. Any other step back is an error. */
  private unwrap(now: number, last: number, line: number): number {
    if (Number.isInteger(now) && now + WRAP >= last && now + WRAP - last < WRAP / 100) {
      this.wrapped += WRAP;
      return now + WRAP;
    }
    const shown = (time: number): number => Number(formatNumber(time - this.wrapped, 15));
    throw new WattomataError(
      now < last ? `the time runs backwards, from ${shown(last)} to ${shown(now)}` : "the time is not a number",
      {
        place: { file: this.selection.file, line },
        nextStep: "Correct or remove the line. If the file holds several recordings, split it.",
      },
    );
  }

  private levelsOf(scanned: Scanned): Uint32Array {
    const levels = new Uint32Array(scanned.count);
    let bit = 0;
    for (const [index, column] of this.selection.digital.entries()) {
      this.addLevels(levels, scanned, index, bit);
      bit += column.channels.length;
    }
    return levels;
  }

  private addLevels(levels: Uint32Array, scanned: Scanned, index: number, bit: number): void {
    const column = at(this.selection.digital, index);
    const cells = this.cellsOf(scanned, column);
    const packed = column.kind === "pins";
    let sure = at(this.sureLevels, index);
    for (let row = 0; row < levels.length; row++) {
      const cell = cells[row] as number;
      if (cell === 0 || cell === 1 || (packed && cell > 0)) sure = cell | 0;
      else if (Number.isFinite(cell)) throw new NotDigital(column, this.selection.file, at(scanned.lines, row));
      levels[row] = (levels[row] as number) | ((cell === BOTH_LEVELS ? sure ^ 1 : sure) << bit);
    }
    this.sureLevels[index] = sure;
  }
}
