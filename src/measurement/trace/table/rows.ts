import { unique } from "../../../core/arrays.js";
import type { ByteSource } from "../../../core/byte-source.js";
import type { Layout } from "../../../core/table/layout.js";
import { OVER_RANGE } from "../over-range.js";
import { inputsOf, type SampleBlock, sampleReader } from "../signals/samples.js";
import type { Warn } from "../warnings.js";
import type { TraceColumn } from "./column.js";
import { levelReader } from "./levels.js";
import { rowsOfNode } from "./nodes.js";
import { scanTable } from "./scan-table.js";
import type { ScannedRows, ScanRequest } from "./scanner.js";
import type { ColumnSelection } from "./select.js";
import { timeReader } from "./times.js";

export interface Rows extends SampleBlock {
  /** As the table writes them. */
  times: Float64Array;
}

function scanRequestOf(selection: ColumnSelection): ScanRequest {
  const { time, fraction, value, digital, node } = selection;
  const withUnits = (columns: TraceColumn[]): TraceColumn[] =>
    columns.flatMap((column) => [column, column.unitColumn ?? []].flat());
  const required = unique([time ?? [], fraction ?? [], withUnits(value.inputs)].flat());
  const columns = [required, withUnits(inputsOf(selection)), digital, node?.column ?? []].flat();
  return { columns, required: required.length, keepCorrupt: !time };
}

function valuesOf({ cellsOf }: ScannedRows, column: TraceColumn): Float64Array {
  const scales = column.unitColumn && cellsOf(column.unitColumn);
  if (!scales) return cellsOf(column);
  return cellsOf(column).map((cell, row) => (Math.abs(cell) < OVER_RANGE ? cell * (scales[row] as number) : cell));
}

/** A table's rows, block by block. The next block overwrites the times. */
export async function* readRows(
  source: ByteSource,
  layout: Layout,
  selection: ColumnSelection,
  warn: Warn,
): AsyncGenerator<Rows> {
  const { file, digital, node } = selection;
  const [timesOf, levelsOf] = [timeReader(file, selection), levelReader(file, digital)];
  const samplesOf = sampleReader(selection, digital.flatMap(({ channels }) => channels).length);
  const all = scanTable(source, layout, scanRequestOf(selection), warn);
  for await (const scanned of node ? rowsOfNode(all, node, file) : all) {
    const times = timesOf(scanned);
    const levels = digital.length > 0 ? levelsOf(scanned) : undefined;
    yield { times, ...samplesOf((column) => valuesOf(scanned, column), levels) };
  }
}
