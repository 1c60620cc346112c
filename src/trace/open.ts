import type { ByteSource } from "../core/byte-source.js";
import { type Observer, silent } from "../core/observer.js";
import { type Input, openInput } from "./input.js";
import type { TraceOptions } from "./options.js";
import { FILE_MAGIC } from "./recording/format.js";
import { openRecording } from "./recording/reader.js";
import { openTable } from "./table/trace.js";
import type { Trace } from "./types.js";
import { withVoltage } from "./voltage.js";
import { type Warn, warnOnce } from "./warnings.js";

function openByContent(input: Input, options: TraceOptions, warn: Warn): Promise<Trace> {
  if (input.head.subarray(0, FILE_MAGIC.length).equals(FILE_MAGIC)) return openRecording(input, warn);
  return openTable(input, options, warn);
}

/** Opens a recording of ours or a file of a meter's own software, also packed with gzip or xz. The content decides. */
export async function openTrace(
  source: string | ByteSource,
  options: TraceOptions = {},
  observer: Observer = silent,
): Promise<Trace> {
  const warn = warnOnce(observer);
  const trace = await openByContent(await openInput(source), options, warn);
  return options.voltage_V === undefined ? trace : withVoltage(trace, options.voltage_V, warn);
}
