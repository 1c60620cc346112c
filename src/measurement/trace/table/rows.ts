import type { ByteSource } from "../../../core/byte-source.js";
import { toBase } from "../../../core/units.js";
import { holdingLast, overRangeMarker } from "../over-range.js";
import type { TraceChunk } from "../types.js";
import type { Warn } from "../warnings.js";
import type { TraceColumn } from "./columns.js";
import type { Layout } from "./layout.js";
import { levelReader } from "./levels.js";
import type { SignalColumn, Signals } from "./roles.js";
import { scanTable } from "./scan-table.js";
import type { Scanned, Wanted } from "./scanner.js";
import { type TimeSource, timeReader } from "./times.js";

/** The columns of a table that make its trace. */
export interface ColumnSelection extends Signals, TimeSource {
  file: string;
  digital: TraceColumn[];
}

/** A block of rows in SI units. A missing value is NaN. */
export type RowBlock = Pick<TraceChunk, "values" | "volts" | "digital" | "clipped">;

export interface Rows extends RowBlock {
  /** As the table writes them. */
  times: Float64Array;
}

function wantedOf({ time, value, volts, power, digital }: ColumnSelection): Wanted {
  const columns = [time, value, volts ?? power, ...digital].filter((column) => column !== undefined);
  return { columns, required: time ? 2 : 1, keepCorrupt: !time };
}

function inBase(scanned: Scanned, column: SignalColumn): Float64Array {
  const { unit } = column;
  const values = scanned.cellsOf(column).slice();
  if (unit.scale === 1) return values;
  // Dividing by 1000 is exact where multiplying by 0.001 is not.
  const divisor = Number((1 / toBase(1, unit)).toPrecision(15));
  for (let row = 0; row < values.length; row++) values[row] = (values[row] as number) / divisor;
  return values;
}

/** A table's rows, block by block. The next block overwrites the times. */
export async function* readRows(
  source: ByteSource,
  layout: Layout,
  selection: ColumnSelection,
  warn: Warn,
): AsyncGenerator<Rows> {
  const { file, time, value, volts, power, digital } = selection;
  const [markOverRange, holdVolts] = [overRangeMarker(), holdingLast()];
  const [timesOf, levelsOf] = [timeReader(file, time), levelReader(file, digital)];
  for await (const scanned of scanTable(source, layout, wantedOf(selection), warn)) {
    const values = inBase(scanned, value);
    const clipped = markOverRange(values);
    const supply = volts
      ? inBase(scanned, volts)
      : power && inBase(scanned, power).map((watts, row) => watts / (values[row] as number));
    yield {
      times: timesOf(scanned),
      values,
      clipped,
      volts: supply && holdVolts(supply),
      digital: digital.length > 0 ? levelsOf(scanned) : undefined,
    };
  }
}
