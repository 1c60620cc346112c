import { stat } from "node:fs/promises";
import { basename } from "node:path";
import { WattomataError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import type { Annotations, TimedLine } from "../../measurement/profile/types.js";
import { capturedLogVersion, logBeside } from "../../measurement/regions/log/captured.js";
import { isJls } from "../../measurement/trace/formats/jls/open.js";
import { openInput, type TraceInput } from "../../measurement/trace/input.js";
import { FILE_MAGIC, recycleChunk } from "../../measurement/trace/recording/format.js";
import type { Trace } from "../../measurement/trace/types.js";
import { ActivityFinder, type FinderOptions } from "./activities.js";
import { profilerOfStore } from "./profiling.js";
import type { ViewerSession } from "./session.js";
import { limitsFor } from "./store/block-index.js";
import { seekableSamples } from "./store/samples.js";
import { SpooledSamples } from "./store/spool.js";
import { TraceStore } from "./store/store.js";
import { yielding } from "./store/yielding.js";

/** Activities of a longer recording are found only on request, since that takes time and memory. */
const MAX_SAMPLES_PROFILED_UNASKED = 50e6;

export interface TraceFile {
  path: string;
  trace: Trace;
}

async function inputIfFile(path: string): Promise<TraceInput | undefined> {
  return (await stat(path).catch(() => undefined))?.isFile() ? openInput(path) : undefined;
}

/** A log that `--uart` captured with the recording has its clock, and is shown without being named. */
export async function capturedLinesOf({ path, trace }: TraceFile, observer: Observer): Promise<TimedLine[]> {
  const log = await inputIfFile(logBeside(path));
  if (!log || capturedLogVersion(String(log.head)) === undefined || !/\n./.test(String(log.head))) return [];
  const { annotateTrace } = await import("../../measurement/regions/annotate.js");
  return (await annotateTrace(trace, { logs: [log.name] }, observer))?.lines ?? [];
}

/** `recording` and `jls` are the formats that can be read at any position, unless they are packed. */
async function formatOf(path: string): Promise<"recording" | "jls" | "other"> {
  const input = await inputIfFile(path);
  if (input?.path === undefined) return "other";
  if (input.head.subarray(0, FILE_MAGIC.length).equals(FILE_MAGIC)) return "recording";
  return isJls(input) ? "jls" : "other";
}

/** The session shows the store from the start, while it is filled. */
async function read(
  session: ViewerSession,
  role: "store" | "second",
  { path, trace }: TraceFile,
  name: string,
  stop: AbortSignal,
): Promise<TraceStore> {
  const format = await formatOf(path);
  const source = format === "other" ? new SpooledSamples(trace) : seekableSamples(trace);
  const limits =
    format === "recording" ? limitsFor((await stat(path)).size / Float32Array.BYTES_PER_ELEMENT) : undefined;
  const store = new TraceStore(name, trace, source, limits);
  session[role] = store;
  for await (const chunk of yielding(trace.chunks())) {
    if (stop.aborted) return store;
    await store.add(chunk);
    if (store.samples > 0) session.setReady();
    if (format === "recording") recycleChunk(chunk);
  }
  if (store.samples === 0)
    throw new WattomataError("the trace holds no samples", {
      place: { file: trace.source },
      nextStep: "Record or export it again.",
    });
  return store;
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
  const store = await read(session, "store", first, nameOf(first), stop);
  if (second) await read(session, "second", second, nameOf(second), stop);
  session.finder = new ActivityFinder(profilerOfStore(store, finding.annotations), finding);
  if (store.samples <= MAX_SAMPLES_PROFILED_UNASKED && !stop.aborted) session.finder.find();
}
