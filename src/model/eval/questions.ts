import { at } from "../../core/arrays.js";
import { type Place, WattomataError } from "../../core/errors.js";
import { type Observer, silent } from "../../core/observer.js";
import { columnIndex, type Table } from "../../core/table.js";
import { readText } from "../../core/text.js";
import type { Configuration } from "../../core/values.js";
import { isSegmentsTable, segmentsOfTable } from "../../measurement/segment/segments-file.js";
import { looksLikeDotConfig } from "../dataset/product-line/dot-config.js";
import { parseAnyTable } from "../dataset/read/any-table.js";
import { isLog, tableOfLog } from "../dataset/read/log.js";
import { segmentConfigurations, segmentSubject } from "../dataset/segments.js";
import type { Model, SubjectModel } from "../types.js";
import { configurationsOf } from "./configurations.js";
import { configurationOfDotConfig } from "./dot-config.js";

/** What one row asks for. A row that names no subject asks for all. */
export interface Question extends Partial<Pick<SubjectModel, "name" | "kind">> {
  configuration: Configuration;
  place: Place;
  cells: readonly string[];
}

export interface Questions {
  header: readonly string[];
  rows: Question[];
  /** Whether a parameter without a value is known to be unset, where in a plain table its column may be forgotten. */
  isComplete: boolean;
}

function hasParameter({ subjects }: Model, name: string): boolean {
  return subjects.some(({ attributes }) => attributes.some(({ domain }) => domain.has(name)));
}

/** A column called `name` chooses each row's subject, unless it is a parameter, or only labels the rows of a lone subject. */
function plainRows(model: Model, table: Table): Array<Omit<Question, "place" | "cells">> {
  const [name = -1, kind = -1] = ["name", "kind"].map((title) =>
    hasParameter(model, title) ? -1 : columnIndex(table, title),
  );
  const [first, second] = model.subjects;
  const chooses = second !== undefined || table.rows.some(({ cells }) => cells[name] === first?.name);
  return configurationsOf(model, table).map((configuration, row) => {
    const { cells } = at(table.rows, row);
    const given = cells[kind]?.toLowerCase();
    return {
      configuration,
      name: chooses ? cells[name] : undefined,
      kind: given === "state" || given === "transition" ? given : undefined,
    };
  });
}

function segmentRows({ automaton }: Model, table: Table): Array<Omit<Question, "place" | "cells">> {
  const segments = segmentsOfTable(table);
  const configurations = segmentConfigurations(segments, automaton);
  return segments.map((segment, row) => ({ ...segmentSubject(segment), configuration: at(configurations, row) }));
}

function questionsOfTable(model: Model, table: Table): Questions {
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
export async function readQuestions(model: Model, file: string, observer: Observer = silent): Promise<Questions> {
  const text = await readText(file);
  if (isLog(text, file)) return questionsOfTable(model, tableOfLog(text, file));
  if (/(?:\.|def)config$/.test(file) || looksLikeDotConfig(text)) {
    const configuration = configurationOfDotConfig(model, text, file, observer);
    return { header: ["config"], isComplete: true, rows: [{ configuration, place: { file }, cells: [file] }] };
  }
  return questionsOfTable(model, parseAnyTable(text, file));
}
