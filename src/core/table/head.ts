// The first lines of a file, as they read under one separator.

import { groupBy } from "../arrays.js";
import { splitCells } from "./cells.js";
import { declaredSeparator, isComment, isRuledLine } from "./dialect.js";
import { isHashComment, isMarkedComment } from "./rows.js";

/** A trace's rows all hold readings. Those of observations and events may hold any text, and need a header. */
export type RowContent = "readings" | "any";

export interface HeadLine {
  /** From 0. */
  index: number;
  text: string;
  cells: string[];
  isComment: boolean;
}

export interface TableHead {
  separator: string;
  content: RowContent;
  /** Those that are not blank. */
  lines: HeadLine[];
  /** The lines that are no comments. */
  rows: HeadLine[];
  /** A row of the commonest kind; empty if there is none. */
  usual: string[];
  /** The share of the rows that are of that kind. */
  agreement: number;
  isReading(cell: string): boolean;
}

export const SAMPLED_ROWS = 50;

/** The largest group, with its last item first. Of equal ones, it is the later. */
const commonest = <T>(items: readonly T[], keyOf: (item: T) => string | number): T[] =>
  [...groupBy(items.toReversed(), keyOf).values()].sort((a, b) => b.length - a.length)[0] ?? [];

function linesOf(texts: readonly string[], separator: string, content: RowContent): HeadLine[] {
  const hasText = content === "any";
  const split = (text: string): string[] =>
    splitCells(hasText && separator === " " ? text.replaceAll("\t", " ") : text, separator);
  const lines = texts
    .map((text, index) => ({ index, text, cells: split(text), isComment: isComment(text) }))
    .filter(({ text, cells }) => cells.some(Boolean) && !declaredSeparator(text) && !isRuledLine(text));
  if (!hasText) return lines;
  const unmarked = lines.filter((line) => !line.isComment).slice(-SAMPLED_ROWS);
  const width = commonest(unmarked, ({ cells }) => cells.length)[0]?.cells.length ?? 0;
  for (const line of lines) line.isComment = isHashComment(line.text) || isMarkedComment(line.cells, width, separator);
  return lines;
}

/** Rows of readings are of one kind if their numbers stand in the same places, and rows of text if they are as wide. */
export function headOfTable(
  texts: readonly string[],
  separator: string,
  content: RowContent,
  isReading: (cell: string) => boolean,
): TableHead {
  const lines = linesOf(texts, separator, content);
  const rows = lines.filter((line) => !line.isComment);
  const head = { separator, content, lines, rows, isReading };
  const sample = (likely: HeadLine[]): string[][] => likely.slice(-SAMPLED_ROWS).map(({ cells }) => cells);
  const alikeInNumbers = (sampled: string[][]): string[][] =>
    commonest(
      sampled.filter((cells) => cells.some(isReading)),
      (cells) => cells.map(isReading).join(),
    );
  if (content === "readings") {
    const sampled = sample(rows.filter(({ text }) => /\d/.test(text)));
    const alike = alikeInNumbers(sampled);
    return { ...head, usual: alike[0] ?? [], agreement: alike.length / sampled.length };
  }
  const wide = commonest(sample(rows.slice(rows.length >> 1)), (cells) => cells.length).reverse();
  const usual = alikeInNumbers(wide)[0] ?? wide[0] ?? [];
  return { ...head, usual, agreement: rows.filter(({ cells }) => cells.length === usual.length).length / rows.length };
}
