// Observations and predictions as CSV, and as tables for pgfplots.
import { at } from "../../core/arrays.js";
import { formatCsv } from "../../core/csv.js";
import type { Value } from "../../core/values.js";
import type { Samples } from "../../model/dataset/types.js";
import { type PredictOptions, predictAttribute } from "../../model/predict.js";
import type { AttributeModel, Model, Prediction } from "../../model/types.js";
import type { Exporter } from "../exporter.js";
import { entriesOf, type ModelEntry } from "../model-view/build-view.js";
import { curvePositions } from "../model-view/fit-chart.js";
import { predictRows } from "../model-view/predict-rows.js";
import { plottable, sliceAlong } from "../model-view/slice.js";
import { type ModelView, withValue } from "../model-view/view.js";
import { distinctNames, plainName, withStems } from "../names.js";
import { texText } from "./tex.js";

type Cell = Value | undefined;

interface Table {
  stem: string;
  header: string[];
  rows: Cell[][];
}

const MAX_AXES = 10;

/** The parameters that a model's curves and plots are exported for: those that matter most. */
export function exportedAxes(view: ModelView): number[] {
  return plottable(view)
    .filter((index) => at(view.parameters, index).matters)
    .slice(0, MAX_AXES);
}

/** Named as `eval` names them. */
const predictionHeader = ({ name }: AttributeModel): string[] =>
  ["predicted", "low", "high"].map((end) => `${name}_${end}`);
const predictionCells = ({ value, low, high }: Prediction): Cell[] => [value, low, high];

function observationTable(
  attribute: AttributeModel,
  { parameters, rows, values }: Samples,
  options: PredictOptions,
): Omit<Table, "stem"> {
  const outliers = new Set(attribute.fitted?.outliers.map(({ row }) => row));
  const predictions = predictRows(attribute, parameters, rows, options);
  return {
    header: [...parameters, attribute.name, ...predictionHeader(attribute), `${attribute.name}_outlier`],
    rows: rows.map((row, index) => [
      ...row,
      values[index],
      ...predictionCells(at(predictions, index)),
      Number(outliers.has(index)),
    ]),
  };
}

/** The curve that the report first shows against a parameter. Each row holds all that it was predicted for. */
function curveTable({ view, attribute }: ModelEntry, across: number, options: PredictOptions): Omit<Table, "stem"> {
  const parameter = at(view.parameters, across);
  const { settings, logarithmicX } = sliceAlong(view, across);
  const names = [...settings.keys()];
  const positions = parameter.discrete ? parameter.levels : curvePositions(parameter, logarithmicX);
  const rows = positions.map((position) => {
    const configuration = withValue(settings, parameter.name, position);
    return [
      ...names.map((name) => configuration.get(name)),
      ...predictionCells(predictAttribute(attribute, configuration, options)),
    ];
  });
  return { header: [...names, ...predictionHeader(attribute)], rows };
}

function tablesOf(model: Model, options: PredictOptions): Table[] {
  const tables = withStems(entriesOf(model)).flatMap((entry): Table[] => {
    const { stem, view, attribute } = entry;
    const curves = exportedAxes(view).map((across) => ({
      stem: `${stem}.by-${plainName(at(view.parameters, across).name)}`,
      ...curveTable(entry, across, options),
    }));
    if (attribute.samples) return [{ stem, ...observationTable(attribute, attribute.samples, options) }, ...curves];
    if (view.parameters.some(({ matters }) => matters)) return curves;
    return [
      {
        stem,
        header: predictionHeader(attribute),
        rows: [predictionCells(predictAttribute(attribute, new Map(), options))],
      },
    ];
  });
  const stems = distinctNames(tables.map(({ stem }) => stem));
  return tables.map((table, index) => ({ ...table, stem: at(stems, index) }));
}

/** pgfplots skips `nan`, and reads text in braces as one cell. */
function pgfCell(cell: Cell): string {
  if (typeof cell === "string") return `{${texText(cell)}}`;
  return cell !== undefined && Number.isFinite(cell) ? String(cell) : "nan";
}

function formatPgf({ header, rows }: Table): string {
  const lines = [distinctNames(header.map(plainName)), ...rows.map((row) => row.map(pgfCell))];
  return lines.map((cells) => `${cells.join(" ")}\n`).join("");
}

export const csvExporter: Exporter = {
  export: (model, options) =>
    tablesOf(model, options).map(({ stem, header, rows }) => ({
      name: `${stem}.csv`,
      content: formatCsv(header, rows),
    })),
};

export const pgfExporter: Exporter = {
  export: (model, options) =>
    tablesOf(model, options).map((table) => ({ name: `${table.stem}.dat`, content: formatPgf(table) })),
};
