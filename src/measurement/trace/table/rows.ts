import { unique } from "../../../core/arrays.js";
import type { ByteSource } from "../../../core/byte-source.js";
import type { Layout } from "../../../core/table/layout.js";
import type { SignalChoice } from "../signals/choose.js";
import { inputsOf, type SampleBlock, sampleReader } from "../signals/samples.js";
import type { Warn } from "../warnings.js";
import type { TraceColumn } from "./columns.js";
import { levelReader } from "./levels.js";
import { scanTable } from "./scan-table.js";
import type { Wanted } from "./scanner.js";
import { type TimeSource, timeReader } from "./times.js";

/** The columns of a table that make its trace. */
export interface ColumnSelection extends SignalChoice<TraceColumn>, TimeSource {
  file: string;
  digital: TraceColumn[];
}

export interface Rows extends SampleBlock {
  /** As the table writes them. */
  times: Float64Array;
}

function wantedOf(selection: ColumnSelection): Wanted {
  const { time, value, digital } = selection;
  const required = time ? [time, ...value.inputs] : value.inputs;
  const columns = [...required, ...inputsOf(selection), ...digital];
  return { columns, required: unique(required).length, keepCorrupt: !time };
}

/** A table's rows, block by block. The next block overwrites the times. */
export async function* readRows(
  source: ByteSource,
  layout: Layout,
  selection: ColumnSelection,
  warn: Warn,
): AsyncGenerator<Rows> {
  const { file, time, digital } = selection;
  const [timesOf, levelsOf] = [timeReader(file, time), levelReader(file, digital)];
  const samplesOf = sampleReader(selection, digital.flatMap(({ channels }) => channels).length);
  for await (const scanned of scanTable(source, layout, wantedOf(selection), warn))
    yield {
      times: timesOf(scanned),
      ...samplesOf(scanned.cellsOf, digital.length > 0 ? levelsOf(scanned) : undefined),
    };
}
