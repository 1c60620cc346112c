import { Readable } from "node:stream";
import { createTarDecoder } from "modern-tar";
import type { ByteSource } from "../../../core/byte-source.js";
import { messageOf, WattomataError } from "../../../core/errors.js";

export interface TarMember {
  name: string;
  /** Missing if it was not wanted. */
  bytes?: Buffer;
}

const MAX_MEMBER_BYTES = 1e9;
const MAX_MEMBERS = 100_000;

async function contentOf(body: AsyncIterable<Uint8Array>, size: number): Promise<Buffer> {
  const bytes = Buffer.allocUnsafeSlow(size);
  let filled = 0;
  for await (const piece of body) {
    bytes.set(piece, filled);
    filled += piece.length;
  }
  if (filled < size) throw new Error("a member is not whole");
  return bytes;
}

/** The files of a tar, one at a time and in memory. Nothing is ever unpacked to the disk. */
export async function* tarMembers(
  source: ByteSource,
  wanted: (name: string, size: number) => boolean,
): AsyncGenerator<TarMember> {
  const place = { file: source.name };
  const entries = Readable.toWeb(Readable.from(source.read(), { highWaterMark: 1 })).pipeThrough(
    createTarDecoder({ strict: true }),
  );
  let count = 0;
  try {
    for await (const { header, body } of entries) {
      const { name, size, type } = header;
      if (size > MAX_MEMBER_BYTES || ++count > MAX_MEMBERS) {
        throw new WattomataError(`${name} is beyond the limits of 1 GB a member and 100,000 members`, {
          place,
          nextStep: "Split the benchmark.",
        });
      }
      const bytes = type === "file" && wanted(name, size) ? await contentOf(body, size) : undefined;
      if (!bytes) await body.cancel();
      if (type === "file") yield { name, bytes };
    }
  } catch (error) {
    if (error instanceof WattomataError) throw error;
    throw new WattomataError(`the tar data is damaged or cut off (${messageOf(error)})`, {
      place,
      nextStep: "Copy or pack the file again.",
    });
  }
}
