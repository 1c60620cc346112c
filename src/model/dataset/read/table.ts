import { at, groupBy, range } from "../../../core/arrays.js";
import { type Place, UsageError, WattomataError } from "../../../core/errors.js";
import { extent } from "../../../core/statistics.js";
import { MAYBE_POINT_THOUSANDS, type Table } from "../../../core/table.js";
import { formatCount } from "../../../core/units.js";
import { parseNumber } from "../../../core/values.js";
import { isMissing, parameterCells } from "../cells.js";
import { withoutSummaryRows } from "../checks/summary-rows.js";
import { type Frame, type FrameColumn, keepRows } from "../frame.js";
import { addedNames, knownName, matchName, splitNames } from "../names.js";
import type { DataOptions, WarnOfDataset } from "../types.js";
import { hasMeasuredUnit } from "../unit-names.js";

export interface TableOptions extends DataOptions {
  /** Where no column is named as measured, take those that look so. It is for a summary, and too unsure for a model. */
  guessObserved?: boolean;
  /** A workbook's sheet, by its name or its number from 1. */
  sheet?: string;
}

const MAX_COLUMNS_LISTED = 12;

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

/** The columns of numbers whose values hardly repeat, first of all those with a meter's unit; or else the last one. */
function likelyMeasured({ header, rows }: Table): string[] {
  const numeric = header
    .map((name, column) => ({
      name,
      texts: rows.map(({ cells }) => at(cells, column)).filter((text) => !isMissing(text)),
    }))
    .filter(
      ({ name, texts }) => name !== "" && texts.length > 0 && texts.every((text) => parseNumber(text) !== undefined),
    );
  const distinct = numeric.filter(({ texts }) => 2 * new Set(texts).size > texts.length);
  const metered = distinct.map(({ name }) => name).filter(hasMeasuredUnit);
  if (metered.length > 0) return metered;
  const isInformative = distinct.length > 0 && distinct.length < header.length;
  return (isInformative ? distinct : numeric.slice(-1)).map(({ name }) => name);
}

function observedColumns(table: Table, options: TableOptions): string[] {
  const { file, header } = table;
  const { observe = [], derive = [], total = [] } = options;
  const added = addedNames(options);
  const parts = total.flatMap((assignment) => assignment.split("=").slice(1));
  const wanted = splitNames([...observe, ...parts], header).filter((name) => matchName(name, added) === undefined);
  if (wanted.length + derive.length > 0)
    return wanted.map((name) => knownName(name, header, `column in ${file} called`));
  const likely = likelyMeasured(table);
  if (options.guessObserved && likely.length > 0) return likely;
  const listed = header.length > MAX_COLUMNS_LISTED ? [...header.slice(0, MAX_COLUMNS_LISTED), "…"] : header;
  const example =
    likely.length > 0 ? `, as in --observe "${likely.slice(0, MAX_COLUMNS_LISTED).join()}"` : " with --observe";
  throw new UsageError("a table does not say which of its columns were measured", {
    place: { file },
    nextStep: `Name them${example}. The columns are ${listed.join(", ")}.`,
  });
}

function attributeCells(
  name: string,
  texts: readonly string[],
  places: readonly Place[],
  warn: WarnOfDataset,
): FrameColumn<number> {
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

/** A spreadsheet that groups thousands by points writes whole numbers as 512 and 1.024. */
function warnOfThousands(name: string, texts: readonly string[], places: readonly Place[], warn: WarnOfDataset): void {
  const row = texts.findIndex((text) => text.includes("."));
  const isGrouped = row >= 0 && texts.every((text) => !text.includes(".") || MAYBE_POINT_THOUSANDS.test(text));
  if (!isGrouped) return;
  // A 200 among 152.871 and 251.119 is a round number of their own size.
  const [min] = extent(texts.filter((text) => text.includes(".")).map((text) => Math.abs(parseNumber(text) ?? 0)));
  if (!texts.some((text) => /^[1-9]\d\d$/.test(text) && Number(text) >= 10 * min)) return;
  warn({
    code: "maybe-thousands",
    message: `the point in "${texts[row]}" in the column ${name} is read as a decimal one, and may mark thousands`,
    place: places[row],
    nextStep: "If it does, save the numbers without a thousands separator.",
  });
}

/** A table as the subject `name`. A column without a name, such as a data frame's index, is left out. */
export function framesOfTable(table: Table, name: string, options: TableOptions, warn: WarnOfDataset): Frame[] {
  checkHeader(table);
  const observed = observedColumns(table, options);
  const { file, header, rows } = withoutSummaryRows(table, observed, warn);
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
    warnOfThousands(column, texts, frame.places, warn);
    if (observed.includes(column)) frame.attributes.set(column, attributeCells(column, texts, frame.places, warn));
    else frame.parameters.set(column, parameterCells(texts));
  }
  if (!grouping) return [frame];
  const index = header.indexOf(grouping);
  const groups = groupBy(range(rows.length), (row) => at(at(rows, row).cells, index) || name);
  return [...groups].map(([group, members]) => ({ ...keepRows(frame, members), name: group }));
}
