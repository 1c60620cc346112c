// Zip, by PKWARE's APPNOTE. It is read here because members must be streamed, found by the central directory, and checked.
import { pipeline } from "node:stream";
import { crc32, createInflateRaw } from "node:zlib";
import type { ByteSource } from "../../../core/byte-source.js";
import { messageOf, WattomataError } from "../../../core/errors.js";
import { type Seekable, seekable, type TraceInput } from "../input.js";

interface Entry {
  name: string;
  encrypted: boolean;
  method: number;
  checksum: number;
  size: number;
  packedSize: number;
  position: number;
}

const END = Buffer.from("PK\x05\x06");
const END_64 = Buffer.from("PK\x06\x06");
const ENTRY = 0x02014b50;
const [STORED, DEFLATED] = [0, 8];
const IN_EXTRA_FIELD = 0xffffffff;
const MAX_TAIL_BYTES = 66_000;
const MAX_DIRECTORY_BYTES = 20e6;
const READ_BYTES = 1 << 20;

export const isZip = ({ head }: TraceInput): boolean => head.toString("latin1", 0, 4) === "PK\x03\x04";

function damaged(file: string, cause: string): WattomataError {
  return new WattomataError(`the zip data is damaged or cut off (${cause})`, {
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

async function readEntries(content: Seekable): Promise<Entry[]> {
  const tail = await content.read(Math.max(0, content.size - MAX_TAIL_BYTES), Buffer.alloc(MAX_TAIL_BYTES));
  const end = tail.lastIndexOf(END);
  if (end < 0) throw new Error("its directory is missing");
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
    if (word(0) !== ENTRY) throw new Error("its directory is not sound");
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
    const pieces =
      entry.method === STORED ? packed : pipeline(packed, createInflateRaw({ chunkSize: READ_BYTES }), () => {});
    for await (const piece of pieces as AsyncIterable<Buffer>) {
      [size, checksum] = [size + piece.length, crc32(piece, checksum)];
      if (size > entry.size || (size === entry.size && checksum !== entry.checksum)) break;
      yield piece;
    }
  } catch (error) {
    throw error instanceof WattomataError ? error : damaged(file, `${entry.name}: ${messageOf(error)}`);
  }
  if (size !== entry.size || checksum !== entry.checksum) throw damaged(file, `${entry.name} fails its checksum`);
}

/** The files in a zip, by name. */
export async function readZip(input: TraceInput): Promise<Map<string, ByteSource>> {
  const open = await seekable(input);
  const content = await open();
  const entries = await readEntries(content)
    .catch((error) =>
      Promise.reject(
        damaged(input.name, error instanceof RangeError ? "its directory is not whole" : messageOf(error)),
      ),
    )
    .finally(content.close);
  return new Map(
    entries
      .filter(({ name }) => !name.endsWith("/") && !name.startsWith("__MACOSX/"))
      .map((entry) => [
        entry.name,
        { name: `${input.name} (${entry.name})`, read: () => memberBytes(open, entry, input.name) },
      ]),
  );
}
