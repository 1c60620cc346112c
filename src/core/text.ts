import { isUtf8 } from "node:buffer";
import { fileSource, readAll, startsWith } from "./byte-source.js";
import { WattomataError } from "./errors.js";

export type Encoding = "utf-8" | "utf-16le" | "utf-16be";

/** Just below the longest string that Node can hold. */
const MOST_TEXT_BYTES = 500e6;
const SNIFFED_BYTES = 512;

/** The encoding of a text that starts with `head`: by its byte-order mark, or by where its zero bytes stand. */
export function encodingOf(head: Uint8Array): Encoding {
  if (startsWith(head, [0xff, 0xfe])) return "utf-16le";
  if (startsWith(head, [0xfe, 0xff])) return "utf-16be";
  const sample = head.subarray(0, SNIFFED_BYTES);
  const mostlyZero = (parity: number): boolean =>
    sample.filter((byte, index) => byte === 0 && index % 2 === parity).length > sample.length / 3;
  if (mostlyZero(0) === mostlyZero(1)) return "utf-8";
  return mostlyZero(1) ? "utf-16le" : "utf-16be";
}

/** Text with LF line ends and no byte-order mark. Bytes that are not UTF-8 are read as Windows-1252. */
export function decodeText(bytes: Uint8Array, file: string): string {
  const encoding = encodingOf(bytes);
  const text = new TextDecoder(encoding === "utf-8" && !isUtf8(bytes) ? "windows-1252" : encoding).decode(bytes);
  if (text.includes("\0")) {
    const packed = startsWith(bytes, [0x50, 0x4b, 3, 4]);
    throw new WattomataError(packed ? "this is a zip archive or a spreadsheet, not text" : "this is not a text file", {
      place: { file },
      nextStep: "Save it as plain text or CSV, in UTF-8 or UTF-16.",
    });
  }
  // DOS programs end a file with Ctrl-Z.
  return (text.endsWith("\x1a") ? text.slice(0, -1) : text).replace(/^\uFEFF+/, "").replace(/\r+\n|\r/g, "\n");
}

/** A text file in any common encoding, also packed with gzip or xz. */
export async function readText(file: string, mostBytes: number = MOST_TEXT_BYTES): Promise<string> {
  return decodeText(await readAll(fileSource(file), mostBytes), file);
}
