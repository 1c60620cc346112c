import { at, groupBy, range } from "../../core/arrays.js";
import { type Place, UsageError, WattomataError } from "../../core/errors.js";
import type { Table } from "../../core/table.js";
import { formatCount } from "../../core/units.js";
import { parseNumber } from "../../core/values.js";
import { isMissing, parameterCells } from "../cells.js";
import { type Column, type Frame, keepRows } from "../frame.js";
import { knownName, matchName, splitNames } from "../names.js";
import type { DataOptions, DatasetWarning } from "../types.js";

type Warn = (warning: DatasetWarning) => void;

const MOST_COLUMNS_LISTED = 12;

function checkHeader({ file, header }: Table): void {
  const twice = header.find((name, index) => name !== "" && header.indexOf(name) < index);
  if (header.every((name) => name === "" || parseNumber(name) !== undefined)) {
    throw new WattomataError("the table has no header", {
      place: { file },
      nextStep: "Add a first row that names the columns.",
    });
  }
  if (twice !== undefined) {
    throw new WattomataError(`two columns are called "${twice}"`, { place: { file }, nextStep: "Rename one." });
  }
}

function observedColumns(
  { file, header, rows }: Table,
  { observe = [], derive = [], total = [] }: DataOptions,
): string[] {
  const added = [...derive, ...total].map((assignment) => assignment.replace(/=.*/s, "").trim());
  const parts = total.flatMap((assignment) => assignment.split("=").slice(1));
  const wanted = splitNames([...observe, ...parts], header).filter((name) => matchName(name, added) === undefined);
  if (wanted.length + derive.length > 0)
    return wanted.map((name) => knownName(name, header, `column in ${file} called`));
  const numeric = header.filter((_, column) => rows.some(({ cells }) => parseNumber(at(cells, column)) !== undefined));
  const listed = numeric.length > MOST_COLUMNS_LISTED ? [...numeric.slice(0, MOST_COLUMNS_LISTED), "…"] : numeric;
  throw new UsageError("a table does not say which of its columns were measured", {
    place: { file },
    nextStep: `Name them with --observe. These hold numbers: ${listed.join(", ") || "none"}`,
  });
}

function attributeCells(name: string, texts: readonly string[], places: readonly Place[], warn: Warn): Column<number> {
  const cells = texts.map((text, row) => {
    const value = parseNumber(text);
    if (value !== undefined || isMissing(text)) return value;
    throw new WattomataError(`"${text}" in the column ${name} is not a number`, {
      place: places[row],
      nextStep: "Write a plain number, with no unit or thousands separator, or leave the cell empty.",
    });
  });
  const empty = places.filter((_, row) => cells[row] === undefined);
  if (empty.length > 0) {
    warn({
      code: "empty-cells",
      message: `${name} has no value in ${formatCount(empty.length, "row")}, of which this is the first`,
      place: empty[0],
      nextStep: "They are left out of its model.",
    });
  }
  return cells;
}

/** A table as the subject `name`. A column without a name, such as a data frame's index, is left out. */
export function framesOfTable(table: Table, name: string, options: DataOptions, warn: Warn): Frame[] {
  checkHeader(table);
  const { file, header, rows } = table;
  const observed = observedColumns(table, options);
  const grouping = options.groupBy && knownName(options.groupBy, header, `column in ${file} called`);
  const frame: Frame = {
    name,
    places: rows.map(({ line }) => ({ file, line })),
    parameters: new Map(),
    attributes: new Map(),
  };
  for (const [index, column] of header.entries()) {
    if (column === "" || column === grouping) continue;
    const texts = rows.map(({ cells }) => cells[index] as string);
    if (observed.includes(column)) frame.attributes.set(column, attributeCells(column, texts, frame.places, warn));
    else frame.parameters.set(column, parameterCells(texts));
  }
  if (!grouping) return [frame];
  const index = header.indexOf(grouping);
  const groups = groupBy(range(rows.length), (row) => at(at(rows, row).cells, index) || name);
  return [...groups].map(([group, members]) => ({ ...keepRows(frame, members), name: group }));
}
