import { groupBy } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { sum } from "../../core/statistics.js";
import type { Table, TableRow } from "../../core/table.js";
import { parseUnit, toBase, type Unit } from "../../core/units.js";
import { parseNumber, parseValue, type Value } from "../../core/values.js";
import { fewPoints } from "./distributions.js";
import type { Histogram, Point } from "./types.js";

const HOW = "Give it a header and one column (values), two (value, count) or three (from, to, count).";

/** The unit of time that ends a header such as `gap_ms`, `gap (ms)` or `gap [ms]`. */
function timeUnitOf(header: string): Unit | undefined {
  const symbol = /[_\s([/]([^_\s([/)\]]+)[)\]]?$/.exec(header)?.[1] ?? "";
  const unit = parseUnit(symbol.toLowerCase());
  return unit?.base === "s" ? unit : undefined;
}

function pointOfRow({ file, header }: Table, { line, cells }: TableRow): Point {
  const refuse = (cause: string): never => {
    throw new WattomataError(cause, { place: { file, line }, nextStep: HOW });
  };
  const number = (column: number): number => {
    const value = parseNumber(cells[column] ?? "") ?? refuse(`"${cells[column]}" is not a number`);
    const unit = timeUnitOf(header[column] ?? "") ?? timeUnitOf(header[0] ?? "");
    return unit && (column === 0 || column < header.length - 1) ? toBase(value, unit) : value;
  };
  const probability = header.length === 1 ? 1 : number(header.length - 1);
  if (probability < 0) refuse("a count is negative");
  if (header.length === 3) return { value: (number(0) + number(1)) / 2, probability };
  const cell = parseValue(cells[0] ?? "");
  if (cell === "") refuse("a value is missing");
  return { value: typeof cell === "number" ? number(0) : cell, probability };
}

/** Measured values, counts of values, or counts of bins, each of which stands for its middle. */
export function histogramOf(table: Table): Histogram {
  const { file, header, rows } = table;
  const refuse = (cause: string): never => {
    throw new WattomataError(cause, { place: { file }, nextStep: HOW });
  };
  if (header.length > 3) refuse(`the histogram has ${header.length} columns`);
  if (header.some((name) => parseNumber(name) !== undefined)) refuse("the histogram has no header");
  const byValue = groupBy<Point, Value>(
    rows.map((row) => pointOfRow(table, row)),
    ({ value }) => value,
  );
  const counts = Array.from(byValue, ([value, same]) => ({ value, probability: sum(same.map((p) => p.probability)) }));
  const total = sum(counts.map(({ probability }) => probability));
  if (!(total > 0)) refuse("the histogram counts nothing");
  const numbers = counts.flatMap(({ value, probability }) => (typeof value === "number" ? { value, probability } : []));
  if (numbers.length === 0) {
    return { points: counts.map((point) => ({ ...point, probability: point.probability / total })), timePower: 0 };
  }
  const text = counts.find(({ value }) => typeof value === "string");
  if (text) refuse(`"${text.value}" stands among numbers`);
  return {
    points: fewPoints(numbers.sort((a, b) => a.value - b.value)),
    timePower: timeUnitOf(header[0] ?? "") ? 1 : 0,
  };
}
