import { at } from "../../core/arrays.js";
import { type Place, WattomataError } from "../../core/errors.js";
import { type Observer, silent } from "../../core/observer.js";
import { columnIndex, readTableText, type Table } from "../../core/table.js";
import type { Configuration } from "../../core/values.js";
import { isSegmentsTable, segmentsOfTable } from "../../measurement/segment/segments-file.js";
import { callOfSite } from "../dataset/call-sites.js";
import { looksLikeDotConfig } from "../dataset/product-line/dot-config.js";
import { parseAnyTable } from "../dataset/read/any-table.js";
import { isLog, tableOfLog } from "../dataset/read/log.js";
import { segmentConfigurations, segmentSubject } from "../dataset/segments.js";
import type { Model, SubjectModel } from "../types.js";
import { configurationsOf } from "./configurations.js";
import { configurationOfDotConfig } from "./dot-config.js";

/** What one row asks for. A row that names no subject asks for all. */
export interface Query extends Partial<Pick<SubjectModel, "name" | "kind">> {
  configuration: Configuration;
  place: Place;
  cells: readonly string[];
}

export interface QueryTable {
  header: readonly string[];
  rows: Query[];
  /** Whether a parameter without a value is known to be unset, where in a plain table its column may be forgotten. */
  isComplete: boolean;
}

function hasParameter({ subjects, runs = [] }: Model, name: string): boolean {
  return (
    subjects.some(({ attributes }) => attributes.some(({ domain }) => domain.has(name))) ||
    runs.some(({ parameters }) => parameters.some((parameter) => parameter.name === name))
  );
}

/** `CALL @ PLACE` stands for CALL, where the model has pooled its places. */
export function pooledName({ subjects }: Model, name: string): string {
  const has = (wanted: string): boolean => subjects.some((subject) => subject.name === wanted);
  return name.includes("@") && !has(name) && has(callOfSite(name)) ? callOfSite(name) : name;
}

/** A column called `name` chooses each row's subject, unless it is a parameter, or only labels the rows of a lone subject. */
function plainRows(model: Model, table: Table): Array<Omit<Query, "place" | "cells">> {
  const [name = -1, kind = -1] = ["name", "kind"].map((title) =>
    hasParameter(model, title) ? -1 : columnIndex(table, title),
  );
  const [first, second] = [...model.subjects, ...(model.runs ?? [])];
  const chooses =
    second !== undefined || table.rows.some(({ cells }) => pooledName(model, cells[name] ?? "") === first?.name);
  return configurationsOf(model, table).map((configuration, row) => {
    const { cells } = at(table.rows, row);
    const called = chooses ? cells[name] : undefined;
    const given = cells[kind]?.toLowerCase();
    return {
      configuration,
      name: called && pooledName(model, called),
      kind: given === "state" || given === "transition" ? given : undefined,
    };
  });
}

function segmentRows({ automaton }: Model, table: Table): Array<Omit<Query, "place" | "cells">> {
  const segments = segmentsOfTable(table);
  const configurations = segmentConfigurations(segments, automaton);
  return segments.map((segment, row) => ({ ...segmentSubject(segment), configuration: at(configurations, row) }));
}

function queriesOfTable(model: Model, table: Table): QueryTable {
  const { file, header } = table;
  if (table.rows.length === 0) {
    throw new WattomataError("the table has no rows", {
      place: { file },
      nextStep: "Add a row for each configuration.",
    });
  }
  const isComplete = isSegmentsTable(table);
  const asked = isComplete ? segmentRows(model, table) : plainRows(model, table);
  return {
    header,
    isComplete,
    rows: table.rows.map(({ line, cells }, row) => ({ ...at(asked, row), place: { file, line }, cells })),
  };
}

/** The configurations to predict, from CSV, TSV, JSON Lines, a log, segments or a `.config`. */
export async function readQueries(
  model: Model,
  file: string,
  { sheet }: { sheet?: string } = {},
  observer: Observer = silent,
): Promise<QueryTable> {
  const text = await readTableText(file, { sheet }, observer);
  if (isLog(text, file)) {
    const isRead = (call: string, column: string): boolean => {
      const name = pooledName(model, call);
      return model.subjects.some((subject) => subject.name === name && subject.attributes[0]?.domain.has(column));
    };
    return queriesOfTable(model, tableOfLog(text, file, isRead));
  }
  if (/(?:\.|def)config$/.test(file) || looksLikeDotConfig(text)) {
    const configuration = configurationOfDotConfig(model, text, file, observer);
    return { header: ["config"], isComplete: true, rows: [{ configuration, place: { file }, cells: [file] }] };
  }
  return queriesOfTable(model, parseAnyTable(text, file));
}
