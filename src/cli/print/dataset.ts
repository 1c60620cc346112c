import { formatCount } from "../../core/units.js";
import type {
  AttributeStatistics,
  DatasetSummary,
  ParameterSummary,
  SubjectSummary,
} from "../../model/dataset/summary.js";
import type { Subject } from "../../model/dataset/types.js";
import { formatInUnit } from "../../model/print/numbers.js";
import { formatColumns } from "../terminal.js";

export const SIMULATED_NOTE = "The data is simulated.";

export function subjectTitle(
  { name, kind }: Pick<Subject, "name" | "kind">,
  observations: number,
  configurations: number,
): string {
  const what = kind === undefined ? "" : kind === "state" ? " (state)" : " (call)";
  return `${name}${what}: ${formatCount(observations, "observation")} of ${formatCount(configurations, "configuration")}`;
}

export const indent = (text: string): string => text.replace(/^(?=.)/gm, "  ");

function parameterRow({ name, unit, distinct, values, unset }: ParameterSummary): string[] {
  const listed = distinct > values.length ? values.toSpliced(-1, 0, "…") : values;
  return [
    name,
    String(distinct),
    `${listed.join(", ")}${unit ? ` ${unit}` : ""}${unset > 0 ? `; unset in ${unset}` : ""}`,
  ];
}

function attributeRow({ name, unit, count, min, median, max, standardDeviation }: AttributeStatistics): string[] {
  return [name, String(count), ...[min, median, max, standardDeviation].map((value) => formatInUnit(value, unit))];
}

function formatSubject(subject: SubjectSummary): string {
  const { observations, configurations, parameters, attributes } = subject;
  const tables = [
    ...(parameters.length > 0
      ? [formatColumns([["parameter", "values", ""], ...parameters.map(parameterRow)], [1])]
      : []),
    formatColumns(
      [["attribute", "count", "min", "median", "max", "deviation"], ...attributes.map(attributeRow)],
      [1, 2, 3, 4, 5],
    ),
  ];
  return [subjectTitle(subject, observations, configurations), ...tables.map(indent)].join("\n");
}

export function formatInfo({ subjects, runs = [], simulated }: DatasetSummary): string {
  const ofRuns = runs.map(
    ({ name, count, parameters }) => `${name}(${parameters.join(", ")}): ${formatCount(count, "run")}`,
  );
  return [...subjects.map(formatSubject), ...ofRuns, ...(simulated ? [SIMULATED_NOTE] : [])].join("\n\n");
}
