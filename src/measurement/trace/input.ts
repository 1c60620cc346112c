import { stat } from "node:fs/promises";
import { type ByteSource, fileSource, memorySource, readAll } from "../../core/byte-source.js";
import { openBytes, openFile, type Seekable } from "../../core/seekable.js";
import { COLOUR_CODES, encodingOf } from "../../core/text.js";
import { readZip } from "../../core/zip.js";
import type { Members } from "./files.js";
import type { Warn } from "./warnings.js";

const HEAD_BYTES = 4096;
/** For what must be read at any position, or more than once, and is not a plain file. */
const MAX_BYTES_IN_MEMORY = 1e9;

/** A file or an archive's member, with the first bytes by which its format is recognised. */
export interface TraceInput extends ByteSource {
  head: Buffer;
  /** Set if the content lies on the disk as it is, without compression. */
  path?: string;
  /** Set if it is a file, so that those beside it can be found. */
  location?: string;
}

export async function headOf(source: ByteSource, bytes: number = HEAD_BYTES): Promise<Buffer> {
  let head = Buffer.alloc(0);
  for await (const piece of source.read()) {
    head = Buffer.concat([head, piece.subarray(0, bytes - head.length)]);
    if (head.length === bytes) break;
  }
  return head;
}

function warnOfCutPacking(file: string, warn: Warn): void {
  warn({
    code: "cut-off",
    message: "the end of the packed file is missing or damaged, and it is read as far as it goes",
    place: { file },
    nextStep: "If the rest matters, copy or save the file again.",
  });
}

/** With `warn`, a packed file that is cut off gives what it has. */
export async function openInput(from: string | ByteSource, warn?: Warn): Promise<TraceInput> {
  if (typeof from !== "string")
    return {
      name: from.name,
      read: () => from.read(),
      isCutOff: () => from.isCutOff?.() ?? false,
      head: await headOf(from),
    };
  const source = fileSource(from, warn && (() => warnOfCutPacking(from, warn)));
  const status = await stat(from).catch(() => undefined);
  // A pipe gives its content only once.
  if (status && !status.isFile()) return openInput(memorySource(from, await readAll(source, MAX_BYTES_IN_MEMORY)));
  const head = await headOf(source);
  const file = await openFile(from);
  const stored = await file.read(0, Buffer.alloc(HEAD_BYTES)).finally(file.close);
  return { ...source, head, location: from, path: stored.equals(head) ? from : undefined };
}

/** A way to open `input` for reading at any position, as often as needed. */
export async function seekable(input: TraceInput): Promise<() => Promise<Seekable>> {
  const { path } = input;
  if (path !== undefined) return () => openFile(path);
  const bytes = await readAll(input, MAX_BYTES_IN_MEMORY);
  return () => openBytes(bytes);
}

export async function zipMembers(input: TraceInput, warn: Warn): Promise<Members> {
  return readZip(input.name, await seekable(input), () => warnOfCutPacking(input.name, warn));
}

/** Text from a serial port may hold a few stray bytes. One byte in nine of packed or binary data is a control code. */
export function isText({ head }: TraceInput): boolean {
  const text = new TextDecoder(encodingOf(head)).decode(head).replace(COLOUR_CODES, "");
  return (text.match(/[^\P{Cc}\t\n\r]/gu)?.length ?? 0) <= 4 + text.length / 25;
}

export const isTar = ({ head }: TraceInput): boolean => head.toString("latin1", 257, 262) === "ustar";
