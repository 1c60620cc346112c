import { at, unique } from "../../core/arrays.js";
import { formatCsvRow } from "../../core/csv.js";
import { atPlace, WattomataError } from "../../core/errors.js";
import { columnIndex, readTable, type Table } from "../../core/table.js";
import { parseNumber, parseValue, type Value } from "../../core/values.js";
import type { Segment } from "./types.js";

const IDENTITY = ["kind", "name", "event", "start_s", "duration_s"] as const;
const LEADING = [...IDENTITY, "energy_J", "power_W", "source_state"];

/** Columns that are written only if a segment has them. */
const EXTRAS = [
  ["energy_above_before_J", "energyAboveBefore_J"],
  ["energy_above_after_J", "energyAboveAfter_J"],
  ["settling_J", "settling_J"],
  ["timeout_s", "timeout_s"],
  ["cycles", "cycles"],
  ["phase", "phase"],
] as const;

const RESERVED = new Set([...LEADING, ...EXTRAS.map(([column]) => column)].map((name) => name.toLowerCase()));
const PARAMETER_PREFIX = "param:";
const ARGUMENT_COLUMN = /^arg(\d+):(.*)$/is;
const ROWS_PER_PIECE = 2000;

function parameterColumn(name: string): string {
  return RESERVED.has(name.toLowerCase()) || name.includes(":") ? PARAMETER_PREFIX + name : name;
}

/** The position is part of the name, since two calls may take the same arguments in different orders. */
function argumentCells({ arguments: values }: Segment): Map<string, Value> {
  return new Map([...values].map(([name, value], index) => [`arg${index + 1}:${name}`, value]));
}

/** Ten digits are more than any meter gives, and keep binary rounding out of the table. */
function measured(value: number | undefined): number | undefined {
  return value === undefined ? undefined : Number(value.toPrecision(10));
}

/** The table in pieces, so that a large one is never held as one text. */
export function* segmentsCsv(segments: readonly Segment[]): Generator<string> {
  const parameters = unique(unique(segments.map((segment) => segment.parameters)).flatMap((map) => [...map.keys()]));
  const args = unique(
    segments.flatMap((segment) => (segment.arguments.size > 0 ? [...argumentCells(segment).keys()] : [])),
  );
  const extras = EXTRAS.filter(([, field]) => segments.some((segment) => segment[field] !== undefined));
  const row = (segment: Segment): string => {
    const cells = segment.arguments.size > 0 ? argumentCells(segment) : segment.arguments;
    return formatCsvRow([
      ...[segment.kind, segment.name, segment.event, Number(segment.start_s.toFixed(9))],
      ...[segment.duration_s, segment.energy_J, segment.power_W].map(measured),
      segment.sourceState,
      ...parameters.map((name) => segment.parameters.get(name)),
      ...args.map((column) => cells.get(column)),
      ...extras.map(([, field]) => measured(segment[field])),
    ]);
  };
  yield formatCsvRow([...LEADING, ...parameters.map(parameterColumn), ...args, ...extras.map(([column]) => column)]);
  for (let first = 0; first < segments.length; first += ROWS_PER_PIECE) {
    yield segments
      .slice(first, first + ROWS_PER_PIECE)
      .map(row)
      .join("");
  }
}

export function formatSegments(segments: readonly Segment[]): string {
  return [...segmentsCsv(segments)].join("");
}

export function isSegmentsTable(table: Table): boolean {
  return IDENTITY.every((name) => columnIndex(table, name) >= 0);
}

type NamedColumn = readonly [name: string, index: number];

function namedColumns(header: readonly string[]): { parameters: NamedColumn[]; args: NamedColumn[] } {
  const parameters: NamedColumn[] = [];
  const args: Array<{ position: number; column: NamedColumn }> = [];
  for (const [index, title] of header.entries()) {
    const [, position, name] = ARGUMENT_COLUMN.exec(title) ?? [];
    if (name !== undefined) args.push({ position: Number(position), column: [name, index] });
    else if (title.startsWith(PARAMETER_PREFIX)) parameters.push([title.slice(PARAMETER_PREFIX.length), index]);
    else if (!RESERVED.has(title.toLowerCase())) parameters.push([title, index]);
  }
  return { parameters, args: args.sort((a, b) => a.position - b.position).map(({ column }) => column) };
}

function valuesIn(cells: readonly string[], columns: readonly NamedColumn[]): Map<string, Value> {
  const filled = columns.filter(([, index]) => cells[index] !== "");
  return new Map(filled.map(([name, index]) => [name, parseValue(at(cells, index))]));
}

function damaged(cause: string): never {
  throw new WattomataError(cause, { nextStep: "Mend the row, or run segment again." });
}

function measuredPart(cell: (column: string) => string): Omit<Segment, "parameters" | "arguments"> {
  const optional = (column: string): number | undefined =>
    cell(column) === ""
      ? undefined
      : (parseNumber(cell(column)) ?? damaged(`"${cell(column)}" in the column ${column} is not a number`));
  const required = (column: string): number => optional(column) ?? damaged(`the column ${column} is empty`);
  const kind = cell("kind").toLowerCase();
  if (kind !== "state" && kind !== "transition") damaged(`the kind "${cell("kind")}" is neither state nor transition`);
  const numbers = [["energy_J", "energy_J"], ["power_W", "power_W"], ...EXTRAS] as const;
  return {
    kind,
    name: cell("name") || damaged("the column name is empty"),
    event: required("event"),
    start_s: required("start_s"),
    duration_s: required("duration_s"),
    ...(cell("source_state") !== "" && { sourceState: cell("source_state") }),
    ...Object.fromEntries(numbers.flatMap(([column, field]) => (cell(column) ? [[field, optional(column)]] : []))),
  };
}

export function segmentsOfTable(table: Table): Segment[] {
  const { file, header, rows } = table;
  if (!isSegmentsTable(table)) {
    throw new WattomataError("this is not a table of segments", {
      place: { file },
      nextStep: `It needs the columns ${IDENTITY.join(", ")}. The segment command writes one.`,
    });
  }
  const indices = new Map(
    [...LEADING, ...EXTRAS.map(([name]) => name)].map((name) => [name, columnIndex(table, name)]),
  );
  const { parameters, args } = namedColumns(header);
  return rows.map(({ line, cells }) => ({
    ...atPlace({ file, line }, () => measuredPart((column) => cells[indices.get(column) ?? -1] ?? "")),
    parameters: valuesIn(cells, parameters),
    arguments: valuesIn(cells, args),
  }));
}

export async function readSegments(file: string): Promise<Segment[]> {
  return segmentsOfTable(await readTable(file));
}
