import { isRuledLine } from "../../../core/table/dialect.js";
import type { Layout } from "../../../core/table/layout.js";
import type { TraceColumn } from "./column.js";
import { type CellReader, cellText, readerFor } from "./readers.js";

/** The rows of one block. The arrays are the scanner's own, and the next block overwrites them. */
export interface ScannedRows {
  count: number;
  /** The numbers of a wanted column. An empty cell is NaN. */
  cellsOf(column: TraceColumn): Float64Array;
  /** Each row's line in the file. */
  lines: Float64Array;
}

export interface ScanRequest {
  columns: readonly TraceColumn[];
  /** A row in which one of the first so many columns is empty holds no sample. */
  required: number;
  /** Where a row's place is its only time, a corrupt line must keep its place, as a row of NaN. */
  keepCorrupt: boolean;
}

const POWERS_OF_TEN = Float64Array.from({ length: 309 }, (_, power) => Number(`1e${power}`));
const NOT_A_ROW = /^(?:["\s,;|\0]*$|\s*"?(?:#|\/\/|%|```))/;
/** What a row turned out to be. */
const [WHOLE, EMPTY, CORRUPT] = [0, 1, 2];

/** The digits between two places as one whole number, without the decimal mark among them. */
function longDigits(bytes: Buffer, from: number, to: number): number {
  let digits = 0;
  for (let at = from; at < to; at++)
    if ((bytes[at] as number) >= 48) digits = digits * 10 + ((bytes[at] as number) - 48);
  return digits;
}

/**
 * Turns lines into columns of numbers without making a string of any plain number.
 * The bytes it looks for are ASCII: 10 LF, 13 CR, 32 space, 34 quote, 35 #, 43 +, 45 -, 48 to 57 digits, 101 e.
 */
export class Scanner {
  corruptLines = 0;
  firstCorruptLine = 0;
  private line: number;
  private position = 0;
  private cells: Float64Array[];
  private lines = new Float64Array(0);
  private readonly separator: number;
  private readonly point: number;
  /** For each position in a row: the index among the wanted columns, or -1. */
  private readonly slots: Int32Array;
  /** For each position in a row, and one more: where its cells go, if they are wanted as plain numbers. */
  private numbers: Array<Float64Array | undefined> = [];
  private readonly readers: CellReader[];
  private readonly header: string | undefined;

  constructor(
    private readonly layout: Layout,
    private readonly wanted: ScanRequest,
  ) {
    const { columns } = wanted;
    this.line = layout.preamble.length;
    this.separator = layout.separator.charCodeAt(0);
    this.point = (layout.decimal === "point" ? "." : ",").charCodeAt(0);
    this.slots = Int32Array.from(layout.names, (_, position) =>
      columns.findIndex((column) => column.position === position),
    );
    this.readers = columns.map((column) => readerFor(column, layout));
    this.cells = columns.map(() => new Float64Array(0));
    this.header = layout.preamble.at(-1)?.trim();
  }

  /** `bytes` holds whole lines from below the header. */
  scan(bytes: Buffer): ScannedRows {
    const count = this.scanRows(bytes);
    const cellsOf = (column: TraceColumn): Float64Array =>
      (this.cells[this.slots[column.position] as number] as Float64Array).subarray(0, count);
    return { count, cellsOf, lines: this.lines };
  }

  private scanRows(bytes: Buffer): number {
    let count = 0;
    this.position = 0;
    while (this.position < bytes.length) {
      if (count === this.lines.length) this.grow();
      const start = this.position;
      const outcome = this.scanRow(bytes, count);
      this.lines[count] = ++this.line;
      if (outcome === WHOLE || this.handleBadLine(bytes, start, outcome, count)) count++;
    }
    return count;
  }

  private grow(): void {
    const larger = (old: Float64Array): Float64Array<ArrayBuffer> => {
      const array = new Float64Array(Math.max(1 << 12, 2 * old.length));
      array.set(old);
      return array;
    };
    this.cells = this.cells.map(larger);
    this.lines = larger(this.lines);
    const isPlain = (slot: number): boolean => ["number", "level"].includes(this.wanted.columns[slot]?.kind ?? "");
    this.numbers = [...this.slots, -1].map((slot) => (isPlain(slot) ? this.cells[slot] : undefined));
  }

  /** Deals with a line that is not a whole row, and says whether it keeps a place among the rows. */
  private handleBadLine(bytes: Buffer, start: number, outcome: number, row: number): boolean {
    this.position = bytes.indexOf(10, start) + 1;
    const text = bytes.toString("utf8", start, this.position);
    if (NOT_A_ROW.test(text) || isRuledLine(text) || text.trim() === this.header) return false;
    if ((outcome >= CORRUPT || this.lacksOnlyTime(row)) && this.corruptLines++ === 0) this.firstCorruptLine = this.line;
    for (const column of this.cells) column[row] = Number.NaN;
    return this.wanted.keepCorrupt;
  }

  /** A time without a value is a slower channel's row. A value without a time would be lost in silence. */
  private lacksOnlyTime(row: number): boolean {
    const { keepCorrupt, required } = this.wanted;
    return !keepCorrupt && Number.isNaN(this.cells[0]?.[row]) && Number.isFinite(this.cells[required - 1]?.[row]);
  }

  private scanRow(bytes: Buffer, row: number): number {
    const { slots, separator } = this;
    let outcome = WHOLE;
    let count = 0;
    if (bytes[this.position] === 35) return EMPTY;
    do {
      const next = this.scanNumbers(bytes, count, row);
      if (next > count && bytes[this.position - 1] === 10) {
        count = next;
        break;
      }
      const slot = next < slots.length ? (slots[next] as number) : -1;
      count = next + 1;
      const start = this.position;
      this.skipCell(bytes);
      if (slot >= 0) outcome |= this.readCell(bytes, start, slot, row);
      else if (count > slots.length && this.position > start && cellText(bytes, start, this.position) !== "")
        return CORRUPT;
    } while (bytes[this.position++] === separator);
    if (outcome >= CORRUPT || (count < this.layout.minCells && outcome === WHOLE)) return CORRUPT;
    for (; count < slots.length; count++) {
      if ((slots[count] as number) >= 0) outcome |= this.readCell(bytes, this.position, slots[count] as number, row);
    }
    return outcome;
  }

  /** Moves to the separator or line end after the cell. */
  private skipCell(bytes: Buffer): void {
    const { separator } = this;
    let at = this.position;
    while (bytes[at] === 32) at++;
    if (bytes[at] === 34) {
      do at++;
      while (bytes[at] !== 10 && (bytes[at] !== 34 || bytes[++at] === 34));
    }
    for (let byte = bytes[at]; byte !== separator && byte !== 10; ) byte = bytes[++at];
    this.position = at;
  }

  private readCell(bytes: Buffer, start: number, slot: number, row: number): number {
    const end = this.position;
    const value = start === end ? undefined : (this.readers[slot] as CellReader)(bytes, start, end);
    (this.cells[slot] as Float64Array)[row] = value ?? Number.NaN;
    if (value !== undefined) return WHOLE;
    if (start < end && cellText(bytes, start, end) !== "") return CORRUPT;
    return slot < this.wanted.required ? EMPTY : WHOLE;
  }

  /**
   * Reads the cells from `cell` on while they are plain numbers, perhaps in quotes, and moves past them. Says which
   * cell is next. It is one function because a call for each cell costs a quarter more time.
   */
  private scanNumbers(bytes: Buffer, cell: number, row: number): number {
    const { separator, point, numbers } = this;
    let next = cell;
    for (let column = numbers[next]; column !== undefined; column = numbers[next]) {
      let at = this.position;
      let byte = bytes[at] as number;
      while (byte === 32) byte = bytes[++at] as number;
      const quoted = byte === 34;
      if (quoted) byte = bytes[++at] as number;
      const sign = byte === 45 ? -1 : 1;
      // Without a branch, so that the first negative number does not have this function compiled again.
      at += byte === 45 || byte === 43 ? 1 : 0;
      byte = bytes[at] as number;
      const first = at;
      let whole = 0;
      let fraction = 0;
      let power = 0;
      for (; byte >= 48 && byte <= 57; byte = bytes[++at] as number) whole = (Math.imul(whole, 10) + byte - 48) | 0;
      const wholeEnd = at;
      if (at === first) break;
      if (byte === point && (quoted || point !== separator)) {
        byte = bytes[++at] as number;
        for (; byte >= 48 && byte <= 57; byte = bytes[++at] as number)
          fraction = (Math.imul(fraction, 10) + byte - 48) | 0;
        power = wholeEnd + 1 - at;
      }
      // 32-bit integers are much the quickest, and hold nine digits.
      const fits = wholeEnd - first <= 9 && power >= -9;
      const digits = fits ? whole * (POWERS_OF_TEN[0 - power] as number) + fraction : longDigits(bytes, first, at);
      if ((byte | 32) === 101) {
        byte = bytes[++at] as number;
        const direction = byte === 45 ? -1 : 1;
        if (byte === 45 || byte === 43) byte = bytes[++at] as number;
        const from = at;
        let exponent = 0;
        for (; byte >= 48 && byte <= 57 && at - from < 3; byte = bytes[++at] as number)
          exponent = exponent * 10 + (byte - 48);
        if (at === from) break;
        power = (power + direction * exponent) | 0;
      }
      if (quoted) {
        if (byte !== 34) break;
        byte = bytes[++at] as number;
      }
      while (byte !== separator && (byte === 13 || byte === 32)) byte = bytes[++at] as number;
      if ((byte !== separator && byte !== 10) || power < -300 || power > 200 || at - first > 100) break;
      const size = power < 0 ? digits / (POWERS_OF_TEN[-power] as number) : digits * (POWERS_OF_TEN[power] as number);
      column[row] = sign * size;
      this.position = at + 1;
      next++;
      if (byte === 10) break;
    }
    return next;
  }
}
