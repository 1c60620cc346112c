import { WattomataError } from "../../../core/errors.js";
import type { Observer } from "../../../core/observer.js";
import { isText, openInput } from "../../trace/input.js";
import type { LoggedRegions } from "../types.js";
import { layoutOfLog } from "./layout.js";
import { logLines } from "./lines.js";
import type { RegionPattern } from "./pattern.js";
import { RecordRegions } from "./record-regions.js";
import { isRecord } from "./records.js";
import { TextRegions } from "./text-regions.js";

/** A log's regions on its own clocks: those between texts, and those of `wattomata_trace.h` if it has any. */
export async function readLog(
  file: string,
  patterns: readonly RegionPattern[],
  unit_s: number | undefined,
  observer: Observer,
): Promise<LoggedRegions[]> {
  const source = await openInput(file);
  // A coloured log has two escape characters a line.
  if (!isText({ ...source, head: Buffer.from(source.head.filter((byte) => byte !== 0x1b)) })) {
    throw new WattomataError("this is not a text log", {
      place: { file },
      nextStep: "Check the path, and the baud rate with which it was saved.",
    });
  }
  const layout = await layoutOfLog(source, patterns, unit_s !== undefined);
  const [texts, records] = [new TextRegions(patterns, layout, unit_s), new RecordRegions()];
  let number = 0;
  for await (const lines of logLines(source)) {
    for (const line of lines) (isRecord(line) ? records : texts).add(line, ++number);
  }
  const recorded = records.finish(file, layout.captured, observer);
  return [texts.finish(file, observer), ...(recorded ? [recorded] : [])];
}
