import type { ByteSource } from "../../../core/byte-source.js";
import { WattomataError } from "../../../core/errors.js";
import { layoutOf } from "../../../core/table/layout.js";
import { channelNames } from "../signals/samples.js";
import { describeColumns } from "../table/columns.js";
import { digitalColumns, levelReader } from "../table/levels.js";
import { scanTable } from "../table/scan-table.js";
import { type Clock, chooseTiming, clockOf, timeReader } from "../table/times.js";
import type { Warn } from "../warnings.js";
import { EdgeCollector, type LogicCapture } from "./capture.js";

/** A table with a row for each change, as Saleae's Logic exports it, or with a row for each sample. */
export async function readLogicTable(source: ByteSource, head: string[], warn: Warn): Promise<LogicCapture> {
  const file = source.name;
  const layout = layoutOf(file, head);
  const all = describeColumns(layout, {}, warn);
  const timing = chooseTiming(layout, all, warn);
  const digital = digitalColumns(all);
  if (!timing || digital.length === 0 || all.filter(({ name }) => name === timing.time?.name).length > 1) {
    throw new WattomataError(
      "a logic analyser's table needs one column of times, and a column of 0 and 1 for each channel",
      {
        place: { file },
        nextStep: "Export the raw digital data with a header such as Time [s],Channel 0.",
      },
    );
  }
  const { time } = timing;
  const wanted = { columns: time ? [time, ...digital] : digital, required: 1, keepCorrupt: !time };
  const [timesOf, levelsOf, edges] = [timeReader(file, time), levelReader(file, digital), new EdgeCollector(file)];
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
    channelNames(file, digital).map((name, bit) => [name, bit]),
    start_s,
    end_s,
  );
}
