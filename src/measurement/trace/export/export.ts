import { pipeline } from "node:stream";
import { createGzip } from "node:zlib";
import { WattomataError } from "../../../core/errors.js";
import { type Observer, silent } from "../../../core/observer.js";
import { writeWhole } from "../../../core/output.js";
import { formatCount, formatQuantity } from "../../../core/units.js";
import { PPK2_FILE } from "../formats/ppk2.js";
import type { TraceFormat } from "../options.js";
import { noticingClipping } from "../over-range.js";
import { ChunkEncoder } from "../recording/encoder.js";
import { encodeHeader } from "../recording/format.js";
import { resample } from "../resample.js";
import { ALL_TIME } from "../slice.js";
import { summariseTrace } from "../summary.js";
import { otherQuantity } from "../tally.js";
import type { TimeSpan, Trace, TraceChunk } from "../types.js";
import type { Warn } from "../warnings.js";
import { chunksWithin } from "../within.js";
import { formatTraceCsv } from "./csv.js";
import { formatPpk2, PPK2_MAX_RATE_HZ, PPK2_MAX_SAMPLES } from "./ppk2.js";

type Content = AsyncIterable<string | Uint8Array>;
type WarnOfLoss = (what: string) => void;

const withoutClipMarks = (trace: Trace, span: TimeSpan, warnOfLoss: WarnOfLoss): AsyncIterable<TraceChunk> =>
  noticingClipping(chunksWithin(trace, span), () => warnOfLoss("does not mark the samples that were over the range"));

async function* currents(trace: Trace, chunks: AsyncIterable<TraceChunk>): AsyncGenerator<TraceChunk> {
  for await (const chunk of chunks) {
    if (trace.quantity === "current") yield chunk;
    else
      yield {
        ...chunk,
        values: otherQuantity(trace, chunk.values, chunk.volts ?? chunk.values.map(() => trace.voltage_V as number)),
      };
  }
}

async function* asPpk2(trace: Trace, span: TimeSpan, warnOfLoss: WarnOfLoss): Content {
  const place = { file: trace.source };
  const summary = await summariseTrace(trace, span);
  if (summary.charge_C === undefined) {
    throw new WattomataError("a .ppk2 file holds currents, and no supply voltage is known", {
      place,
      nextStep: "Pass it, as in --voltage 3.3V.",
    });
  }
  // The app knows only powers of ten.
  const own_Hz = trace.rate_Hz ?? summary.samples / (summary.duration_s - summary.gap_duration_s);
  const rate_Hz = Math.min(PPK2_MAX_RATE_HZ, 10 ** Math.max(0, Math.ceil(Math.log10(own_Hz) - 1e-9)));
  const samples = summary.duration_s * rate_Hz;
  if (samples > PPK2_MAX_SAMPLES) {
    const limit = formatCount(PPK2_MAX_SAMPLES, "sample");
    throw new WattomataError(`a .ppk2 file holds at most ${limit}`, {
      place,
      nextStep: "Export a part, with --from and --to.",
    });
  }
  const kept = trace.channels.slice(0, PPK2_FILE.channels.length);
  const renamed = kept.flatMap((name, pin) => (name === PPK2_FILE.channels[pin] ? [] : `"${name}" is D${pin}`));
  if (rate_Hz !== trace.rate_Hz)
    warnOfLoss(`is resampled to ${formatQuantity(rate_Hz, "Hz")}, a rate that the Power Profiler app knows`);
  if (renamed.length > 0) warnOfLoss(`has no names for channels: ${renamed.join(", ")}`);
  if (kept.length < trace.channels.length) warnOfLoss("has only the first 8 channels");
  if (trace.simulated) warnOfLoss("does not say that its samples are simulated");
  yield* formatPpk2(resample(currents(trace, withoutClipMarks(trace, span, warnOfLoss)), rate_Hz), {
    rate_Hz,
    samples,
  });
}

async function* asRecording(trace: Trace, span: TimeSpan): Content {
  const encoder = new ChunkEncoder();
  yield encodeHeader(trace);
  for await (const chunk of chunksWithin(trace, span)) yield* encoder.add(chunk);
  yield* encoder.finish();
}

/** The samples that reach into the span, as the content of a file. */
export function formatTrace(
  trace: Trace,
  format: TraceFormat,
  span: TimeSpan = ALL_TIME,
  observer: Observer = silent,
): Content {
  const warn: Warn = (warning) => observer.warn(warning);
  const warnOfLoss: WarnOfLoss = (what) =>
    warn({ code: "export-loses", message: `the export ${what}`, nextStep: "Keep the original for analysis." });
  if (format === "csv") return formatTraceCsv(trace, withoutClipMarks(trace, span, warnOfLoss));
  return format === "ppk2" ? asPpk2(trace, span, warnOfLoss) : asRecording(trace, span);
}

/** Writes the whole file or none of it, packed with gzip if its name ends in `.gz`. */
export function writeExport(path: string, content: Content): Promise<void> {
  return writeWhole(path, /\.gz$/i.test(path) ? pipeline(content, createGzip(), () => {}) : content);
}
