import { stat } from "node:fs/promises";
import { basename } from "node:path";
import { WattomataError } from "../../core/errors.js";
import type { Annotations } from "../../measurement/profile/types.js";
import { openInput } from "../../measurement/trace/input.js";
import { FILE_MAGIC } from "../../measurement/trace/recording/format.js";
import type { Trace } from "../../measurement/trace/types.js";
import { ActivityFinder, type FinderOptions } from "./activities.js";
import { profilerOfStore } from "./profiling.js";
import type { ViewerSession } from "./session.js";
import { SpooledSamples, seekableSamples } from "./store/samples.js";
import { TraceStore } from "./store/store.js";
import { yielding } from "./store/yielding.js";

/** Activities of a longer recording are found only on request, since that takes time and memory. */
const MAX_SAMPLES_PROFILED_UNASKED = 50e6;

export interface TraceFile {
  path: string;
  trace: Trace;
}

async function storeFor({ path, trace }: TraceFile, name: string): Promise<TraceStore> {
  const isFile = (await stat(path).catch(() => undefined))?.isFile();
  const input = isFile ? await openInput(path) : undefined;
  const isSeekable = input?.path !== undefined && input.head.subarray(0, FILE_MAGIC.length).equals(FILE_MAGIC);
  return new TraceStore(name, trace, isSeekable ? seekableSamples(trace) : new SpooledSamples(trace));
}

async function readAll(trace: Trace, into: Pick<TraceStore, "add">, stop: AbortSignal): Promise<void> {
  let samples = 0;
  for await (const chunk of yielding(trace.chunks())) {
    if (stop.aborted) return;
    samples += chunk.values.length;
    await into.add(chunk);
  }
  if (samples === 0)
    throw new WattomataError("the trace holds no samples", {
      place: { file: trace.source },
      nextStep: "Record or export it again.",
    });
}

/** Reads a trace into the session, and then the one to lay over it. The page shows what has been read so far. */
export async function showFiles(
  session: ViewerSession,
  [first, second]: readonly [TraceFile, TraceFile?],
  finding: FinderOptions & { annotations?: Annotations },
  stop: AbortSignal,
): Promise<void> {
  const nameOf = ({ path }: TraceFile): string =>
    second && basename(first.path) === basename(second.path) ? path : basename(path);
  const store = await storeFor(first, nameOf(first));
  session.store = store;
  await readAll(first.trace, session, stop);
  if (second) {
    session.second = await storeFor(second, nameOf(second));
    await readAll(second.trace, session.second, stop);
  }
  session.finder = new ActivityFinder(profilerOfStore(store, finding.annotations), finding);
  if (store.samples <= MAX_SAMPLES_PROFILED_UNASKED && !stop.aborted) session.finder.find();
}
