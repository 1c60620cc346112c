import { join } from "node:path";
import { WattomataError } from "../core/errors.js";
import { keepingWarnings } from "../core/observer.js";
import { writeWhole } from "../core/output.js";
import { extent } from "../core/statistics.js";
import type { Automaton } from "../device/automaton/types.js";
import { formatEvents } from "../device/firmware/events-file.js";
import type { BatchLog } from "../device/firmware/log/batch-events.js";
import { warningsOf } from "../device/firmware/log/batch-warnings.js";
import type { Batch } from "../device/firmware/program.js";
import type { BoardSession } from "../measurement/bench/board-session.js";
import { type Recorder, whileRecording } from "../measurement/bench/recorder.js";
import type { RecordedBatch } from "../measurement/folder/manifest.js";
import { segmentTrace } from "../measurement/segment/segment.js";
import { segmentsCsv } from "../measurement/segment/segments-file.js";
import { segmentTimings } from "../measurement/segment/timings.js";
import { openTrace } from "../measurement/trace/open.js";

export interface BatchJob {
  automaton: Automaton;
  batch: Batch;
  session: BoardSession;
  recorder?: Recorder;
  marker?: string;
  /** The measurement's folder, and the batch's own within it, with `/` between names. */
  root: string;
  subfolder: string;
  stop: AbortSignal;
  onProgress(share: number): void;
}

/** Below this share of usable calls, a batch has failed. */
const MIN_USABLE = 0.5;

/** Runs a batch, records it, cuts it into segments, and writes the three files. */
export async function measureBatch(job: BatchJob): Promise<Omit<RecordedBatch, "attempts" | "firmwareHash">> {
  const { automaton, batch, session, recorder, marker, root, subfolder, stop } = job;
  const files = { events: `${subfolder}/events.csv`, segments: `${subfolder}/segments.csv` };
  const trace = `${subfolder}/trace.wtrace`;
  const run = (halt: AbortSignal): Promise<BatchLog> => session.run(batch, halt, job.onProgress);
  const log = await (recorder ? whileRecording(recorder, join(root, trace), stop, run) : run(stop));
  const { events, cycleRate_Hz } = log;
  await writeWhole(join(root, files.events), formatEvents(events));

  const observer = keepingWarnings();
  for (const warning of warningsOf(log)) observer.warn(warning);
  const input = { automaton, events, cycleRate_Hz };
  const { segments, dropped, alignment } = recorder
    ? await segmentTrace({ ...input, marker, trace: await openTrace(join(root, trace), {}, observer) }, observer)
    : segmentTimings(input, observer);
  const calls = segments.filter(({ kind }) => kind === "transition").length;
  if (calls < MIN_USABLE * batch.calls) {
    const [cause] = observer.warnings;
    throw new WattomataError(
      `only ${calls} of its ${batch.calls} calls can be used${cause ? `: ${cause.message}` : ""}`,
      { nextStep: cause?.nextStep },
    );
  }
  await writeWhole(join(root, files.segments), segmentsCsv(segments));
  const [first_s, last_s] = extent(events.flatMap(({ time }) => (time ? [time.start_s, time.end_s] : [])));
  const duration_s = last_s - first_s;
  return {
    ...files,
    ...(recorder && { trace }),
    calls: batch.calls,
    duration_s,
    cycleRate_Hz,
    alignment,
    dropped,
    warnings: observer.warnings,
  };
}
