import { open } from "node:fs/promises";
import { dirname } from "node:path";
import { explainFileError } from "../../../core/errors.js";
import { makeFolder } from "../../../core/output.js";
import type { TraceChunk, TraceHeader } from "../types.js";
import { ChunkEncoder } from "./encoder.js";
import { encodeHeader } from "./format.js";

export interface RecordingWriter {
  /** Chunks come in time order, and may be of any size. Await each call before the next. */
  append(chunk: TraceChunk): Promise<void>;
  /** Writes what is pending and marks the recording as finished. It may be called after a failure, and twice. */
  close(): Promise<void>;
}

/** Starts a recording at `path`. Whatever happens later, the file can be read up to its last whole chunk. */
export async function createRecording(path: string, header: TraceHeader): Promise<RecordingWriter> {
  const explain = (error: unknown): never => {
    throw explainFileError(error, path);
  };
  await makeFolder(dirname(path));
  const file = await open(path, "w").catch(explain);
  const encoder = new ChunkEncoder();
  let closed = false;
  const write = async (pieces: Iterable<Buffer>): Promise<void> => {
    try {
      for (const piece of pieces) await file.writeFile(piece);
    } catch (error) {
      closed = true;
      await file.close();
      explain(error);
    }
  };
  await write([encodeHeader(header)]);
  return {
    append: (chunk) => write(encoder.add(chunk)),
    async close(): Promise<void> {
      if (closed) return;
      closed = true;
      await write(encoder.finish());
      await file.close().catch(explain);
    },
  };
}
