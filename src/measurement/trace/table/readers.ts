import { cellLevel, cellNumber, cellQuantity, splitCells, unquote } from "../../../core/table/cells.js";
import { spelledUnit } from "../../../core/table/header-units.js";
import type { Layout } from "../../../core/table/layout.js";
import { type TimestampStyle, timestampReader } from "../../../core/table/timestamps.js";
import type { BaseUnit, Unit } from "../../../core/units.js";
import { LF } from "../lines.js";
import type { TraceColumn } from "./column.js";

/** Reads one cell. It gives undefined for a corrupt one. Readers remember earlier cells, so each reading needs new ones. */
export type CellReader = (bytes: Buffer, start: number, end: number) => number | undefined;

/** What a level's reader gives for `X`. */
export const BOTH_LEVELS = Number.NEGATIVE_INFINITY;

const [SPACE, QUOTE, DASH, ONE, LOWER_X] = [0x20, 0x22, 0x2d, 0x31, 0x78];

const MAX_LABELS = 10_000;

/** In a multimeter's column of units, `ADC` is amperes. */
export const meterUnit = (cell: string): Unit | undefined => spelledUnit(cell.replace(/^ADC$/, "A"));

export const cellText = (bytes: Buffer, start: number, end: number): string =>
  unquote(bytes.toString("utf8", start, end));

/**
 * One character a channel, the leftmost in bit 0. `X` says that both levels occurred within the sample; it counts as
 * the opposite of the last definite level, so that a short pulse is kept. `-` says nothing, and the level stays.
 */
function pinsReader(count: number): CellReader {
  let definite = 0;
  return (bytes, start, end) => {
    let pin = count;
    let high = 0;
    let both = 0;
    let unknown = 0;
    // From the right, because a spreadsheet takes the zeros off the front.
    for (let index = end - 1; index >= start; index--) {
      const byte = bytes[index] as number;
      if ((byte | 1) === ONE) high |= (byte & 1) << --pin;
      else if ((byte | SPACE) === LOWER_X) both |= 1 << --pin;
      else if (byte === DASH) unknown |= 1 << --pin;
      else if (byte > SPACE && byte !== QUOTE) return undefined;
    }
    if (pin < 0) return undefined;
    definite = high | (definite & (both | unknown));
    return (definite ^ both) >>> 0;
  };
}

function bitMaskReader(count: number): CellReader {
  return (bytes, start, end) => {
    const mask = cellNumber(cellText(bytes, start, end), "point") ?? -1;
    return Number.isInteger(mask) && mask >= 0 && mask < 2 ** count ? mask : undefined;
  };
}

function clockReader(style: TimestampStyle, separator: string): CellReader {
  const [readStamp, { datePosition }] = [timestampReader(style), style];
  return (bytes, start, end) => {
    const cell = cellText(bytes, start, end);
    if (datePosition === undefined) return readStamp(cell);
    const line = bytes.toString("utf8", bytes.lastIndexOf(LF, start) + 1, bytes.indexOf(LF, end));
    return readStamp(cell, splitCells(line, separator)[datePosition]);
  };
}

/** Numbers the texts of a column in the order in which they come, and lists them in `labels`. */
function labelReader(labels: string[]): CellReader {
  const numbers = new Map(labels.map((label, number) => [label, number]));
  return (bytes, start, end) => {
    const label = cellText(bytes, start, end);
    if (label !== "" && !numbers.has(label) && labels.length < MAX_LABELS) numbers.set(label, labels.push(label) - 1);
    return numbers.get(label);
  };
}

/** Gives the scale of each row's unit. A row of another quantity, after the meter's dial was turned, is corrupt. */
function unitReader(base: BaseUnit | undefined): CellReader {
  let [lastCell, scale] = ["", undefined as number | undefined];
  return (bytes, start, end) => {
    const cell = cellText(bytes, start, end);
    if (cell === lastCell) return scale;
    const unit = meterUnit(cell);
    [lastCell, scale] = [cell, unit?.base === base ? unit?.scale : undefined];
    return scale;
  };
}

/** The reader for whatever in `column` is not a plain number. */
export function readerFor(
  { kind, unit, channels, isBitMask, style = {}, labels = [] }: TraceColumn,
  { decimal, separator }: Layout,
): CellReader {
  if (kind === "pins") return isBitMask ? bitMaskReader(channels.length) : pinsReader(channels.length);
  if (kind === "label") return labelReader(labels);
  if (kind === "unit") return unitReader(unit?.base);
  if (kind === "clock") return clockReader(style, separator);
  return (bytes, start, end) => {
    const cell = cellText(bytes, start, end);
    if (kind === "level") return /^x$/i.test(cell) ? BOTH_LEVELS : cell === "-" ? Number.NaN : cellLevel(cell, decimal);
    if (kind === "number") return cellNumber(cell, decimal);
    const quantity = cellQuantity(cell, decimal);
    return quantity?.unit.base === unit?.base ? quantity?.value : undefined;
  };
}

/** What can be read of a column in the table's first rows. */
export function firstNumbers(layout: Layout, column: TraceColumn): number[] {
  const read = readerFor({ ...column, style: { short_s: column.style?.short_s } }, layout);
  return layout.rows
    .map((cells) => Buffer.from(cells[column.position] ?? ""))
    .map((cell) => read(cell, 0, cell.length) ?? Number.NaN)
    .filter(Number.isFinite);
}
