import type { Meter } from "../../../drivers/meter.js";
import { WattomataError } from "../../core/errors.js";
import { chunkEnd } from "../trace/chunk.js";
import { createRecording } from "../trace/recording/writer.js";
import type { TraceHeader } from "../trace/types.js";

/** A meter's samples reach the host later than the board's log, so the recording runs on for this long. */
const TAIL_S = 0.5;
/** Some meters deliver in bursts, and hand over the rest when they are stopped. Their tail goes by the host's clock. */
const BURST_WAIT_MS = 2000;

/** A meter that is open, and what it said of itself then. */
export interface Recorder {
  meter: Meter;
  header: TraceHeader;
}

/** A failure of the meter or the disk, which another try at the batch would not cure. */
export class RecordingFault extends WattomataError {}

/** Records into `file` until after `work`, which starts with the first samples, has ended. If the meter fails, `work` is told to stop. */
export async function whileRecording<T>(
  { meter, header }: Recorder,
  file: string,
  stop: AbortSignal,
  work: (stop: AbortSignal) => Promise<T>,
): Promise<T> {
  const halt = new AbortController();
  let reached_s = 0;
  let end_s = Number.POSITIVE_INFINITY;
  let working: Promise<T> | undefined;
  let timer: NodeJS.Timeout | undefined;
  const giveUp = (): void => halt.abort();
  stop.addEventListener("abort", giveUp);

  function begin(): void {
    working = work(halt.signal);
    working.then(() => {
      end_s = reached_s + TAIL_S;
      timer = setTimeout(giveUp, BURST_WAIT_MS);
    }, giveUp);
  }

  try {
    const writer = await createRecording(file, header);
    try {
      for await (const chunk of meter.stream(halt.signal)) {
        reached_s = chunkEnd(chunk);
        if (!working) begin();
        if (reached_s >= end_s) halt.abort();
        await writer.append(chunk);
      }
    } finally {
      await writer.close();
    }
    if (!working || !halt.signal.aborted) throw new WattomataError("the meter stopped before the batch had ended");
  } catch (error) {
    halt.abort();
    await working?.catch(() => {});
    throw error instanceof WattomataError ? new RecordingFault(error.reason, error) : error;
  } finally {
    clearTimeout(timer);
    stop.removeEventListener("abort", giveUp);
  }
  return working;
}
