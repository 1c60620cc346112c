// The separator and the header of any table: each separator is tried, and the one that reads best is taken.
import { sum } from "../statistics.js";
import { isReading } from "./cells.js";
import { declaredSeparator, SEPARATORS } from "./dialect.js";
import { type HeadLine, headOfTable, type RowContent, type TableHead } from "./head.js";
import { findHeader, fitsRows, type Header } from "./header.js";
import { cellTimestamp } from "./timestamps.js";

export interface TableShape {
  separator: string;
  header?: Header;
  /** From 0. */
  firstDataLine: number;
  /** A row of the commonest kind. */
  usual: string[];
}

/** Text has blanks and commas of its own, so only numbers show aligned columns, or one column with decimal commas. */
function isCredibleForText(head: TableHead, { header, firstDataLine }: TableShape): boolean {
  const { separator, usual } = head;
  if (separator !== " " && usual.length > 1) return true;
  if (usual.some((cell) => /[,;|]$/.test(cell))) return false;
  // `250 kbps` below `rate` is a row of one column, and no header of two.
  const isHeaderLikeRows = header?.names.map(head.isReading).join() === usual.map(head.isReading).join();
  if (usual.length > 1 && isHeaderLikeRows && head.rows[0]?.cells.length === 1) return false;
  const isFull = ({ index, cells }: HeadLine): boolean =>
    index < firstDataLine || (cells.length === usual.length && cells.some(head.isReading));
  return (
    usual.some(head.isReading) && head.rows.every(isFull) && (usual.length > 1 || !header?.names[0]?.includes(","))
  );
}

/** The right separator gives rows of one kind that fit the header, and makes readings of most of a row. */
function scoreOf(head: TableHead, shape: TableShape): number {
  const { usual, header } = shape;
  const hasText = head.content === "any";
  if (hasText && !isCredibleForText(head, shape)) return 0;
  // In `1, 2, 3` the blanks only follow the separator, though `1,` passes for a number with a decimal comma.
  if (head.separator === " " && usual.length > 1 && usual.slice(0, -1).every((cell) => cell.endsWith(","))) return 0;
  const length = (cells: string[]): number => sum(cells.map((cell) => cell.length));
  // `10:00,1` is more often two cells than minutes and seconds.
  const read = length(usual.filter((cell) => head.isReading(cell) && !cellTimestamp(cell)?.isShort)) / length(usual);
  const isNamed = header && fitsRows(header.names, usual) && !header.names.every(head.isReading);
  return ((hasText ? 0.2 : 1) * read + (isNamed ? 0.5 : 0) + (usual.length > 1 ? 0.25 : 0)) * Math.sqrt(head.agreement);
}

/** `lines` are the first of the file. It gives nothing if they hold no rows. */
export function findShape(lines: readonly string[], content: RowContent): TableShape | undefined {
  const known = new Map<string, boolean>();
  const isKnownReading = (cell: string): boolean => {
    if (!known.has(cell)) known.set(cell, isReading(cell));
    return known.get(cell) === true;
  };
  const declared = declaredSeparator(lines[0]);
  // All that no line holds give the same single column.
  const absent = SEPARATORS.filter((separator) => !lines.some((line) => line.includes(separator))).slice(1);
  const separators = declared ? [declared] : SEPARATORS.filter((separator) => !absent.includes(separator));
  const found = separators.flatMap((separator) => {
    const head = headOfTable(lines, separator, content, isKnownReading);
    if (head.usual.length === 0) return [];
    const shape = { separator, usual: head.usual, ...findHeader(head) };
    const score = scoreOf(head, shape);
    // Of marks that fit equally well, text more likely holds the earlier. Where none fits, it is a comma.
    const rank = content === "any" && score > 0 && separator !== " " ? SEPARATORS.indexOf(separator) : 0;
    return { shape, score, rank };
  });
  return found.sort((a, b) => b.score - a.score || b.rank - a.rank)[0]?.shape;
}
