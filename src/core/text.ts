import { isUtf8 } from "node:buffer";
import { fileSource, readAll, startsWith } from "./byte-source.js";
import { WattomataError } from "./errors.js";
import type { KnownWarning } from "./observer.js";

export type Encoding = "utf-8" | "utf-16le" | "utf-16be";

/** Just below the longest string that Node can hold. */
export const MAX_TEXT_BYTES = 500e6;
/** The control sequences of ECMA-48, with which programs colour a terminal. */
export const COLOUR_CODES = new RegExp(`${"\x1b"}\\[[\\d;?]*[A-Za-z]`, "g");

const SNIFFED_BYTES = 512;
const FROM_NON_ASCII = /[\x80-\xff].*/g;
/**
 * Western words have few accented letters in a row, and ASCII ones beside them. Shift JIS begins its kana with the
 * bytes 81 to 83. Signs alone, such as a rule of dots, are no word.
 */
const GARBLED =
  /(?=[\x80-\xbf]{0,19}[\xc0-\xff])(?:[\x80-\xff]{5,20}|(?<![a-z\x80-\xff])[\x80-\xff]{3,4}(?![a-z]))|(?:[\x81-\x83‚ƒ][^\n]){2,10}/i;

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

/** UTF-8, and Windows-1252 in the lines that are not that. So noise from a serial port spoils only its own line. */
export function decodeLines(bytes: Uint8Array): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (isUtf8(buffer)) return buffer.toString();
  const western = new TextDecoder("windows-1252");
  const decodeLine = (line: Buffer): string => (isUtf8(line) ? line.toString() : western.decode(line));
  return buffer.toString("latin1").replace(FROM_NON_ASCII, (rest) => decodeLine(Buffer.from(rest, "latin1")));
}

/** The first stretch of `text` that looks like another script's code page, read as Windows-1252. */
export function codePageWarning(text: string, file: string): KnownWarning<"code-page"> | undefined {
  const match = GARBLED.exec(text);
  if (!match) return undefined;
  return {
    code: "code-page",
    message: `"${match[0].replace(/\p{Cc}/gu, "?")}" looks like Cyrillic, Asian or other text that was not saved as UTF-8, and names with it are garbled`,
    place: { file, line: text.slice(0, match.index).split("\n").length },
    nextStep: "Save the file as UTF-8.",
  };
}

/** Text with LF line ends and no byte-order mark. */
export function decodeText(bytes: Uint8Array, file: string): string {
  const encoding = encodingOf(bytes);
  const text = encoding === "utf-8" ? decodeLines(bytes) : new TextDecoder(encoding).decode(bytes);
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
export async function readText(file: string, maxBytes: number = MAX_TEXT_BYTES): Promise<string> {
  return decodeText(await readAll(fileSource(file), maxBytes), file);
}
