import { WattomataError } from "../errors.js";
import { isRuledLine } from "./dialect.js";

export interface TableRow {
  /** The line in the file on which the row ends, from 1. */
  line: number;
  /** One trimmed cell a column. Decimal commas have become points. */
  cells: string[];
}

/** Markdown's fences count as comments. A spreadsheet's errors do not, though they start like them. */
const COMMENT = /^[ \t]*(?:```|#(?!N\/A|DIV\/0!|VALUE!|NUM!|REF!|NAME\?))/;

export const isHashComment = (line: string): boolean => COMMENT.test(line);

/** The number of cells up to the last that is not empty. */
export const filledWidth = (cells: readonly string[]): number => cells.findLastIndex((cell) => cell !== "") + 1;

/** A blank stands for any run of blanks and tabs. */
function splitPlain(line: string, separator: string): string[] {
  if (separator === " ") return line.trim().split(/[ \t]+/);
  const cells = line.split(separator);
  return /\s/.test(line) ? cells.map((cell) => cell.trim()) : cells;
}

function indexOrEnd(text: string, wanted: string, from: number): number {
  const index = text.indexOf(wanted, from);
  return index < 0 ? text.length : index;
}

/** The quotation mark that closes a cell, past those that are doubled; -1 if there is none. */
function closingQuote(text: string, opening: number): number {
  let index = text.indexOf('"', opening + 1);
  while (index >= 0 && text[index + 1] === '"') index = text.indexOf('"', index + 2);
  return index;
}

/** A row with quotation marks (RFC 4180), which may go on over several lines. One inside a cell is plain text. */
function splitQuoted(text: string, start: number, separator: string): { cells: string[]; end: number } | undefined {
  const cells: string[] = [];
  let lineEnd = indexOrEnd(text, "\n", start);
  for (let position = start; ; position++) {
    while (text[position] === " " || (text[position] === "\t" && separator !== "\t")) position++;
    const closing = text[position] === '"' ? closingQuote(text, position) : position;
    if (closing < 0) return undefined;
    if (closing > lineEnd) lineEnd = indexOrEnd(text, "\n", closing);
    let end = closing;
    while (end < lineEnd && text[end] !== separator) end++;
    const isQuoted = closing > position && text.slice(closing + 1, end).trim() === "";
    if (!isQuoted && text.slice(position, end).includes("\n")) return undefined;
    cells.push(isQuoted ? text.slice(position + 1, closing).replaceAll('""', '"') : text.slice(position, end).trim());
    if (end >= lineEnd) return { cells, end };
    position = end;
  }
}

/**
 * The rows that are not blank, ruled or comments. A line without quotation marks is simply split, which is several times
 * as fast as a general CSV parser.
 */
export function splitRows(text: string, separator: string, file: string): TableRow[] {
  const rows: TableRow[] = [];
  for (let start = 0, line = 1; start < text.length; line++) {
    const source = text.slice(start, indexOrEnd(text, "\n", start));
    let row = { cells: [] as string[], end: start + source.length };
    if (COMMENT.test(source) || isRuledLine(source)) row.cells = [];
    else if (!source.includes('"')) row.cells = splitPlain(source, separator);
    else {
      row = splitQuoted(text, start, separator) ?? unclosed(file, line);
      if (row.end > start + source.length) line += text.slice(start, row.end).split("\n").length - 1;
    }
    if (row.cells.some((cell) => cell !== "")) rows.push({ line, cells: row.cells });
    start = row.end + 1;
  }
  return rows;
}

/** `%` and `//` may also begin a cell, so a line that is as wide as the table is no comment. */
export function isMarkedComment(cells: readonly string[], width: number, separator: string): boolean {
  const [first = ""] = cells;
  if (!/^(?:%|\/\/)/.test(first)) return false;
  return width > 1 && separator !== " "
    ? cells.length !== width || filledWidth(cells) < 2
    : !/^(?:%|\/\/)[^\s%/]/.test(first);
}

function unclosed(file: string, line: number): never {
  throw new WattomataError("a quotation mark is not closed", {
    place: { file, line },
    nextStep: 'Close it. Inside a quoted cell, write " as "".',
  });
}
