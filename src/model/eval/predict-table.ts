import { at, range, unique } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { type Observer, silent } from "../../core/observer.js";
import { extent } from "../../core/statistics.js";
import { didYouMean } from "../../core/suggest.js";
import type { Value } from "../../core/values.js";
import type { RunModel } from "../behaviour/types.js";
import { knownNames, matchName } from "../dataset/names.js";
import { type PredictOptions, predictAttribute } from "../predict.js";
import type { AttributeModel, Model, SubjectModel } from "../types.js";
import { pooledName, type Query, type QueryTable } from "./queries.js";
import { type EvalTarget, type RunPredictor, runTargets } from "./run-targets.js";
import { EvalWarnings } from "./warnings.js";

export interface EvalOptions extends PredictOptions {
  /** Predict only these states, calls, names or runs. */
  name?: string[];
  /** A workbook's sheet, by its name or its number from 1. */
  sheet?: string;
}

export interface PredictedTable {
  header: string[];
  rows: Array<Array<Value | undefined>>;
}

type TableOptions = EvalOptions & { predictRun?: RunPredictor };

const ENDINGS = ["_predicted", "_low", "_high"];

function attributeTarget(
  subject: SubjectModel,
  attribute: AttributeModel,
  label: string,
  options: PredictOptions,
): EvalTarget {
  let observed: [number, number] | undefined;
  const predict: EvalTarget["predict"] = ({ configuration, place }, warnings) => {
    const prediction = predictAttribute(attribute, configuration, options);
    const isTypical = warnings.check(attribute, label, configuration, place);
    const { value, low, high } = prediction;
    if (!isTypical || low === undefined || high === undefined) return prediction;
    // The interval of a typical value is not the noise around it, but all that was observed.
    observed ??= extent(attribute.samples?.values ?? [value]);
    return { value, low: Math.min(low, observed[0]), high: Math.max(high, observed[1]) };
  };
  return { subject, attribute: attribute.name, predict };
}

/** Runs are predicted where they are named, or where the table has a column for each parameter that they read. */
function targetsOf(model: Model, queries: QueryTable, options: TableOptions): EvalTarget[] {
  const { subjects, runs = [] } = model;
  const { name: wanted, predictRun } = options;
  const known = [...subjects, ...runs].map(({ name }) => name);
  const names =
    wanted &&
    knownNames(
      wanted.map((name) => pooledName(model, name)),
      known,
      "state, call or name",
    );
  const isWanted = ({ name, parameters }: RunModel): boolean => {
    if (names) return names.includes(name);
    if (queries.rows[0]?.name !== undefined) return queries.rows.some((row) => row.name === name);
    const read = parameters.filter(({ isRead }) => isRead);
    return read.length > 0 && read.every((parameter) => matchName(parameter.name, queries.header) !== undefined);
  };
  const ofRuns = predictRun ? runs.filter(isWanted).flatMap((run) => runTargets(model, run, predictRun)) : [];
  const ofSubjects = subjects
    .filter(({ name }) => (names?.includes(name) ?? true) && !ofRuns.some(({ subject }) => subject.name === name))
    .flatMap((subject) =>
      subject.attributes.map((attribute) => {
        const label = subjects.length > 1 ? `${attribute.name} of ${subject.name}` : attribute.name;
        return attributeTarget(subject, attribute, label, options);
      }),
    );
  if (ofSubjects.length + ofRuns.length > 0 || !names) return [...ofSubjects, ...ofRuns];
  throw new WattomataError(`the calls of ${names.join(", ")} have no time, energy or charge to add up`, {
    nextStep: "Fit the log with the unit, as in --column cost=us.",
  });
}

function isQueried(subject: EvalTarget["subject"], { name, kind }: Query): boolean {
  return name === undefined || (subject.name === name && (kind === undefined || (subject.kind ?? kind) === kind));
}

function checkSubject({ subjects, runs = [] }: Model, query: Query, warnings: EvalWarnings): void {
  const { name = "", place } = query;
  const known = [...subjects, ...runs];
  if (known.some((subject) => isQueried(subject, query))) return;
  warnings.add(`no model ${name}`, place, () => ({
    code: "no-model",
    message: `the model has nothing called "${name}", so the predictions are empty`,
    nextStep: didYouMean(name, unique(known.map((subject) => subject.name))),
  }));
}

/**
 * The rows with `Y_predicted`, `Y_low` and `Y_high` for each attribute Y. Where several subjects have a Y and the rows
 * do not say which they mean, each subject gets columns of its own, such as `TX.power_W_predicted`.
 */
export function predictTable(
  model: Model,
  queries: QueryTable,
  options: TableOptions = {},
  observer: Observer = silent,
): PredictedTable {
  const { header } = queries;
  const targets = targetsOf(model, queries, options);
  const attributes = targets.map(({ attribute }) => attribute);
  const isAmbiguous = queries.rows[0]?.name === undefined && unique(attributes).length < attributes.length;
  const titleOf = ({ subject, attribute }: EvalTarget): string =>
    isAmbiguous ? `${subject.name}.${attribute}` : attribute;
  const titles = unique(targets.map(titleOf));
  const added = titles.flatMap((title) => ENDINGS.map((ending) => title + ending));
  const passed = range(header.length).filter((column) => !added.includes(at(header, column)));
  const warnings = new EvalWarnings(queries);
  const rows = queries.rows.map((query) => {
    checkSubject(model, query, warnings);
    const predicted = new Map<string, Array<number | undefined>>();
    for (const target of targets.filter(({ subject }) => isQueried(subject, query))) {
      const prediction = target.predict(query, warnings);
      predicted.set(titleOf(target), [prediction?.value, prediction?.low, prediction?.high]);
    }
    return [
      ...passed.map((column) => query.cells[column]),
      ...titles.flatMap((title) => predicted.get(title) ?? ENDINGS.map(() => undefined)),
    ];
  });
  for (const warning of warnings.warnings()) observer.warn(warning);
  return { header: [...passed.map((column) => at(header, column)), ...added], rows };
}
