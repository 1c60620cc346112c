import { at, range, unique } from "../../core/arrays.js";
import { type Place, WattomataError } from "../../core/errors.js";
import { type Observer, silent } from "../../core/observer.js";
import { didYouMean } from "../../core/suggest.js";
import { columnIndex, type Table } from "../../core/table.js";
import type { Configuration, Value } from "../../core/values.js";
import { knownNames } from "../../dataset/names.js";
import { segmentConfigurations, segmentSubject } from "../../dataset/segments.js";
import { isSegmentsTable, segmentsOfTable } from "../../sync/segments-file.js";
import { type PredictOptions, predictAttribute } from "../predict.js";
import type { Model, SubjectModel } from "../types.js";
import { Cautions } from "./cautions.js";
import { configurationsOf } from "./configurations.js";

export interface EvalOptions extends PredictOptions {
  /** Predict only these states, calls or names. */
  name?: string[];
}

export interface PredictedTable {
  header: string[];
  rows: Array<Array<Value | undefined>>;
}

/** What one row asks for. A row that names no subject asks for all. */
interface Question {
  configuration: Configuration;
  name?: string;
  kind?: string;
}

const ENDINGS = ["_predicted", "_low", "_high"];

/** A column called `name` chooses each row's subject, unless it is a parameter or there is nothing to choose. */
function questionsOf(model: Model, table: Table, subjects: readonly SubjectModel[]): Question[] {
  if (isSegmentsTable(table)) {
    const segments = segmentsOfTable(table);
    const configurations = segmentConfigurations(segments, model.automaton);
    return segments.map((segment, row) => ({ ...segmentSubject(segment), configuration: at(configurations, row) }));
  }
  const isParameter = subjects.some(({ attributes }) => attributes.some(({ domain }) => domain.has("name")));
  const [name, kind] =
    model.subjects.length > 1 && !isParameter ? [columnIndex(table, "name"), columnIndex(table, "kind")] : [-1, -1];
  return configurationsOf(model, table).map((configuration, row) => {
    const { cells } = at(table.rows, row);
    const given = cells[kind]?.toLowerCase();
    return { configuration, name: cells[name], kind: given === "state" || given === "transition" ? given : undefined };
  });
}

function chooseSubjects(
  all: readonly SubjectModel[],
  { name, kind }: Question,
  place: Place,
  cautions: Cautions,
): SubjectModel[] {
  const named = all.filter(
    (subject) => subject.name === name && (kind === undefined || (subject.kind ?? kind) === kind),
  );
  if (named.length === 0) {
    cautions.add(`no model ${name}`, place, () => ({
      code: "no-model",
      message: `the model has nothing called "${name}", so the predictions are empty`,
      nextStep: didYouMean(name ?? "", unique(all.map((subject) => subject.name))),
    }));
  }
  return named;
}

/**
 * The table's rows with `Y_predicted`, `Y_low` and `Y_high` for each attribute Y. Where the rows do not say which of
 * several subjects they mean, each subject gets columns of its own, such as `TX.power_W_predicted`.
 */
export function predictTable(
  model: Model,
  table: Table,
  options: EvalOptions = {},
  observer: Observer = silent,
): PredictedTable {
  const names =
    options.name &&
    knownNames(
      options.name,
      model.subjects.map(({ name }) => name),
      "state, call or name",
    );
  const subjects = model.subjects.filter(({ name }) => names?.includes(name) ?? true);
  if (table.rows.length === 0) {
    throw new WattomataError("the table has no rows", {
      place: { file: table.file },
      nextStep: "Add a row for each configuration.",
    });
  }
  const questions = questionsOf(model, table, subjects);
  const isNamed = at(questions, 0).name !== undefined;
  const titleOf = (subject: SubjectModel, attribute: string): string =>
    isNamed || subjects.length === 1 ? attribute : `${subject.name}.${attribute}`;
  const titles = unique(subjects.flatMap((subject) => subject.attributes.map(({ name }) => titleOf(subject, name))));
  const added = titles.flatMap((title) => ENDINGS.map((ending) => title + ending));
  const passed = range(table.header.length).filter((column) => !added.includes(at(table.header, column)));
  const cautions = new Cautions(
    isSegmentsTable(table)
      ? [
          ...table.header,
          ...subjects.flatMap(({ attributes }) => attributes.flatMap(({ domain }) => [...domain.keys()])),
        ]
      : table.header,
  );
  const rows = questions.map((question, row) => {
    const { line, cells } = at(table.rows, row);
    const place = { file: table.file, line };
    const predicted = new Array<number | undefined>(added.length).fill(undefined);
    const chosen = isNamed
      ? chooseSubjects(model.subjects, question, place, cautions).filter((subject) => subjects.includes(subject))
      : subjects;
    for (const subject of chosen) {
      for (const attribute of subject.attributes) {
        const { value, low, high } = predictAttribute(attribute, question.configuration, options);
        predicted.splice(
          ENDINGS.length * titles.indexOf(titleOf(subject, attribute.name)),
          ENDINGS.length,
          value,
          low,
          high,
        );
        cautions.check(
          attribute,
          model.subjects.length > 1 ? `${attribute.name} of ${subject.name}` : attribute.name,
          question.configuration,
          place,
        );
      }
    }
    return [...passed.map((column) => cells[column]), ...predicted];
  });
  for (const warning of cautions.warnings()) observer.warn(warning);
  return { header: [...passed.map((column) => at(table.header, column)), ...added], rows };
}
