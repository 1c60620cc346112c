import { at } from "../../../core/arrays.js";
import type { ByteSource } from "../../../core/byte-source.js";
import { splitCells } from "../../../core/table/cells.js";
import type { Layout } from "../../../core/table/layout.js";
import { looksCutShort } from "../../../core/values.js";
import { LF, lineBlocks, reportCorruptLines, reportCutLine } from "../lines.js";
import type { Warn } from "../warnings.js";
import { type ScannedRows, Scanner, type ScanRequest } from "./scanner.js";

const RECENT_BYTES = 16_384;

/** Whether a last line without a line end stops within its last number, going by the lines before it. */
function isCutShort(last: Buffer, before: Buffer, layout: Layout, { columns }: ScanRequest): boolean {
  const cells = splitCells(last.toString(), layout.separator);
  const position = cells.length - 1;
  if (!columns.some((column) => column.position === position)) return false;
  const recent = before.subarray(-RECENT_BYTES).toString().split("\n").slice(0, -1);
  const earlier = recent.map((line) => splitCells(line, layout.separator)[position] ?? "");
  return looksCutShort(at(cells, position), earlier);
}

/** Takes up to `count` lines off the front, and says how many are still to be taken. */
function skipLines(bytes: Buffer, count: number): [rest: Buffer, left: number] {
  let start = 0;
  let left = count;
  for (; left > 0 && start < bytes.length; left--) start = bytes.indexOf(LF, start) + 1;
  return [bytes.subarray(start), left];
}

/** The wanted columns of a table, block by block. */
export async function* scanTable(
  source: ByteSource,
  layout: Layout,
  wanted: ScanRequest,
  warn: Warn,
): AsyncGenerator<ScannedRows> {
  const scanner = new Scanner(layout, wanted);
  let above = layout.preamble.length;
  let previous: Buffer = Buffer.alloc(0);
  let rows = 0;
  for await (const block of lineBlocks(source)) {
    const [bytes, left] = skipLines(block.bytes, above);
    const corrupt = scanner.corruptLines;
    const scanned = scanner.scan(bytes);
    const isCut = (): boolean =>
      scanned.count > 0 ? isCutShort(bytes, previous, layout, wanted) : /^[\s"+-]*\d/.test(bytes.toString());
    if (block.unterminated && (scanner.corruptLines > corrupt || isCut())) {
      scanner.corruptLines = corrupt;
      reportCutLine(layout.file, warn);
    } else if (scanned.count > 0) yield scanned;
    [above, previous, rows] = [left, bytes, rows + scanned.count];
  }
  reportCorruptLines(layout.file, scanner.corruptLines, scanner.firstCorruptLine, rows, warn);
}
