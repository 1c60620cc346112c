// A table's header and its row of units. They are found from the rows up, since titles may stand above.
import { unguard } from "../csv.js";
import { splitCells } from "./cells.js";
import { COMMENT_MARK, isComment, unitsOfRow } from "./dialect.js";
import { type HeadLine, SAMPLED_ROWS, type TableHead } from "./head.js";
import { isUnitLabel, unitOfHeader } from "./header-units.js";
import { filledWidth } from "./rows.js";
import { isDate } from "./timestamps.js";

export interface Header {
  names: string[];
  /** From 0, as is the line of the units. */
  line: number;
  units?: { labels: Array<string | undefined>; line: number };
}

const NO_NAME = /^[-–—=]*$/;

export const fitsRows = (names: string[], usual: string[]): boolean =>
  names.length >= filledWidth(usual) && filledWidth(names) <= usual.length;

/** Under a space as the separator, `Time (s)` is still one name. */
function namesIn(text: string, separator: string): string[] {
  const bare = text.trim().startsWith('"') ? text : text.replace(COMMENT_MARK, "");
  const cells = splitCells(separator === " " ? bare.replace(/ +(?=[([])/g, "") : bare, separator);
  return cells.map((cell) => unguard(cell.replace(COMMENT_MARK, "")));
}

/** Units stand above numbers. Above text or other units, `A` or `min` is a value. */
function unitsBelow(head: TableHead, header: HeadLine): Header["units"] {
  const { lines, rows, separator, usual, isReading } = head;
  const commented = lines.find((line) => line.index === header.index + 1 && line.isComment && header.isComment);
  const line = commented ?? rows.find(({ index }) => index > header.index);
  const cells = line ? splitCells(line.text.replace(COMMENT_MARK, ""), separator) : [];
  const labels = fitsRows(cells, usual) ? unitsOfRow(cells) : undefined;
  if (!line || !labels) return undefined;
  // Files that were joined repeat both lines.
  const below = rows
    .filter(
      ({ index, text }, row) =>
        index > line.index && text !== header.text && !(text === line.text && rows[row - 1]?.text === header.text),
    )
    .slice(0, SAMPLED_ROWS);
  const isAboveNumbers = (unit: string | undefined, column: number): boolean => {
    const values = below.flatMap((row) => row.cells[column] || []);
    return !unit || (2 * values.filter(isReading).length > values.length && !values.some(isUnitLabel));
  };
  return head.content === "readings" || labels.every(isAboveNumbers) ? { labels, line: line.index } : undefined;
}

/** A cell of a title line such as `Voltage:,3.3`. */
const isSetting = ({ isReading }: TableHead, cell: string): boolean =>
  cell.endsWith(":") || isReading(cell) || isDate(cell);

const givesUnits = (head: TableHead, line: HeadLine): boolean =>
  unitsBelow(head, line) !== undefined || line.cells.some((name) => unitOfHeader(name, false)?.stem);

/** Whether a line that fits the rows is a title all the same, and the header is `lower`, the last names above them. */
function isTitleAbove(head: TableHead, line: HeadLine, lower: HeadLine): boolean {
  if (givesUnits(head, line)) return false;
  // LabVIEW's header ends in a column that the rows leave out.
  if (!lower.isComment) return head.content === "readings" && lower.cells.length > head.usual.length;
  const titles = head.rows.filter(({ index }) => index >= line.index && index < lower.index);
  const holdsSettings = titles.some(({ cells }) => cells.some((cell) => isSetting(head, cell)));
  return fitsRows(lower.cells, head.usual) && (holdsSettings || (head.separator === " " && givesUnits(head, lower)));
}

/** The nearest line above `end` that names the columns, or the one above it if it only gives their units. */
function namesAbove(head: TableHead, end: number): HeadLine | undefined {
  const { usual, isReading } = head;
  const needed = Math.min(2, usual.filter(isReading).length);
  const candidates = head.lines
    .filter(({ index }) => index < end)
    .map((line) => ({ ...line, cells: namesIn(line.text, head.separator) }))
    .filter(({ cells }) => cells.filter((cell) => !NO_NAME.test(cell) && !isReading(cell)).length >= needed)
    .filter(({ cells }) => !cells.some((cell) => /\D/.test(cell) && isReading(cell)));
  const fitting = candidates.filter(({ cells }) => fitsRows(cells, usual));
  // A comment is the header only for want of a better line.
  const isLikely = (line: HeadLine): boolean =>
    !line.isComment && !line.cells.some(isDate) && filledWidth(line.cells) >= Math.min(2, filledWidth(usual));
  const [likely, lowest] = [fitting.findLast(isLikely), candidates.at(-1)];
  const last =
    likely && lowest && lowest !== likely && isTitleAbove(head, likely, lowest)
      ? lowest
      : (likely ?? fitting.at(-1) ?? candidates.findLast((line) => !line.isComment));
  const upper = fitting.find(({ index }) => index + 1 === last?.index);
  return upper && unitsBelow(head, upper)?.line === last?.index ? upper : last;
}

/** Whether the lines from `top` down to `names` are titles, and not a header with its first rows of words. */
function areTitles(head: TableHead, top: HeadLine, names: HeadLine): boolean {
  const { usual, rows, isReading } = head;
  const recurs = ({ index, cells }: HeadLine): boolean =>
    index > names.index &&
    (cells.length === 1 || cells.join() !== names.cells.join()) &&
    cells.some((cell, column) => cell !== "" && cell === names.cells[column]);
  const namesAll = usual.every((cell, column) => !isReading(cell) || !NO_NAME.test(names.cells[column] ?? ""));
  if (!fitsRows(names.cells, usual) || !namesAll || names.cells.some(isReading) || rows.some(recurs)) return false;
  const titles = rows.filter(({ index }) => index >= top.index && index < names.index);
  const holdsOnlyNumbers = usual.every((cell) => !cell || isReading(cell));
  const isTitleCell = (cell: string): boolean => isSetting(head, cell) || (holdsOnlyNumbers && /\d/.test(cell));
  return (
    (holdsOnlyNumbers && names.index - top.index > titles.length) ||
    titles.some(({ text, cells }) => isComment(text) || cells.some(isTitleCell)) ||
    (givesUnits(head, names) && !givesUnits(head, top))
  );
}

/** Where rows may hold words, `names` may be a row too. The table then begins with its first wide line. */
function headerAmongText(head: TableHead, names: HeadLine | undefined): HeadLine | undefined {
  const { usual, rows, separator, isReading } = head;
  const widths = rows.map(({ cells }) => filledWidth(cells)).sort((a, b) => a - b);
  const width = Math.max(widths[widths.length >> 1] ?? 0, Math.min(2, widths.at(-1) ?? 0));
  const top = rows.find(({ cells }) => filledWidth(cells) >= width);
  if (!top || !usual.some(isReading)) return top;
  if (names && names.index >= top.index) return names.index > top.index && areTitles(head, top, names) ? names : top;
  if (names && unitsBelow(head, names)) return names;
  if (!top.cells.some(isReading)) return top;
  const kinds = ({ cells }: HeadLine): string => cells.map(isReading).join();
  const below = rows.filter(({ index }) => index > top.index);
  const isRow = top.cells.every(isReading) || below.length === 0 || below.some((row) => kinds(row) === kinds(top));
  const isNext = rows.find(({ index }) => index > (names?.index ?? 0)) === top;
  if (names && (names.isComment ? isRow && isNext : filledWidth(names.cells) > 1)) return names;
  // A commented header that names only most of the columns is reported, like any header that is too short.
  const above = head.lines.find(({ index }) => index + 1 === top.index);
  const short = above?.isComment && isRow && separator !== " " ? namesIn(above.text, separator) : [];
  return short.length > Math.max(2, width / 2) && short.length < width && !short.some(isReading) ? above : top;
}

/** The header, if there is one, and the line on which the rows begin. */
export function findHeader(head: TableHead): { header?: Header; firstDataLine: number } {
  const { usual, isReading } = head;
  const key = usual.findIndex(isReading);
  const isLabelled = ([first = ""]: string[]): boolean => first.endsWith(":");
  const isRow = ({ cells }: HeadLine): boolean =>
    isReading(cells[key] ?? "") && cells.length >= filledWidth(usual) && isLabelled(cells) === isLabelled(usual);
  // A spreadsheet pads a title such as `Voltage,3.3` to the table's width.
  const isPadded = ({ cells }: HeadLine): boolean =>
    head.content === "any" && 2 * filledWidth(cells) <= filledWidth(usual);
  const firstRow = head.rows.find((row) => isRow(row) && !isPadded(row))?.index ?? 0;
  const names = namesAbove(head, firstRow);
  const line = head.content === "any" ? headerAmongText(head, names) : names;
  if (!line) return { firstDataLine: firstRow };
  const header = { names: namesIn(line.text, head.separator), line: line.index, units: unitsBelow(head, line) };
  return { header, firstDataLine: (header.units ?? header).line + 1 };
}
