// How a table of readings is written, for a reader that streams its rows.
import { at, range } from "../arrays.js";
import { WattomataError } from "../errors.js";
import { isReading, splitCells } from "./cells.js";
import { decimalMarkOf } from "./decimal.js";
import { type DecimalMark, isComment } from "./dialect.js";
import { filledWidth } from "./rows.js";
import { findShape } from "./shape.js";

/** How a table is written, as its first lines show. */
export interface Layout {
  file: string;
  separator: string;
  decimal: DecimalMark;
  /** A cell whose other mark is taken to group thousands, and may be a decimal one too. */
  doubtfulNumber?: string;
  /** One for each column. Without a header, they are the positions from 1. */
  names: string[];
  /** The lines above the data, the header among them. */
  preamble: string[];
  /** The first rows. */
  rows: string[][];
  /** A row with fewer cells than this is not whole. */
  minCells: number;
}

function decimalOf(file: string, separator: string, rows: string[][]): Pick<Layout, "decimal" | "doubtfulNumber"> {
  const { mark, isDefault, doubtful } = decimalMarkOf(separator, rows.flat());
  if (!isDefault || doubtful === undefined) return { decimal: mark, doubtfulNumber: doubtful };
  throw new WattomataError(`the mark in "${doubtful}" may stand for decimals or for thousands`, {
    place: { file },
    nextStep: "Pass --decimal point or --decimal comma.",
  });
}

/** A row of units becomes part of the names, as in `Time (ms)`. */
export function layoutOf(file: string, lines: string[], decimal?: DecimalMark): Layout {
  const best = findShape(lines, "readings");
  if (!best) {
    throw new WattomataError(lines.some((line) => line.trim()) ? "there are no rows of numbers" : "the file is empty", {
      place: { file },
      nextStep: "A table of samples has a header such as time_s,current_A, and one sample a line.",
    });
  }
  const { separator, firstDataLine, usual } = best;
  const units = best.header?.units?.labels ?? [];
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
    ...(decimal ? { decimal } : decimalOf(file, separator, rows)),
    names: header?.slice(0, width) ?? range(width).map((column) => String(column + 1)),
    preamble: lines.slice(0, firstDataLine),
    rows,
    minCells: Math.min(usual.length, width),
  };
}
