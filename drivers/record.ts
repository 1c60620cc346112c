import { basename } from "node:path";
import { WattomataError } from "../src/core/errors.js";
import { withFileLock } from "../src/core/lock.js";
import type { Observer } from "../src/core/observer.js";
import { keepAsBackup } from "../src/core/output.js";
import { sum } from "../src/core/statistics.js";
import { formatQuantity } from "../src/core/units.js";
import { chunkEnd, sampleStart } from "../src/measurement/trace/chunk.js";
import { createRecording, type RecordingWriter } from "../src/measurement/trace/recording/writer.js";
import type { TraceChunk, TraceHeader } from "../src/measurement/trace/types.js";
import { type Capture, type CaptureOptions, openCapture } from "./capture/capture.js";
import { createLog, type LogWriter, logPathOf } from "./capture/log-file.js";
import type { CaptureBlock } from "./capture/pre-trigger.js";
import type { Meter, UartLine } from "./meter.js";

const LEVEL_EVERY_S = 0.2;

/** The mean of the samples up to `time_s`, in the trace's quantity. */
export interface LiveReading {
  time_s: number;
  mean: number;
  quantity: TraceHeader["quantity"];
}

export interface RecordOptions extends CaptureOptions {
  /** Called once the meter is open. */
  onOpen?(header: TraceHeader): void;
  /** Called with all that is recorded. */
  onChunk?(chunk: TraceChunk): void;
  onLine?(line: UartLine): void;
  /** Called about five times for each second of samples, with their mean since the last call. */
  onLevel?(level: LiveReading): void;
}

export interface Recorded extends LiveReading {
  samples: number;
  simulated: boolean;
  /** The file with the UART's lines. */
  log?: string;
  /** When the trigger fired, on the recording's clock. */
  trigger_s?: number;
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

/** The recording and its log. They are created with the first sample, so a meter that gives none spares earlier ones. */
class Files {
  recording?: RecordingWriter;
  lineCount = 0;
  private log?: LogWriter;
  private waiting: UartLine[] = [];

  constructor(
    private readonly header: TraceHeader,
    private readonly path: string,
    private readonly logPath?: string,
    private readonly observer?: Observer,
  ) {}

  async append({ chunks, lines }: CaptureBlock): Promise<void> {
    if (!this.recording && chunks.length > 0) {
      // A recording cannot be made again, and a repeated command would cost it.
      for (const path of [this.path, this.logPath].filter((one) => one !== undefined)) {
        const backup = await keepAsBackup(path);
        if (backup) this.observer?.note(`The earlier ${path} is kept as ${basename(backup)}.`);
      }
      this.recording = await createRecording(this.path, this.header);
      if (this.logPath !== undefined) this.log = await createLog(this.logPath);
    }
    for (const chunk of chunks) await this.recording?.append(chunk);
    this.lineCount += lines.length;
    this.waiting = this.waiting.concat(lines);
    await this.log?.append(this.waiting.splice(0));
  }

  async close(): Promise<void> {
    await Promise.all([this.recording?.close(), this.log?.close()]);
  }
}

async function write(capture: Capture, file: string, options: RecordOptions): Promise<Recorded> {
  const { header } = capture;
  const { quantity, simulated = false } = header;
  const log = options.uart && logPathOf(file);
  const files = new Files(header, file, log, options.observer);
  const whole = new RunningMean();
  let recent = new RunningMean();
  let [samples, time_s] = [0, 0];
  options.onOpen?.(header);
  try {
    for await (const block of capture.blocks) {
      await files.append(block);
      for (const line of block.lines) options.onLine?.(line);
      for (const chunk of block.chunks) {
        options.onChunk?.(chunk);
        samples += chunk.values.length;
        time_s = chunkEnd(chunk);
        whole.add(chunk);
        recent.add(chunk);
        if (recent.measured_s < LEVEL_EVERY_S) continue;
        options.onLevel?.({ time_s, mean: recent.mean, quantity });
        recent = new RunningMean();
      }
    }
  } catch (error) {
    await files.close();
    throw files.recording && error instanceof WattomataError ? withSavedPart(error, file, time_s) : error;
  }
  await files.close();
  if (!files.recording) {
    throw new WattomataError(`the recording ended before its ${options.trigger ? "trigger came" : "first sample"}`);
  }
  if (log !== undefined && files.lineCount === 0) {
    options.observer?.warn({
      code: "uart-log",
      message: "no line came from the board's UART",
      place: { file: log },
      nextStep: "Check the port, the baud rate, and the wire from the board's TX pin.",
    });
  }
  const { trigger_s } = capture;
  return {
    ...{ samples, time_s, mean: whole.mean, quantity, simulated },
    ...(log !== undefined && { log }),
    ...(trigger_s !== undefined && { trigger_s }),
  };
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
  let capture: Capture | undefined;
  try {
    return await withFileLock(file, async () => {
      capture = await openCapture(meter, options);
      return write(capture, file, options);
    });
  } finally {
    await meter.close();
    await capture?.close();
  }
}
