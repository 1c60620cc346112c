import { at, range, unique } from "../../core/arrays.js";
import { type Observer, silent } from "../../core/observer.js";
import { extent } from "../../core/statistics.js";
import { didYouMean } from "../../core/suggest.js";
import type { Value } from "../../core/values.js";
import { knownNames } from "../dataset/names.js";
import { type PredictOptions, predictAttribute } from "../predict.js";
import type { AttributeModel, Model, Prediction, SubjectModel } from "../types.js";
import type { Query, QueryTable } from "./queries.js";
import { EvalWarnings } from "./warnings.js";

export interface EvalOptions extends PredictOptions {
  /** Predict only these states, calls or names. */
  name?: string[];
}

export interface PredictedTable {
  header: string[];
  rows: Array<Array<Value | undefined>>;
}

/** An attribute, with what its columns and its warnings call it. */
interface Target {
  subject: SubjectModel;
  attribute: AttributeModel;
  title: string;
  label: string;
  /** The least and the most that was observed, once a row has needed them. */
  observed?: [number, number];
}

const ENDINGS = ["_predicted", "_low", "_high"];

function targetsOf({ subjects }: Model, wanted: string[] | undefined, isNamed: boolean): Target[] {
  const known = subjects.map(({ name }) => name);
  const names = wanted ? knownNames(wanted, known, "state, call or name") : known;
  const pairs = subjects
    .filter(({ name }) => names.includes(name))
    .flatMap((subject) => subject.attributes.map((attribute) => ({ subject, attribute })));
  const isAmbiguous = !isNamed && unique(pairs.map(({ attribute }) => attribute.name)).length < pairs.length;
  return pairs.map(({ subject, attribute }) => ({
    subject,
    attribute,
    title: isAmbiguous ? `${subject.name}.${attribute.name}` : attribute.name,
    label: subjects.length > 1 ? `${attribute.name} of ${subject.name}` : attribute.name,
  }));
}

function isQueried(subject: SubjectModel, { name, kind }: Query): boolean {
  return name === undefined || (subject.name === name && (kind === undefined || (subject.kind ?? kind) === kind));
}

function checkSubject({ subjects }: Model, query: Query, warnings: EvalWarnings): void {
  const { name = "", place } = query;
  if (subjects.some((subject) => isQueried(subject, query))) return;
  warnings.add(`no model ${name}`, place, () => ({
    code: "no-model",
    message: `the model has nothing called "${name}", so the predictions are empty`,
    nextStep: didYouMean(name, unique(subjects.map((subject) => subject.name))),
  }));
}

/** The interval of a typical value is not the noise around it, but all that was observed. */
function asTypical(prediction: Prediction, target: Target): Prediction {
  const { value, low, high } = prediction;
  if (low === undefined || high === undefined) return prediction;
  target.observed ??= extent(target.attribute.samples?.values ?? [value]);
  const [least, most] = target.observed;
  return { value, low: Math.min(low, least), high: Math.max(high, most) };
}

/**
 * The rows with `Y_predicted`, `Y_low` and `Y_high` for each attribute Y. Where several subjects have a Y and the rows
 * do not say which they mean, each subject gets columns of its own, such as `TX.power_W_predicted`.
 */
export function predictTable(
  model: Model,
  queries: QueryTable,
  options: EvalOptions = {},
  observer: Observer = silent,
): PredictedTable {
  const { header } = queries;
  const targets = targetsOf(model, options.name, queries.rows[0]?.name !== undefined);
  const titles = unique(targets.map(({ title }) => title));
  const added = titles.flatMap((title) => ENDINGS.map((ending) => title + ending));
  const passed = range(header.length).filter((column) => !added.includes(at(header, column)));
  const warnings = new EvalWarnings(queries);
  const rows = queries.rows.map((query) => {
    checkSubject(model, query, warnings);
    const predicted = new Map<string, Array<number | undefined>>();
    for (const target of targets.filter(({ subject }) => isQueried(subject, query))) {
      const { attribute, title, label } = target;
      const prediction = predictAttribute(attribute, query.configuration, options);
      const isTypical = warnings.check(attribute, label, query.configuration, query.place);
      const { value, low, high } = isTypical ? asTypical(prediction, target) : prediction;
      predicted.set(title, [value, low, high]);
    }
    return [
      ...passed.map((column) => query.cells[column]),
      ...titles.flatMap((title) => predicted.get(title) ?? ENDINGS.map(() => undefined)),
    ];
  });
  for (const warning of warnings.warnings()) observer.warn(warning);
  return { header: [...passed.map((column) => at(header, column)), ...added], rows };
}
