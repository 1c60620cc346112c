import type { ByteSource } from "../../../core/byte-source.js";
import { WattomataError } from "../../../core/errors.js";
import { type Layout, layoutOf } from "../../../core/table/layout.js";
import { channelNames } from "../signals/samples.js";
import type { TraceColumn } from "../table/column.js";
import { describeColumns } from "../table/describe-columns.js";
import { digitalColumns, levelReader } from "../table/levels.js";
import { scanTable } from "../table/scan-table.js";
import { byTimeColumn } from "../table/time-column.js";
import { type Clock, chooseTiming, clockOf, timeReader } from "../table/times.js";
import type { Warn } from "../warnings.js";
import { EdgeCollector, type LogicCapture } from "./capture.js";

/** Saleae's Logic 1 may leave out its header. Its times are then seconds with many decimals, and not sample numbers. */
function withSaleaeHeader(layout: Layout): Layout {
  const isTime = (position: number): boolean => layout.rows.some((row) => /[.,]\d{4}/.test(row[position] ?? ""));
  if (!layout.names.every((name) => /^\d+$/.test(name)) || !isTime(0)) return layout;
  let channel = 0;
  return {
    ...layout,
    names: layout.names.map((_, position) => (isTime(position) ? "Time[s]" : `Channel ${channel++}`)),
  };
}

async function readChannels(
  source: ByteSource,
  layout: Layout,
  columns: TraceColumn[],
  warn: Warn,
): Promise<LogicCapture> {
  const { file } = layout;
  const timing = chooseTiming(layout, columns, warn);
  const digital = digitalColumns(columns);
  if (!timing || digital.length === 0) {
    throw new WattomataError("a logic analyser's table needs times, and a column of 0 and 1 for each channel", {
      place: { file },
      nextStep: "Export the raw digital data with a header such as Time [s],Channel 0.",
    });
  }
  const { time, fraction } = timing;
  const names = channelNames(file, digital);
  const wanted = { columns: [time ?? [], fraction ?? [], digital].flat(), required: 1, keepCorrupt: !time };
  const [timesOf, levelsOf, edges] = [timeReader(file, timing), levelReader(file, digital), new EdgeCollector(file)];
  let clock: Clock | undefined;
  let [start_s, end_s] = [Number.POSITIVE_INFINITY, 0];
  for await (const scanned of scanTable(source, layout, wanted, warn)) {
    const [times, levels] = [timesOf(scanned), levelsOf(scanned)];
    clock ??= clockOf(timing, times[0] as number);
    for (let row = 0; row < times.length; row++) {
      end_s = ((times[row] as number) - clock.origin) / clock.perSecond;
      start_s = Math.min(start_s, end_s);
      edges.setAll(levels[row] as number, end_s);
    }
  }
  return edges.capture(
    names.map((name, bit) => [name, bit]),
    start_s,
    end_s,
  );
}

/** A table with a row for each change or for each sample. Each channel may have its own column of times. */
export async function readLogicTable(source: ByteSource, head: string[], warn: Warn): Promise<LogicCapture> {
  const layout = withSaleaeHeader(layoutOf(source.name, head));
  const groups = byTimeColumn(layout, describeColumns(layout, {}, warn));
  const withLevels = groups.filter((columns) => digitalColumns(columns).length > 0);
  // Channels with fewer edges end sooner, and so may their rows.
  const ragged = groups.length > 1 ? { ...layout, minCells: 0 } : layout;
  const captures: LogicCapture[] = [];
  for (const columns of withLevels.length > 0 ? withLevels : groups)
    captures.push(await readChannels(source, ragged, columns, warn));
  return {
    source: source.name,
    start_s: Math.min(...captures.map(({ start_s }) => start_s)),
    end_s: Math.max(...captures.map(({ end_s }) => end_s)),
    channels: new Map(captures.flatMap(({ channels }) => [...channels])),
  };
}
