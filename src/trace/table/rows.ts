import { toBase } from "../../core/units.js";
import { holdingLast, overRangeMarker } from "../over-range.js";
import type { Column } from "./columns.js";
import { levelReader } from "./levels.js";
import type { Measured, Signals } from "./roles.js";
import type { Scanned, Wanted } from "./scanner.js";
import { type Timing, timeReader } from "./times.js";

/** The columns of a table that make its trace. */
export interface Selection extends Signals, Timing {
  file: string;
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

export function wantedOf({ time, value, volts, power, digital }: Selection): Wanted {
  const columns = [time, value, volts ?? power, ...digital].filter((column) => column !== undefined);
  return { columns, required: time ? 2 : 1, keepCorrupt: !time };
}

function inBase(scanned: Scanned, column: Measured): Float64Array {
  const { unit } = column;
  const values = scanned.cellsOf(column).slice();
  if (unit.scale === 1) return values;
  // Dividing by 1000 is exact where multiplying by 0.001 is not.
  const divisor = Number((1 / toBase(1, unit)).toPrecision(15));
  for (let row = 0; row < values.length; row++) values[row] = (values[row] as number) / divisor;
  return values;
}

/** Makes rows of scanned cells. It remembers the rows before, so each reading of a table needs a new one. */
export function rowMaker(selection: Selection): (scanned: Scanned) => Rows {
  const { file, time, value, volts, power, digital } = selection;
  const [markOverRange, holdVolts] = [overRangeMarker(), holdingLast()];
  const [timesOf, levelsOf] = [timeReader(file, time), levelReader(file, digital)];
  return (scanned) => {
    const values = inBase(scanned, value);
    const clipped = markOverRange(values);
    const supply = volts
      ? inBase(scanned, volts)
      : power && inBase(scanned, power).map((watts, row) => watts / (values[row] as number));
    return {
      times: timesOf(scanned),
      values,
      clipped,
      volts: supply && holdVolts(supply),
      digital: digital.length > 0 ? levelsOf(scanned) : undefined,
    };
  };
}
