import { at, groupBy, unique } from "../../core/arrays.js";
import { extent, mean, median, standardDeviation } from "../../core/statistics.js";
import { compareValues, type Value } from "../../core/values.js";
import type { Attribute, Dataset, Subject } from "./types.js";

export interface ParameterSummary {
  name: string;
  unit?: string;
  distinct: number;
  /** Ascending. Of a long list, the first few and the last. */
  values: Value[];
  /** In how many observations it is unset. */
  unset: number;
}

export interface AttributeStatistics {
  name: string;
  unit?: string;
  count: number;
  min: number;
  median: number;
  mean: number;
  max: number;
  standardDeviation: number;
}

export interface SubjectSummary extends Pick<Subject, "name" | "kind"> {
  observations: number;
  configurations: number;
  parameters: ParameterSummary[];
  attributes: AttributeStatistics[];
}

export interface DatasetSummary extends Pick<Dataset, "sources" | "simulated"> {
  subjects: SubjectSummary[];
  runs?: Array<{ name: string; count: number; parameters: string[] }>;
}

const MAX_VALUES = 12;

function summariseAttribute({ name, unit, values }: Attribute): AttributeStatistics {
  const [min, max] = extent(values);
  return {
    name,
    unit,
    count: values.length,
    min,
    median: median(values),
    mean: mean(values),
    max,
    standardDeviation: standardDeviation(values),
  };
}

function summariseSubject({ name, kind, attributes }: Subject, units: Dataset["parameterUnits"]): SubjectSummary {
  const rows = unique(unique(attributes.map((attribute) => attribute.rows)).flat());
  const parameters = at(attributes, 0).parameters.map((parameter, column): ParameterSummary => {
    const cells = rows.map((row) => row[column]).filter((cell) => cell !== undefined);
    const values = unique(cells).sort(compareValues);
    const shown = values.length > MAX_VALUES ? [...values.slice(0, MAX_VALUES - 1), ...values.slice(-1)] : values;
    return {
      name: parameter,
      unit: units.get(parameter),
      distinct: values.length,
      values: shown,
      unset: rows.length - cells.length,
    };
  });
  const configurations = new Set(rows.map((row) => JSON.stringify(row))).size;
  return {
    name,
    kind,
    observations: rows.length,
    configurations,
    parameters,
    attributes: attributes.map(summariseAttribute),
  };
}

export function summariseDataset({ sources, simulated, subjects, runs, parameterUnits }: Dataset): DatasetSummary {
  return {
    sources,
    simulated,
    subjects: subjects.map((subject) => summariseSubject(subject, parameterUnits)),
    runs:
      runs &&
      Array.from(
        groupBy(runs, ({ name }) => name),
        ([name, same]) => ({
          name,
          count: same.length,
          parameters: unique(same.flatMap(({ parameters }) => [...parameters.keys()])),
        }),
      ),
  };
}
