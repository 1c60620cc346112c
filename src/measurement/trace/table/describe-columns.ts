import { at, unique } from "../../../core/arrays.js";
import { WattomataError } from "../../../core/errors.js";
import { cellLevel, cellNumber, cellQuantity, isReading } from "../../../core/table/cells.js";
import { spelledUnit, unitOfHeader } from "../../../core/table/header-units.js";
import type { Layout } from "../../../core/table/layout.js";
import { cellTimestamp, isDate } from "../../../core/table/timestamps.js";
import { formatCount, type Unit } from "../../../core/units.js";
import type { TraceOptions } from "../options.js";
import { type ColumnRole, givenRoles } from "../signals/signal.js";
import type { Warn } from "../warnings.js";
import type { TraceColumn } from "./column.js";
import { hasSplitNumbers } from "./decimal-commas.js";
import type { TraceLayout } from "./instruments.js";
import { namesNode } from "./nodes.js";
import { meterUnit } from "./readers.js";
import { knownUnits } from "./vendors.js";

/** Without one of these, `1.2.10` is more likely a version, and `20250131` a count. Unnamed columns go by numbers. */
const [FULL_YEAR, NAMES_DATE] = [/\d{4}\D|\D\d{4}|[/a-z]/i, /dat|day|^\d+$/i];
const SECONDS: Unit = { base: "s", scale: 1 };
const PIN_RANGE = /(?<![a-z])(D|CH|P)(\d{1,2})(?:\s*(?:-|–|\.\.)\s*\1?|[ _]\1)(\d{1,2})(?!\d)/i;
const ROW_NUMBER = /^(?:|#|n|no\.?|nr\.?|idx|index|samples?|(?:sample|reading)[ _]?(?:index|number|no\.?|id|#))$/i;

export const isRowIndex = ({ name, unit }: TraceColumn): boolean => !unit && ROW_NUMBER.test(name);

function pinNames(name: string): string[] {
  const [, prefix, from, to] = PIN_RANGE.exec(name) ?? [];
  if (prefix === undefined) return [];
  const [first, last] = [Number(from), Number(to)];
  return Array.from(
    { length: Math.abs(last - first) + 1 },
    (_, index) => `${prefix}${first + Math.sign(last - first) * index}`,
  );
}

const filledCells = ({ rows }: Layout, position: number): string[] =>
  rows.map((row) => row[position] ?? "").filter((cell) => cell !== "");

/** Whether fewer than a tenth of the cells fail the test. */
function holdsMostly(cells: string[], test: (cell: string) => unknown): boolean {
  let failures = 0;
  return cells.length > 0 && cells.every((cell) => test(cell) || 10 * ++failures < cells.length);
}

/** Stamps like `12:34` have no unit until a date, decimals, the header or the user says what their last field is. */
function asClock(layout: Layout, column: TraceColumn, given?: Unit): TraceColumn {
  const stamps = filledCells(layout, column.position).flatMap((cell) => cellTimestamp(cell) ?? []);
  const short = stamps.filter(({ isShort }) => isShort);
  const datePosition = layout.names.findIndex((name, position) =>
    holdsMostly(
      filledCells(layout, position),
      (cell) => isDate(cell) && (FULL_YEAR.test(cell) || NAMES_DATE.test(name)),
    ),
  );
  const style = datePosition < 0 ? {} : { datePosition };
  if (short.length <= stamps.length / 2) return { ...column, kind: "clock", unit: SECONDS, style };
  const inHeader = /m:s/i.test(column.name) ? 1 : /h:m/i.test(column.name) ? 60 : undefined;
  const said = given?.base === "s" && [1, 60].includes(given.scale) ? given.scale : inHeader;
  const short_s = short.find(({ last_s }) => last_s)?.last_s ?? said;
  return {
    ...column,
    kind: "clock",
    unit: short_s ? SECONDS : undefined,
    style: short_s === 1 ? { short_s } : { ...style, short_s },
  };
}

/** Multimeters write each reading's unit into the next column, and may change it with their range. */
function unitColumnAfter(layout: Layout, column: TraceColumn): TraceColumn | undefined {
  const position = column.position + 1;
  const cells = filledCells(layout, position);
  if (!/^units?$/i.test(layout.names[position] ?? "") || !holdsMostly(cells, meterUnit)) return undefined;
  return { ...column, kind: "unit", position, unit: meterUnit(at(cells, cells.length >> 1)) };
}

function describe(layout: Layout, position: number, given?: Exclude<ColumnRole, "ignore">, stated = ""): TraceColumn {
  const known = spelledUnit(stated);
  const name = layout.names[position] ?? "";
  const cells = filledCells(layout, position);
  const mostly = (test: (cell: string) => unknown): boolean => holdsMostly(cells, test);
  const column: TraceColumn = { name, position, kind: "number", stem: name, chosen: given !== undefined, channels: [] };
  if (!given && namesNode(name)) return { ...column, kind: "label", labels: [] };
  const pins = pinNames(name);
  if (stated === "bits" && typeof given !== "object")
    return { ...column, kind: "pins", channels: pins, isBitMask: true };
  if (pins.length > 0 && typeof given !== "object" && mostly((cell) => /^[01xX-]+$/.test(cell)))
    return { ...column, kind: "pins", channels: pins };
  if (given === "digital") return { ...column, kind: "level", channels: [name] };
  if (mostly(cellTimestamp)) return asClock(layout, column, given);
  if (given && cells.length > 0 && !cells.some(isReading))
    throw new WattomataError(`the column "${name}" holds no numbers, but text such as "${cells[0]}"`, {
      place: { file: layout.file },
      nextStep: `Choose another. The first row's cells are "${layout.rows[0]?.join('", "')}".`,
    });
  const inCells = cellQuantity(cells[0] ?? "", layout.decimal)?.unit;
  if (inCells && mostly((cell) => cellQuantity(cell, layout.decimal)))
    return { ...column, kind: "quantity", unit: { base: inCells.base, scale: Math.sign(given?.scale ?? 1) } };
  const unitColumn = given ? undefined : unitColumnAfter(layout, column);
  if (unitColumn?.unit) return { ...column, unit: { base: unitColumn.unit.base, scale: 1 }, unitColumn };
  const levelOf = (cell: string): number | undefined => (/^[xX-]$/.test(cell) ? 0 : cellLevel(cell, layout.decimal));
  const levels = unique(cells);
  const binary =
    levels.some((cell) => levelOf(cell) !== undefined) && levels.every((cell) => (levelOf(cell) || 1) === 1);
  const header = unitOfHeader(name, binary);
  const unit = given ?? known ?? header?.unit;
  const isBlank = cells.every((cell) => Number.isNaN(cellNumber(cell, layout.decimal)));
  // A meter that was not set to measure a quantity may still write its column.
  if (isBlank && (unit?.base === "V" || (known && !given))) return column;
  if (unit) return { ...column, unit, stem: header?.stem ?? name, isPerSample: given?.isPerSample };
  if (binary && !isRowIndex(column)) return { ...column, kind: "level", channels: [name] };
  return mostly((cell) => !isReading(cell)) ? { ...column, kind: "text" } : column;
}

/** What each column holds, by the user's word, by the program that wrote it, by its header, or by its cells. */
export function describeColumns(layout: TraceLayout, options: TraceOptions, warn: Warn): TraceColumn[] {
  const { file, names, minCells, separator } = layout;
  if (minCells > names.length) {
    throw new WattomataError(`the rows have ${formatCount(minCells, "cell")}, and the header has ${names.length}`, {
      place: { file, line: layout.preamble.length },
      nextStep: hasSplitNumbers(layout)
        ? "If every number has a decimal comma, pass --decimal comma. Otherwise, name every column."
        : `Name every column${separator === "," ? ", and save decimal commas with semicolons between the cells" : ""}.`,
    });
  }
  const given = givenRoles(file, names, options);
  const known = layout.units ?? knownUnits(layout, given.has(0) || options.rate_Hz !== undefined, warn);
  return names.flatMap((_, position) => {
    const said = given.get(position) ?? (known[position] === "ignore" ? "ignore" : undefined);
    return said === "ignore" ? [] : describe(layout, position, said, known[position]);
  });
}
