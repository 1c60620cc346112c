import type { ByteSource } from "../../../core/byte-source.js";
import { decodeLines } from "../../../core/text.js";
import { lineBlocks } from "../../trace/lines.js";

/** A terminal's escape sequences (ECMA-48), also as tools spell them out, and other control characters. */
const CONTROLS = /(?:[^\P{Cc}\n\r\t]|␛|\^\[)\[[\d;?]{0,20}[A-Za-z]|[^\P{Cc}\n\t]/gu;

/** A log's lines without colours, many at a time. */
export async function* logLines(source: ByteSource): AsyncGenerator<string[]> {
  for await (const { bytes } of lineBlocks(source)) {
    yield decodeLines(bytes.subarray(0, -1)).replace(CONTROLS, "").split("\n");
  }
}
