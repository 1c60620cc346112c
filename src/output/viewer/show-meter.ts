import { basename } from "node:path";
import type { Meter } from "../../../drivers/meter.js";
import { type Recorded, type RecordOptions, recordTrace } from "../../../drivers/record.js";
import type { RegionSources } from "../../measurement/regions/types.js";
import type { TraceChunk, TraceHeader } from "../../measurement/trace/types.js";
import { ActivityFinder, type FinderOptions } from "./activities.js";
import { LiveControls } from "./live.js";
import { profilerOfRecording } from "./profiling.js";
import type { ViewerSession } from "./session.js";
import { LIVE_LIMITS } from "./store/block-index.js";
import { GrowingRecording } from "./store/samples.js";
import { SpooledSamples } from "./store/spool.js";
import { TraceStore } from "./store/store.js";

/** A recording holds single precision, and the page's figures must equal the file's. */
function asRecorded(chunk: TraceChunk): TraceChunk {
  const rounded = (values: Float64Array): Float64Array => new Float64Array(new Float32Array(values));
  return { ...chunk, values: rounded(chunk.values), volts: chunk.volts && rounded(chunk.volts) };
}

/** Records into `file`, and shows the samples as they come. However it ends, the meter is closed and its output off. */
export async function showMeter(
  session: ViewerSession,
  meter: Meter,
  file: string,
  options: RecordOptions & { stop: AbortSignal },
  finding: FinderOptions & { sources: RegionSources },
): Promise<Recorded> {
  const stopped = new AbortController();
  session.live = new LiveControls({
    file,
    meter,
    stop: () => stopped.abort(),
    startsOnTrigger: Boolean(options.trigger),
  });
  return recordTrace(meter, file, {
    ...options,
    stop: AbortSignal.any([options.stop, stopped.signal]),
    onOpen(header: TraceHeader): void {
      session.store = new TraceStore(basename(file), header, new GrowingRecording(file), LIVE_LIMITS);
      session.finder = new ActivityFinder(profilerOfRecording(file, finding.sources), finding);
      if (options.trigger) session.setReady();
    },
    onChunk: (chunk) => void session.add(asRecorded(chunk)),
    onLine: (line) => session.addLine(line),
  });
}

/** The same meter, whose streams also go to the session, end to end. The page can look, and switches nothing. */
export function watchedMeter(session: ViewerSession, meter: Meter, name: string): Meter {
  session.live = new LiveControls({});
  let showing = true;
  return {
    close: () => meter.close(),
    async open(): Promise<TraceHeader> {
      const header = await meter.open();
      session.store = new TraceStore(name, header, new SpooledSamples(header), LIVE_LIMITS);
      return header;
    },
    async *stream(stop: AbortSignal): AsyncGenerator<TraceChunk> {
      const offset_s = session.store?.extent.to_s ?? 0;
      for await (const chunk of meter.stream(stop)) {
        yield chunk;
        if (!showing) continue;
        try {
          await session.add({
            ...asRecorded(chunk),
            start_s: chunk.start_s + offset_s,
            edges_s: chunk.edges_s?.map((time_s) => time_s + offset_s),
          });
        } catch (error) {
          // The measurement matters more than its picture.
          showing = false;
          session.finish(error);
        }
      }
    },
  };
}
