import { readSync } from "node:fs";
import { open } from "node:fs/promises";
import { setImmediate as nextTurn } from "node:timers/promises";
import { explainFileError } from "./errors.js";

/** Content that can be read at any position. */
export interface Seekable {
  size: number;
  /** Fills as much of `into` as the content reaches, and returns that part. */
  read(position: number, into: Buffer): Promise<Buffer>;
  close(): Promise<void>;
}

/** Handing a read to another thread costs many times what reading a header does. */
const MAX_DIRECT_BYTES = 256;
/** Of such reads, before the event loop gets a turn. */
const MAX_BUSY_MS = 1;

export async function openFile(path: string): Promise<Seekable> {
  const explain = (error: unknown): never => {
    throw explainFileError(error, path);
  };
  const file = await open(path).catch(explain);
  let busy_ms = 0;
  const readDirectly = async (position: number, into: Buffer): Promise<{ bytesRead: number }> => {
    const started = performance.now();
    const bytesRead = readSync(file.fd, into, 0, into.length, position);
    busy_ms += performance.now() - started;
    if (busy_ms > MAX_BUSY_MS) busy_ms = await nextTurn(0);
    return { bytesRead };
  };
  return {
    size: (await file.stat()).size,
    async read(position: number, into: Buffer): Promise<Buffer> {
      const reading =
        into.length <= MAX_DIRECT_BYTES ? readDirectly(position, into) : file.read(into, 0, into.length, position);
      return into.subarray(0, (await reading.catch(explain)).bytesRead);
    },
    close: () => file.close(),
  };
}

export async function openBytes(bytes: Uint8Array): Promise<Seekable> {
  return {
    size: bytes.length,
    async read(position: number, into: Buffer): Promise<Buffer> {
      const part = bytes.subarray(position, position + into.length);
      into.set(part);
      return into.subarray(0, part.length);
    },
    async close(): Promise<void> {},
  };
}
