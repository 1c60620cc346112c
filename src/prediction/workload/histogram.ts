import { at, groupBy, range } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { mean, sum } from "../../core/statistics.js";
import type { Table, TableRow } from "../../core/table.js";
import { parseUnit, toBase, type Unit } from "../../core/units.js";
import { compareValues, parseNumber, parseValue, type Value } from "../../core/values.js";
import { normalised } from "./bins.js";
import type { Histogram, WeightedValue } from "./types.js";

const HOW = 'Give it a header, and a column of values, or "from" and "to". Counts stand in a column named "count".';
const COUNT = /^(?:counts?|n|weight|frequency|probability|share)$/i;
const BIN_EDGE = /^(?:from|to|low(?:er)?|high|upper|min|max)(?![a-z])/i;

/** The column of counts, if there is one, and the one or two that hold the values. */
interface Columns {
  count?: number;
  values: number[];
}

/** The unit of time that ends a header such as `gap_ms`, `gap (ms)` or `gap [ms]`. */
function timeUnitOf(header: string): Unit | undefined {
  const symbol = /[_\s([/]([^_\s([/)\]]+)[)\]]?$/.exec(header)?.[1] ?? "";
  const unit = parseUnit(symbol.toLowerCase());
  return unit?.base === "s" ? unit : undefined;
}

function columnsOf({ file, header }: Table): Columns {
  const refuse = (cause: string): never => {
    throw new WattomataError(cause, { place: { file }, nextStep: HOW });
  };
  if (header.some((name) => parseNumber(name) !== undefined)) refuse("the histogram has no header");
  const named = range(header.length).filter((column) => header[column] !== "");
  const count = named.length > 1 ? named.findLast((column) => COUNT.test(at(header, column))) : undefined;
  const values = named.filter((column) => column !== count);
  const isBins = values.length === 2 && values.every((column) => BIN_EDGE.test(at(header, column)));
  if (values.length === 1 || isBins) return { count, values };
  return refuse(`it is not clear which of the columns ${header.join(", ")} holds the values`);
}

function unitOf({ header }: Table, { values }: Columns, column = at(values, 0)): Unit | undefined {
  return [column, ...values].map((index) => timeUnitOf(at(header, index))).find(Boolean);
}

function pointOfRow(table: Table, columns: Columns, { line, cells }: TableRow): WeightedValue {
  const refuse = (cause: string): never => {
    throw new WattomataError(cause, { place: { file: table.file, line }, nextStep: HOW });
  };
  const number = (column: number): number =>
    parseNumber(at(cells, column)) ?? refuse(`"${cells[column]}" is not a number`);
  const probability = columns.count === undefined ? 1 : number(columns.count);
  if (probability < 0) refuse("a count is negative");
  const first = parseValue(at(cells, at(columns.values, 0)));
  if (first === "") refuse("a value is missing");
  if (typeof first === "string" && columns.values.length === 1 && !unitOf(table, columns))
    return { value: first, probability };
  const ends = columns.values.map((column) => {
    const unit = unitOf(table, columns, column);
    return unit ? toBase(number(column), unit) : number(column);
  });
  return { value: mean(ends), probability };
}

/** Measured values, counts of values, or counts of bins, each of which stands for its middle. */
export function histogramOf(table: Table): Histogram {
  const refuse = (cause: string): never => {
    throw new WattomataError(cause, { place: { file: table.file }, nextStep: HOW });
  };
  const columns = columnsOf(table);
  const byValue = groupBy<WeightedValue, Value>(
    table.rows.map((row) => pointOfRow(table, columns, row)),
    ({ value }) => value,
  );
  const counts = Array.from(byValue, ([value, same]) => ({ value, probability: sum(same.map((p) => p.probability)) }));
  if (!counts.some(({ probability }) => probability > 0)) refuse("the histogram counts nothing");
  const texts = counts.filter(({ value }) => typeof value === "string");
  if (texts.length > 0 && texts.length < counts.length) refuse(`"${at(texts, 0).value}" stands among numbers`);
  const points = normalised(counts).sort((a, b) => compareValues(a.value, b.value));
  return { points, timePower: unitOf(table, columns) ? 1 : 0 };
}
