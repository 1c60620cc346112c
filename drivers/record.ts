import { WattomataError } from "../src/core/errors.js";
import { sum } from "../src/core/statistics.js";
import { formatQuantity } from "../src/core/units.js";
import { chunkEnd, sampleStart } from "../src/measurement/trace/chunk.js";
import { createRecording, type RecordingWriter } from "../src/measurement/trace/recording/writer.js";
import { withinSpan } from "../src/measurement/trace/slice.js";
import type { TraceChunk, TraceHeader } from "../src/measurement/trace/types.js";
import type { Meter } from "./meter.js";

const LEVEL_EVERY_S = 0.2;

/** The mean of the samples up to `time_s`, in the trace's quantity. */
export interface LiveReading {
  time_s: number;
  mean: number;
  quantity: TraceHeader["quantity"];
}

export interface RecordOptions {
  /** On the meter's clock. Without it, only `stop` ends the recording. */
  duration_s?: number;
  stop?: AbortSignal;
  /** Called about five times for each second of samples, with their mean since the last call. */
  onLevel?(level: LiveReading): void;
}

export interface Recorded extends LiveReading {
  samples: number;
  simulated: boolean;
}

/** A mean over time, which leaves gaps out. */
export class RunningMean {
  measured_s = 0;
  private integral = 0;

  get mean(): number {
    return this.integral / this.measured_s;
  }

  add(chunk: TraceChunk): void {
    const { values, edges_s, period_s } = chunk;
    const weighted = (value: number, index: number): number =>
      value * (sampleStart(chunk, index + 1) - sampleStart(chunk, index));
    this.integral += edges_s ? sum(values.map(weighted)) : sum(values) * period_s;
    this.measured_s += chunkEnd(chunk) - chunk.start_s;
  }
}

/** A meter's samples up to `duration_s`. A fault after the last of them takes nothing away, and is no error. */
export async function* streamFor(meter: Meter, duration_s: number, stop?: AbortSignal): AsyncGenerator<TraceChunk> {
  const done = new AbortController();
  try {
    for await (const chunk of meter.stream(stop ? AbortSignal.any([stop, done.signal]) : done.signal)) {
      if (chunkEnd(chunk) < duration_s - 1e-6 * chunk.period_s) {
        yield chunk;
        continue;
      }
      done.abort();
      const part = withinSpan(chunk, { from_s: 0, to_s: duration_s });
      if (part) yield part;
    }
  } catch (error) {
    if (!done.signal.aborted) throw error;
  }
}

async function write(meter: Meter, file: string, options: RecordOptions): Promise<Recorded> {
  const header = await meter.open();
  const { quantity, simulated = false } = header;
  const whole = new RunningMean();
  let recent = new RunningMean();
  let [samples, time_s] = [0, 0];
  let writer: RecordingWriter | undefined;
  try {
    for await (const chunk of streamFor(meter, options.duration_s ?? Number.POSITIVE_INFINITY, options.stop)) {
      // A meter that gives nothing leaves no file, and spares an earlier one.
      writer ??= await createRecording(file, header);
      await writer.append(chunk);
      samples += chunk.values.length;
      time_s = chunkEnd(chunk);
      whole.add(chunk);
      recent.add(chunk);
      if (recent.measured_s < LEVEL_EVERY_S) continue;
      options.onLevel?.({ time_s, mean: recent.mean, quantity });
      recent = new RunningMean();
    }
  } catch (error) {
    await writer?.close();
    throw writer && error instanceof WattomataError ? withSavedPart(error, file, time_s) : error;
  }
  if (!writer) throw new WattomataError("the recording ended before its first sample");
  await writer.close();
  return { samples, time_s, mean: whole.mean, quantity, simulated };
}

function withSavedPart({ reason, place, nextStep = "" }: WattomataError, file: string, time_s: number): Error {
  const kept =
    place?.file === file
      ? "What was written can still be read."
      : `${file} holds the first ${formatQuantity(time_s, "s")}.`;
  return new WattomataError(reason, { place, nextStep: `${kept} ${nextStep}`.trim() });
}

/** Opens `meter`, streams its samples into a recording, and closes it. After a fault, all that arrived is in the file. */
export async function recordTrace(meter: Meter, file: string, options: RecordOptions): Promise<Recorded> {
  try {
    return await write(meter, file, options);
  } finally {
    await meter.close();
  }
}
