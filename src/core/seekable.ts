import { open } from "node:fs/promises";
import { explainFileError } from "./errors.js";

/** Content that can be read at any position. */
export interface Seekable {
  size: number;
  /** Fills as much of `into` as the content reaches, and returns that part. */
  read(position: number, into: Buffer): Promise<Buffer>;
  close(): Promise<void>;
}

export async function openFile(path: string): Promise<Seekable> {
  const explain = (error: unknown): never => {
    throw explainFileError(error, path);
  };
  const file = await open(path).catch(explain);
  return {
    size: (await file.stat()).size,
    read: async (position, into) =>
      into.subarray(0, (await file.read(into, 0, into.length, position).catch(explain)).bytesRead),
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
