import { at, range, thinnedWithEnds, unique } from "../../core/arrays.js";
import { compareValues, type Value } from "../../core/values.js";
import type { Samples } from "../../model/dataset/types.js";
import { unitInName } from "../../model/dataset/unit-names.js";
import { attributeLabel } from "../../model/print/tree.js";
import { nodesOf, parametersIn } from "../../model/tree.js";
import type { AttributeModel, Model, SubjectModel } from "../../model/types.js";
import { knownValues } from "./known-values.js";
import { predictRows } from "./predict-rows.js";
import type { ModelView, Observations, ParameterView } from "./view.js";

/** One attribute's model, wherever it is shown. */
export interface ModelEntry {
  /** Safe as an anchor. */
  id: string;
  subject: SubjectModel;
  attribute: AttributeModel;
  view: ModelView;
}

/** What all plots of a page may hold together: observations, and their parameters' values. */
const MAX_ROWS = 300_000;
const MAX_CELLS = 8_000_000;
const MAX_ROWS_OF_A_MODEL = 20_000;
const MIN_ROWS_OF_A_MODEL = 200;
/** Beyond this many observations, single precision halves the page. */
const MAX_EXACT_ROWS = 5_000;

export function subjectTitle({ name, kind }: Pick<SubjectModel, "name" | "kind">): string {
  return kind === "transition" ? `${name}()` : name;
}

function rowsToPlot({ fitted }: AttributeModel, { values, parameters }: Samples, share: number): number[] {
  const room = share * Math.min(MAX_ROWS, MAX_CELLS / parameters.length);
  const count = Math.floor(Math.max(MIN_ROWS_OF_A_MODEL, Math.min(MAX_ROWS_OF_A_MODEL, room)));
  const outliers = thinnedWithEnds(fitted?.outliers ?? [], count).map(({ row }) => row);
  return unique([...thinnedWithEnds(range(values.length), count), ...outliers]).sort((a, b) => a - b);
}

function parameterViews(
  model: Model,
  attribute: AttributeModel,
  valuesOf: (name: string) => Array<Value | undefined>,
): ParameterView[] {
  const { node, quality, samples, domain, reading, fitted } = attribute;
  const ranked = [...(quality?.importance ?? []), ...(fitted?.second?.inputs ?? [])].map(({ parameter }) => parameter);
  const relevant = new Set([...ranked, ...parametersIn(node)]);
  const splits = nodesOf(node).flatMap((part) => (part.type === "split" ? [part.parameter] : []));
  const categorical = new Set([...splits, ...(reading?.categorical ?? [])]);
  return unique([...relevant, ...(samples?.parameters ?? domain.keys())]).flatMap((name): ParameterView[] => {
    const values = unique(valuesOf(name));
    const set = values.filter((value) => value !== undefined).sort(compareValues);
    if (set.length === 0 && !relevant.has(name)) return [];
    const isSwitch = set.length > 0 && set.every((value) => value === 0 || value === 1);
    return [
      {
        name,
        unit: unitInName(name).unit ? undefined : model.parameterUnits.get(name),
        levels: set.length < values.length ? [...set, undefined] : set,
        matters: relevant.has(name),
        discrete: categorical.has(name) || isSwitch || set.some((value) => typeof value === "string"),
      },
    ];
  });
}

function observe(
  model: Model,
  attribute: AttributeModel,
  samples: Samples,
  share: number,
): Pick<ModelView, "parameters" | "observations"> {
  const order = rowsToPlot(attribute, samples, share);
  const rows = order.map((row) => at(samples.rows, row));
  const columns = new Map(samples.parameters.map((name, column) => [name, column]));
  const valuesOf = (name: string): Array<Value | undefined> => {
    const column = columns.get(name);
    return column === undefined ? rows.map(() => undefined) : rows.map((row) => row[column]);
  };
  const parameters = parameterViews(model, attribute, valuesOf);
  const outliers = new Set(attribute.fitted?.outliers.map(({ row }) => row));
  const Numbers = order.length > MAX_EXACT_ROWS ? Float32Array : Float64Array;
  const observations: Observations = {
    total: samples.values.length,
    order: Uint32Array.from(order),
    values: new Numbers(order.map((row) => at(samples.values, row))),
    predicted: new Numbers(predictRows(attribute, samples.parameters, rows).map(({ value }) => value)),
    outlier: Uint8Array.from(order, (row) => Number(outliers.has(row))),
    codes: parameters.map(({ name, levels }) => {
      const codeOf = new Map(levels.map((level, code) => [level, code]));
      const codes = valuesOf(name).map((value) => codeOf.get(value) as number);
      return levels.length <= 256 ? Uint8Array.from(codes) : Uint32Array.from(codes);
    }),
  };
  return { parameters, observations };
}

/** Every attribute of the model, in its order. */
export function entriesOf(model: Model): ModelEntry[] {
  const pairs = model.subjects.flatMap((subject) => subject.attributes.map((attribute) => ({ subject, attribute })));
  const total = pairs.reduce((count, { attribute }) => count + (attribute.samples?.values.length ?? 0), 0);
  return pairs.map(({ subject, attribute }, index) => {
    const { samples, quality: _, ...predictor } = attribute;
    const shown = samples?.values.length
      ? observe(model, attribute, samples, samples.values.length / total)
      : { parameters: parameterViews(model, attribute, (name) => knownValues(model, subject, attribute, name)) };
    const isAmbiguous = subject.attributes.some(
      (other) => other !== attribute && attributeLabel(other) === attributeLabel(attribute),
    );
    const label = isAmbiguous ? attribute.name : attributeLabel(attribute);
    const title = model.subjects.length === 1 && !subject.kind ? label : `${subjectTitle(subject)} ${label}`;
    return { id: `model-${index + 1}`, subject, attribute, view: { label, title, attribute: predictor, ...shown } };
  });
}
