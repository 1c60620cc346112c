import { range } from "../../core/arrays.js";
import { formatNumber, formatPercent } from "../../core/units.js";
import { formatInUnit } from "../../model/print/numbers.js";
import { attributeLabel } from "../../model/print/tree.js";
import { sizeOf } from "../../model/tree.js";
import { METRICS, type Metric, type Metrics, type Model } from "../../model/types.js";
import { EXACT } from "../../model/verdict.js";
import { formatColumns } from "../terminal.js";

const NONE = "–";

/** Only an error that is none reads as 0. */
function formatError(percent: number): string {
  return percent >= EXACT && percent < 0.005 ? "< 0.01 %" : formatPercent(percent / 100);
}

function formatMetric(metrics: Metrics | undefined, metric: Metric, unit: string | undefined): string {
  const value = metrics?.[metric];
  if (value === undefined || Number.isNaN(value)) return NONE;
  if (metric === "mape" || metric === "smape") return formatError(value);
  if (metric === "rsq") return value.toFixed(4);
  return metric === "msd" || metric === "ssr"
    ? `${formatNumber(value)}${unit ? ` ${unit}²` : ""}`
    : formatInUnit(value, unit);
}

/** The noise floor, the model's error and the static error side by side, a row an attribute and metric. */
export function formatQuality({ subjects }: Model, chosen: Metric | "all"): string {
  const judged = subjects.flatMap(({ name, attributes }) =>
    attributes.flatMap((attribute) => (attribute.quality ? [{ name, attribute, quality: attribute.quality }] : [])),
  );
  const validation = judged.find(({ quality }) => quality.validation)?.quality.validation;
  const rows = judged.flatMap(({ name, attribute, quality }) => {
    // In a validated model, an attribute with nothing to hold out must not pass its training error for one.
    const errors = validation ? quality.validation : quality.training;
    const coverage = quality.validation?.coverage;
    return (chosen === "all" ? METRICS : [chosen]).map((metric, index) => {
      const once = (text: string): string => (index === 0 ? text : "");
      const cell = (metrics: Metrics | undefined): string => formatMetric(metrics, metric, attribute.unit);
      return [
        ...[once(name), once(attributeLabel(attribute)), chosen === "all" ? metric : ""],
        ...[
          cell(quality.noiseFloor),
          cell(errors?.model),
          errors?.formula ? cell(errors.formula) : "",
          cell(errors?.static),
        ],
        once(coverage === undefined ? "" : formatPercent(coverage, 0)),
        ...[once(String(sizeOf(attribute.node).coefficients)), once(quality.verdict.grade)],
      ];
    });
  });
  const header = [
    "name",
    "attribute",
    "metric",
    "noise floor",
    "model",
    "formula",
    "static",
    "in interval",
    "size",
    "verdict",
  ];
  const filled = range(header.length).filter((column) => rows.some((row) => row[column]));
  const numeric = range(filled.length).filter((index) => (filled[index] ?? 0) > 2 && index < filled.length - 1);
  const where = validation
    ? `held-out ${validation.byConfiguration ? "configurations" : "rows"} (${validation.method})`
    : "the observations that were fitted (--cross-validate kfold:10 tests others)";
  const table = formatColumns(
    [header, ...rows].map((row) => filled.map((column) => row[column] ?? "")),
    numeric,
  );
  const lacksFloor = judged.some(({ quality }) => !quality.noiseFloor);
  const note = lacksFloor ? `\nThe noise floor is ${NONE} where too few configurations were measured twice.` : "";
  return `Errors${chosen === "all" ? "" : ` (${chosen})`} on ${where}:\n${table}${note}`;
}
