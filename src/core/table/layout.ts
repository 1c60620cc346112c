// The separator, header and decimal mark of a table of numbers, found from its rows upwards: anything may stand above.

import { at, groupBy, range } from "../arrays.js";
import { unguard } from "../csv.js";
import { WattomataError } from "../errors.js";
import { sum } from "../statistics.js";
import { isReading, splitCells } from "./cells.js";
import { decimalMarkOf } from "./decimal.js";
import { COMMENT_MARK, type DecimalMark, declaredSeparator, isComment, SEPARATORS, unitsOfRow } from "./dialect.js";
import { filledWidth } from "./rows.js";
import { cellTimestamp } from "./timestamps.js";

/** How a table is written, as its first lines show. */
export interface Layout {
  file: string;
  separator: string;
  decimal: DecimalMark;
  /** One for each column. Without a header, they are the positions from 1. */
  names: string[];
  /** The lines above the data, the header among them. */
  preamble: string[];
  /** The first rows. */
  rows: string[][];
  /** A row with fewer cells than this is not whole. */
  minCells: number;
}

interface Header {
  names: string[];
  units?: Array<string | undefined>;
  /** Of the names, from 0. */
  line: number;
}

/** Where a table's numbers stand. */
export interface NumericRows {
  separator: string;
  header?: Header;
  firstDataLine: number;
  /** A row of the commonest kind. */
  usual: string[];
}

const SAMPLED_ROWS = 50;

/** Under a space as the separator, `Time (s)` is still one name. */
function headerCells(line: string, separator: string): string[] {
  const text = line.trim().startsWith('"') ? line : line.replace(COMMENT_MARK, "");
  const cells = splitCells(separator === " " ? text.replace(/ +(?=[([])/g, "") : text, separator);
  return cells.map((cell) => unguard(cell.replace(COMMENT_MARK, "")));
}

/** The nearest line above the data that names its columns. A row of units may stand between. */
function findHeader(above: string[], separator: string, usual: string[]): Header | undefined {
  const named = (cells: string[]): number => cells.filter((cell) => !/^[-–—=]*$/.test(cell) && !isReading(cell)).length;
  const needed = Math.min(2, usual.filter(isReading).length);
  const candidates = above
    .map((text, line) => ({ names: headerCells(text, separator), line, comment: isComment(text) }))
    .filter(({ names }) => named(names) >= needed && !names.some((name) => /\D/.test(name) && isReading(name)));
  const fitting = candidates.filter(
    ({ names }) => names.length >= filledWidth(usual) && filledWidth(names) <= usual.length,
  );
  const plain = ({ comment }: { comment: boolean }): boolean => !comment;
  const last = fitting.findLast(plain) ?? fitting.at(-1) ?? candidates.findLast(plain);
  const upper = fitting.find(({ line }) => line + 1 === last?.line);
  const units = last && upper && unitsOfRow(last.names);
  return upper && units ? { ...upper, units } : last;
}

/** The table as it reads under one separator. The right one makes readings of most of a row, and fits the header. */
function readWith(lines: string[], sample: string[], separator: string): (NumericRows & { score: number }) | undefined {
  const cellsOf = (line: string): string[] => (isComment(line) ? [] : splitCells(line, separator));
  const sampled = sample.map(cellsOf);
  const patterns = groupBy(sampled.filter((cells) => cells.some(isReading)).reverse(), (cells) =>
    cells.map(isReading).join(),
  );
  const alike = [...patterns.values()].sort((a, b) => b.length - a.length)[0] ?? [];
  const usual = alike[0];
  if (!usual) return undefined;
  const key = usual.findIndex(isReading);
  const firstRow = lines.findIndex(
    (line) => isReading(cellsOf(line)[key] ?? "") && cellsOf(line).length >= filledWidth(usual),
  );
  const header = findHeader(lines.slice(0, firstRow), separator, usual);
  const firstDataLine = header ? header.line + (header.units ? 2 : 1) : firstRow;
  const length = (cells: string[]): number => sum(cells.map((cell) => cell.length));
  const fits = header && header.names.length >= filledWidth(usual) && filledWidth(header.names) <= usual.length;
  // `10:00,1` is more often two cells than minutes and seconds.
  const unambiguous = usual.filter((cell) => isReading(cell) && !cellTimestamp(cell)?.isShort);
  const score = length(unambiguous) / length(usual) + (fits ? 0.5 : 0) + (usual.length > 1 ? 0.25 : 0);
  return {
    separator,
    header,
    firstDataLine,
    usual,
    score: score * Math.sqrt(alike.length / sampled.length),
  };
}

/** `lines` are the first of the file. */
export function findNumericRows(lines: string[]): NumericRows | undefined {
  const declared = declaredSeparator(lines[0]);
  const sample = lines.filter((line) => /\d/.test(line) && !isComment(line)).slice(-SAMPLED_ROWS);
  // All that no line holds give the same single column.
  const absent = SEPARATORS.filter((separator) => !lines.some((line) => line.includes(separator))).slice(1);
  const separators = declared ? [declared] : SEPARATORS.filter((separator) => !absent.includes(separator));
  const readings = separators.flatMap((separator) => readWith(lines, sample, separator) ?? []);
  return readings.sort((a, b) => b.score - a.score)[0];
}

/** A row of units becomes part of the names, as in `Time (ms)`. */
export function layoutOf(file: string, lines: string[], decimal?: DecimalMark): Layout {
  const best = findNumericRows(lines);
  if (!best) {
    throw new WattomataError(lines.some((line) => line.trim()) ? "there are no rows of numbers" : "the file is empty", {
      place: { file },
      nextStep: "A table of samples has a header such as time_s,current_A, and one sample a line.",
    });
  }
  const { separator, firstDataLine, usual } = best;
  const units = best.header?.units ?? [];
  const header = best.header?.names.map((name, column) => (units[column] ? `${name} (${units[column]})` : name));
  const width = Math.max(filledWidth(usual), filledWidth(header ?? []));
  const [filled, key] = [filledWidth(usual), usual.findIndex(isReading)];
  const rows = lines
    .slice(firstDataLine)
    .filter((line) => !isComment(line))
    .map((line) => splitCells(line, separator))
    .filter((cells) => cells.length >= filled && isReading(at(cells, key)));
  return {
    file,
    separator,
    decimal: decimal ?? decimalMarkOf(file, separator, rows),
    names: header?.slice(0, width) ?? range(width).map((column) => String(column + 1)),
    preamble: lines.slice(0, firstDataLine),
    rows,
    minCells: Math.min(usual.length, width),
  };
}
