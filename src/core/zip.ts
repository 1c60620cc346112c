// Zip, by PKWARE's APPNOTE. It is read here because members must be streamed, found by the central directory, and checked.

import { pipeline } from "node:stream";
import { constants, crc32, createInflateRaw } from "node:zlib";
import { type ByteSource, startsWith } from "./byte-source.js";
import { messageOf, WattomataError } from "./errors.js";
import type { Seekable } from "./seekable.js";

interface Entry {
  name: string;
  encrypted: boolean;
  method: number;
  checksum: number;
  size: number;
  packedSize: number;
  position: number;
  /** It reaches to the end of a zip that is cut off, and has neither a size nor a checksum. */
  isCutOff?: boolean;
}

export interface ZipMember extends ByteSource {
  /** Unpacked. It never gives more. */
  size: number;
}

const END = Buffer.from("PK\x05\x06");
const END_64 = Buffer.from("PK\x06\x06");
const [ENTRY, LOCAL_HEADER] = [0x02014b50, 0x04034b50];
const DESCRIPTOR = Buffer.from("PK\x07\x08");
const HAS_DESCRIPTOR = 8;
const MAX_RECOVERED_MEMBERS = 100_000;
const [STORED, DEFLATED] = [0, 8];
const IN_EXTRA_FIELD = 0xffffffff;
const MAX_TAIL_BYTES = 66_000;
const MAX_DIRECTORY_BYTES = 20e6;
const READ_BYTES = 1 << 20;

export const isZip = (head: Uint8Array): boolean => startsWith(head, [0x50, 0x4b, 3, 4]);

/** A checksum covers a whole member, so nothing tells which part of that member is still right. */
export class DamagedZipError extends WattomataError {}

function damaged(file: string, cause: string): WattomataError {
  return new DamagedZipError(`the zip data is damaged or cut off (${cause})`, {
    place: { file },
    nextStep: "Copy or save the file again.",
  });
}

/** Zip64 keeps the sizes and the position that do not fit into 32 bits in an extra field. */
function widened(entry: Entry, extra: Buffer): Entry {
  let at = 0;
  while (at + 4 <= extra.length && extra.readUInt16LE(at) !== 1) at += 4 + extra.readUInt16LE(at + 2);
  at += 4;
  for (const field of ["size", "packedSize", "position"] as const) {
    if (entry[field] !== IN_EXTRA_FIELD) continue;
    entry[field] = Number(extra.readBigUInt64LE(at));
    at += 8;
  }
  return entry;
}

/** A member that was streamed has its checksum and sizes after its data, which starts at `start`. */
async function findDescriptor(content: Seekable, start: number): Promise<Buffer | undefined> {
  const buffer = Buffer.alloc(READ_BYTES + 24);
  for (let position = start; position < content.size; position += READ_BYTES) {
    const bytes = await content.read(position, buffer);
    for (let at = bytes.indexOf(DESCRIPTOR); at >= 0 && at + 16 <= bytes.length; at = bytes.indexOf(DESCRIPTOR, at + 1))
      if (bytes.readUInt32LE(at + 8) === position + at - start) return bytes.subarray(at + 4, at + 16);
  }
  return undefined;
}

/** Without a directory, the members are found by their own headers, one after the other. */
async function recoverEntries(content: Seekable): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (let position = 0; entries.length < MAX_RECOVERED_MEMBERS; ) {
    const local = await content.read(position, Buffer.alloc(1024));
    if (local.length < 30 || local.readUInt32LE(0) !== LOCAL_HEADER) break;
    const [flags, nameEnd] = [local.readUInt16LE(6), 30 + local.readUInt16LE(26)];
    const start = position + nameEnd + local.readUInt16LE(28);
    if (start >= content.size) break;
    const sums = flags & HAS_DESCRIPTOR ? await findDescriptor(content, start) : local.subarray(14);
    const [checksum = 0, packedSize = Number.POSITIVE_INFINITY, size = 0] = [0, 4, 8].map((at) =>
      sums?.readUInt32LE(at),
    );
    const [name, method, encrypted] = [local.toString("utf8", 30, nameEnd), local.readUInt16LE(8), (flags & 1) === 1];
    const isCutOff = start + packedSize > content.size;
    entries.push({ name, method, encrypted, position, checksum, packedSize, size, isCutOff });
    position = start + packedSize + (flags & HAS_DESCRIPTOR ? 16 : 0);
    if (isCutOff) break;
  }
  return entries;
}

async function directoryEntries(content: Seekable): Promise<Entry[]> {
  const tail = await content.read(Math.max(0, content.size - MAX_TAIL_BYTES), Buffer.alloc(MAX_TAIL_BYTES));
  const end = tail.lastIndexOf(END);
  if (end < 0 || end + 22 > tail.length) throw new Error("its directory is missing");
  const wide = tail.lastIndexOf(END_64, end);
  const [length, start] =
    wide >= 0 && end - wide === 76
      ? [Number(tail.readBigUInt64LE(wide + 40)), Number(tail.readBigUInt64LE(wide + 48))]
      : [tail.readUInt32LE(end + 12), tail.readUInt32LE(end + 16)];
  if (length > MAX_DIRECTORY_BYTES) throw new Error("its directory is larger than 20 MB");
  const directory = await content.read(start, Buffer.alloc(length));
  const entries: Entry[] = [];
  for (let at = 0; at < length; ) {
    const [half, word] = [
      (offset: number): number => directory.readUInt16LE(at + offset),
      (offset: number): number => directory.readUInt32LE(at + offset),
    ];
    if (word(0) !== ENTRY) throw new Error("its directory is corrupt");
    const extra = at + 46 + half(28);
    const name = directory.toString("utf8", at + 46, extra);
    const entry = {
      name,
      encrypted: (half(8) & 1) === 1,
      method: half(10),
      checksum: word(16),
      packedSize: word(20),
      size: word(24),
      position: word(42),
    };
    entries.push(widened(entry, directory.subarray(extra, extra + half(30))));
    at = extra + half(30) + half(32);
  }
  return entries;
}

async function readEntries(content: Seekable, onCutOff?: () => void): Promise<Entry[]> {
  try {
    return await directoryEntries(content);
  } catch (error) {
    const recovered = onCutOff ? await recoverEntries(content) : [];
    if (recovered.length === 0) throw error;
    onCutOff?.();
    return recovered;
  }
}

async function* packedBytes(
  open: () => Promise<Seekable>,
  { name, position, packedSize }: Entry,
): AsyncGenerator<Buffer> {
  const content = await open();
  try {
    const local = await content.read(position, Buffer.alloc(30 + Buffer.byteLength(name)));
    if (/^[ -~]*$/.test(name) && local.toString("utf8", 30) !== name)
      throw new Error("it is not where the directory says");
    const start = position + 30 + local.readUInt16LE(26) + local.readUInt16LE(28);
    for (let done = 0; done < Math.min(packedSize, content.size); done += READ_BYTES) {
      yield await content.read(start + done, Buffer.allocUnsafe(Math.min(READ_BYTES, packedSize - done)));
    }
  } finally {
    await content.close();
  }
}

async function* memberBytes(open: () => Promise<Seekable>, entry: Entry, file: string): AsyncGenerator<Uint8Array> {
  if (entry.encrypted || (entry.method !== STORED && entry.method !== DEFLATED)) {
    throw new WattomataError(`${entry.name} is encrypted, or packed with another method than deflate`, {
      place: { file },
      nextStep: "Unpack the file, or pack it again as a plain zip.",
    });
  }
  let [size, checksum] = [0, 0];
  try {
    const packed = packedBytes(open, entry);
    const settings = { chunkSize: READ_BYTES, finishFlush: entry.isCutOff ? constants.Z_SYNC_FLUSH : undefined };
    const pieces = entry.method === STORED ? packed : pipeline(packed, createInflateRaw(settings), () => {});
    if (entry.isCutOff) return yield* pieces;
    for await (const piece of pieces as AsyncIterable<Buffer>) {
      [size, checksum] = [size + piece.length, crc32(piece, checksum)];
      if (size > entry.size || (size === entry.size && checksum !== entry.checksum)) break;
      yield piece;
    }
  } catch (error) {
    throw error instanceof WattomataError ? error : damaged(file, `${entry.name}: ${messageOf(error)}`);
  }
  if (size !== entry.size || checksum !== entry.checksum)
    throw damaged(file, `${entry.name} fails its checksum, so any part of it may be wrong`);
}

/** The files in a zip, by name. With `onCutOff`, one whose end is missing or damaged gives what it has, and else it is an error. */
export async function readZip(
  file: string,
  open: () => Promise<Seekable>,
  onCutOff?: () => void,
): Promise<Map<string, ZipMember>> {
  const content = await open();
  const entries = await readEntries(content, onCutOff)
    .catch((error) =>
      Promise.reject(damaged(file, error instanceof RangeError ? "its directory is not whole" : messageOf(error))),
    )
    .finally(content.close);
  return new Map(
    entries
      .filter(({ name }) => !name.endsWith("/") && !name.startsWith("__MACOSX/"))
      .map((entry) => [
        entry.name,
        {
          name: `${file} (${entry.name})`,
          size: entry.size,
          isCutOff: () => entry.isCutOff === true,
          read: () => memberBytes(open, entry, file),
        },
      ]),
  );
}
