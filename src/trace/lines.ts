import type { ByteSource } from "../core/byte-source.js";
import { WattomataError } from "../core/errors.js";
import { encodingOf } from "../core/text.js";

export const LF = 0x0a;
export const CR = 0x0d;
const BYTE_ORDER_MARK = Buffer.from("\uFEFF");
const BLOCK_BYTES = 1 << 20;
const MOST_LINE_BYTES = 1 << 20;

/** Lines that each end in LF, in UTF-8 or a single-byte code page. */
export interface LineBlock {
  bytes: Buffer;
  /** This is the last line alone, and the file has no line end after it, so it may be cut off. */
  unterminated: boolean;
}

/** Pieces of about one size, however the source cuts them. */
async function* evenPieces(source: ByteSource): AsyncGenerator<Buffer> {
  let gathered: Uint8Array[] = [];
  let size = 0;
  for await (const piece of source.read()) {
    for (let start = 0; start < piece.length; start += BLOCK_BYTES) {
      const part = Buffer.from(piece.buffer, piece.byteOffset + start, Math.min(BLOCK_BYTES, piece.length - start));
      gathered.push(part);
      size += part.length;
      if (size < BLOCK_BYTES / 2) continue;
      yield gathered.length === 1 ? part : Buffer.concat(gathered);
      [gathered, size] = [[], 0];
    }
  }
  if (size > 0) yield Buffer.concat(gathered);
}

/** What turns a text that starts with `first` into bytes in which ASCII stands as it is. */
function recoderFor(first: Buffer): (piece: Buffer) => Buffer {
  const encoding = encodingOf(first);
  if (encoding === "utf-8") return (piece) => piece;
  const decoder = new TextDecoder(encoding);
  return (piece) => Buffer.from(decoder.decode(piece, { stream: true }));
}

async function* plainPieces(source: ByteSource): AsyncGenerator<Buffer> {
  let recode: ((piece: Buffer) => Buffer) | undefined;
  let endsInCr: boolean | undefined;
  for await (const raw of evenPieces(source)) {
    recode ??= recoderFor(raw);
    let piece = recode(raw);
    while (endsInCr === undefined && piece.subarray(0, 3).equals(BYTE_ORDER_MARK)) piece = piece.subarray(3);
    endsInCr ??= piece.includes(CR) && !piece.subarray(0, -1).includes(LF);
    yield endsInCr ? Buffer.from(piece.map((byte) => (byte === CR ? LF : byte))) : piece;
  }
}

/** A text of any length and common encoding, in blocks of whole lines. */
export async function* lineBlocks(source: ByteSource): AsyncGenerator<LineBlock> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const piece of plainPieces(source)) {
    const end = piece.lastIndexOf(LF) + 1;
    if (end > 0) yield { bytes: Buffer.concat([rest, piece.subarray(0, end)]), unterminated: false };
    rest = end > 0 ? piece.subarray(end) : Buffer.concat([rest, piece]);
    if (rest.length > MOST_LINE_BYTES) {
      throw new WattomataError("a line is longer than the limit of 1 MiB", {
        place: { file: source.name },
        nextStep: "Check that this is the right file, with one sample a line.",
      });
    }
  }
  // DOS programs end a file with Ctrl-Z.
  const last = rest.at(-1) === 0x1a ? rest.subarray(0, -1) : rest;
  if (last.length > 0) yield { bytes: Buffer.concat([last, Buffer.of(LF)]), unterminated: last.at(-1) !== CR };
}
