import { createReadStream } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { constants, createGunzip } from "node:zlib";
import { explainFileError, messageOf, WattomataError } from "./errors.js";
import { formatQuantity } from "./units.js";

/** Bytes that can be read from their start any number of times: a file, or a member of an archive. */
export interface ByteSource {
  /** The name that messages give. */
  name: string;
  /** The content, with gzip or xz compression taken off. */
  read(): AsyncIterable<Uint8Array>;
  /** After a reading: whether the packing shows that the end is missing. */
  isCutOff?(): boolean;
}

const READ_SIZE = 1 << 20;
const GZIP_MAGIC = [0x1f, 0x8b];
const XZ_MAGIC = [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0x00];
/** A stream ends so, perhaps before padding. */
const XZ_FOOTER = /YZ\0*$/;

export function startsWith(bytes: Uint8Array, magic: readonly number[]): boolean {
  return magic.every((byte, index) => bytes[index] === byte);
}

class PackedDataCutOff extends WattomataError {}

async function* unpack(name: string, packed: Readable, mayBeCutOff = false): AsyncGenerator<Uint8Array> {
  const pieces: AsyncIterableIterator<Uint8Array> = packed[Symbol.asyncIterator]();
  let compression: string | undefined;
  let lacksXzFooter = false;
  try {
    const first = await pieces.next();
    if (first.done) return;
    const whole = async function* (): AsyncGenerator<Uint8Array> {
      let last = first.value;
      yield last;
      for await (last of pieces) yield last;
      lacksXzFooter = compression === "xz" && !XZ_FOOTER.test(String.fromCharCode(...last.subarray(-64)));
    };
    if (startsWith(first.value, GZIP_MAGIC)) {
      compression = "gzip";
      const finishFlush = mayBeCutOff ? constants.Z_SYNC_FLUSH : undefined;
      yield* pipeline(whole(), createGunzip({ chunkSize: READ_SIZE, finishFlush }), () => {});
    } else if (startsWith(first.value, XZ_MAGIC)) {
      compression = "xz";
      const { default: xz } = await import("xz-decompress");
      yield* new xz.XzReadableStream(Readable.toWeb(Readable.from(whole())));
    } else yield* whole();
  } catch (error) {
    const explained = explainFileError(error, name);
    if (explained !== error || !compression) throw explained;
    if (lacksXzFooter && mayBeCutOff) return;
    const isCutOff = lacksXzFooter || (error instanceof Error && "code" in error && error.code === "Z_BUF_ERROR");
    throw new (isCutOff ? PackedDataCutOff : WattomataError)(
      `the ${compression} data is damaged or cut off (${messageOf(error)})`,
      {
        place: { file: name },
        nextStep: "Copy or pack the file again.",
      },
    );
  } finally {
    packed.destroy();
  }
}

/** With `onCutOff`, packed data that lacks its end gives what it has. */
function sourceOf(name: string, packed: () => Readable, onCutOff?: () => void): ByteSource {
  let isCutOff = false;
  return {
    name,
    isCutOff: () => isCutOff,
    async *read(): AsyncGenerator<Uint8Array> {
      let given = 0;
      try {
        for await (const piece of unpack(name, packed())) {
          given += piece.length;
          yield piece;
        }
      } catch (error) {
        if (!onCutOff || !(error instanceof PackedDataCutOff)) throw error;
        isCutOff = true;
        onCutOff();
        // The failed stream has dropped what it had buffered, so a second one supplies that.
        for await (const piece of unpack(name, packed(), true)) {
          if (given < piece.length) yield piece.subarray(Math.max(0, given));
          given -= piece.length;
        }
      }
    },
  };
}

export function fileSource(path: string, onCutOff?: () => void): ByteSource {
  return sourceOf(path, () => createReadStream(path, { highWaterMark: READ_SIZE }), onCutOff);
}

export function memorySource(name: string, bytes: Uint8Array): ByteSource {
  return sourceOf(name, () => Readable.from([bytes]));
}

/** The whole content. It stops at `maxBytes`, so that a small archive cannot fill the memory. */
export async function readAll(source: ByteSource, maxBytes: number): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  let size = 0;
  for await (const piece of source.read()) {
    size += piece.length;
    if (size > maxBytes) {
      throw new WattomataError(`the content is larger than the limit of ${formatQuantity(maxBytes, "B")}`, {
        place: { file: source.name },
        nextStep: "Check that this is the right file, or split it.",
      });
    }
    pieces.push(piece);
  }
  return Buffer.concat(pieces);
}
