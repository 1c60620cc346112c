import { at } from "../../core/arrays.js";
import type { ByteSource } from "../../core/byte-source.js";
import { WattomataError } from "../../core/errors.js";
import { openFile } from "../../core/seekable.js";
import { COLOUR_CODES, decodeLines, encodingOf } from "../../core/text.js";
import { formatCount } from "../../core/units.js";
import type { TraceInput } from "./input.js";
import type { Warn } from "./warnings.js";

export const LF = 0x0a;
const CR = 0x0d;
const BYTE_ORDER_MARK = Buffer.from("\uFEFF");
const ESCAPE = 0x1b;
const [HEAD_LINES, HEAD_BYTES] = [1000, 200_000];
const BLOCK_BYTES = 1 << 18;
const MAX_LINE_BYTES = 1 << 14;
/** Beyond this share of corrupt lines, the file is not what its first lines suggested. */
const MAX_CORRUPT_SHARE = 0.2;
const TOLERATED_CORRUPT_LINES = 5;

/** Lines that each end in LF, in UTF-8 or a single-byte code page. */
export interface LineBlock {
  /** The next block overwrites them. */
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

/**
 * A plain file is read into two buffers in turn, which saves the system a fresh page for every 4 kB. One is filled
 * while the other is parsed.
 */
async function* filePieces(path: string): AsyncGenerator<Buffer> {
  const file = await openFile(path);
  const buffers = [Buffer.allocUnsafe(BLOCK_BYTES), Buffer.allocUnsafe(BLOCK_BYTES)];
  const readPiece = (index: number): Promise<Buffer> => {
    const piece = file.read(index * BLOCK_BYTES, at(buffers, index % 2));
    // A failure must wait until the piece is asked for.
    piece.catch(() => {});
    return piece;
  };
  try {
    for (let index = 0, next = readPiece(0); index * BLOCK_BYTES < file.size; index++) {
      const piece = await next;
      next = readPiece(index + 1);
      yield piece;
    }
  } finally {
    await file.close();
  }
}

/** What turns a text that starts with `first` into bytes in which ASCII stands as it is. */
function recoderFor(first: Buffer): (piece: Buffer) => Buffer {
  const encoding = encodingOf(first);
  if (encoding === "utf-8") return (piece) => piece;
  const decoder = new TextDecoder(encoding);
  return (piece) => Buffer.from(decoder.decode(piece, { stream: true }));
}

/** The next piece may overwrite the one before. */
async function* plainPieces(source: ByteSource & Pick<TraceInput, "path">): AsyncGenerator<Buffer> {
  let recode: ((piece: Buffer) => Buffer) | undefined;
  let endsInCr: boolean | undefined;
  for await (const raw of source.path === undefined ? evenPieces(source) : filePieces(source.path)) {
    recode ??= recoderFor(raw);
    let piece = recode(raw);
    while (endsInCr === undefined && piece.subarray(0, 3).equals(BYTE_ORDER_MARK)) piece = piece.subarray(3);
    endsInCr ??= piece.includes(CR) && !piece.subarray(0, -1).includes(LF);
    yield endsInCr ? Buffer.from(piece.map((byte) => (byte === CR ? LF : byte))) : piece;
  }
}

/** A terminal's log keeps the escape sequences that coloured it. */
function withoutColours(bytes: Buffer): Buffer {
  return bytes.includes(ESCAPE) ? Buffer.from(bytes.toString("latin1").replace(COLOUR_CODES, ""), "latin1") : bytes;
}

function checkLength(line: Uint8Array | string, file: string): void {
  if (line.length <= MAX_LINE_BYTES) return;
  throw new WattomataError("a line is longer than the limit of 16 KiB", {
    place: { file },
    nextStep: "Check that this is the right file, with one sample a line.",
  });
}

/** A text of any length and common encoding, in blocks of whole lines. */
export async function* lineBlocks(source: ByteSource): AsyncGenerator<LineBlock> {
  let rest: Buffer = Buffer.alloc(0);
  let block = Buffer.alloc(0);
  for await (const piece of plainPieces(source)) {
    const end = piece.lastIndexOf(LF) + 1;
    if (block.length < rest.length + end) block = Buffer.allocUnsafe(2 * (rest.length + end));
    if (end > 0)
      yield {
        bytes: withoutColours(block.subarray(0, rest.copy(block) + piece.copy(block, rest.length, 0, end))),
        unterminated: false,
      };
    rest = Buffer.concat(end > 0 ? [piece.subarray(end)] : [rest, piece]);
    checkLength(rest, source.name);
  }
  // DOS programs end a file with Ctrl-Z.
  const last = withoutColours(rest.at(-1) === 0x1a ? rest.subarray(0, -1) : rest);
  // What is left of a line in cut-off packed data may look whole.
  if (/\S/.test(last.toString()) && !source.isCutOff?.())
    yield { bytes: Buffer.concat([last, Buffer.of(LF)]), unterminated: last.at(-1) !== CR };
}

/** A block's lines, up to `maxLines`, without the zero bytes that a serial port may add. */
function linesOf(bytes: Buffer, maxLines?: number): string[] {
  return decodeLines(bytes.subarray(0, -1))
    .split("\n", maxLines)
    .map((line) => line.replace(/[\r\0]/g, ""));
}

/** The first lines of a text, by which its layout is recognised. */
export async function headLines(source: ByteSource): Promise<string[]> {
  const lines: string[] = [];
  let size = 0;
  for await (const { bytes } of lineBlocks(source)) {
    for (const line of linesOf(bytes, HEAD_LINES - lines.length)) {
      checkLength(line, source.name);
      lines.push(line);
      size += line.length;
      if (lines.length === HEAD_LINES || size > HEAD_BYTES) return lines;
    }
  }
  return lines;
}

/**
 * The text that a rewriter makes of each line, and at the end of none. It may remember lines, so each reading gets a
 * new one. Where the last line has no end, its text has none.
 */
export function rewritten(source: ByteSource, newRewriter: () => (line?: string) => string): ByteSource {
  return {
    name: source.name,
    async *read(): AsyncGenerator<Uint8Array> {
      const rewrite = newRewriter();
      for await (const { bytes, unterminated } of lineBlocks(source)) {
        const text = linesOf(bytes)
          .map((line) => rewrite(line))
          .join("");
        if (unterminated) return yield Buffer.from((text + rewrite()).trimEnd());
        yield Buffer.from(text);
      }
      yield Buffer.from(rewrite());
    },
  };
}

export function reportCorruptLines(file: string, corrupt: number, firstLine: number, rows: number, warn: Warn): void {
  if (corrupt === 0) return;
  const place = { file, line: firstLine };
  if (corrupt > Math.max(TOLERATED_CORRUPT_LINES, MAX_CORRUPT_SHARE * (rows + corrupt))) {
    throw new WattomataError(`${formatCount(corrupt, "line")} cannot be read, and this is the first`, {
      place,
      nextStep: "Check that all rows have the same columns, separator and decimal mark.",
    });
  }
  const message =
    corrupt === 1
      ? "1 corrupt line is left out"
      : `${formatCount(corrupt, "corrupt line")} are left out, and this is the first`;
  warn({ code: "corrupt-lines", message, place, nextStep: "Check how the file was recorded or copied." });
}

export function reportCutLine(file: string, warn: Warn): void {
  warn({
    code: "cut-off",
    message: "the last line is cut off, and is left out",
    place: { file },
    nextStep: "If it is whole, end it with a line break.",
  });
}
