// A formula with nearly as many coefficients as there are measured combinations of its parameters fits them whatever the
// law is. Rows that differ only in a parameter without an effect hide that from cross-validation.
import { at, unique } from "../core/arrays.js";
import { oncePerObject } from "../core/cached.js";
import { compareValues, type Value } from "../core/values.js";
import type { Lookup } from "./evaluate.js";
import { sizeOf } from "./tree.js";
import type { AttributeModel } from "./types.js";

/** A parameter's value that was measured, but not with the configuration's other values. */
export interface GridGap {
  parameter: string;
  value: Value;
  /** Ascending: those that were measured with the other values. */
  measured: Value[];
}

const MIN_IMPORTANCE = 0.005;
/** With more combinations than coefficients by this many, the formula's form has been tested. */
const MIN_RESIDUAL_DOF = 3;
/** Sparser grids are not examined, since that unpacks the observations. */
const MIN_FILLED = 1 / 3;

/** The parameters that matter and their measured combinations, if the formula only interpolates those. */
const saturatedGridOf = oncePerObject(
  (attribute: AttributeModel): { names: string[]; rows: Array<Array<Value | undefined>> } | undefined => {
    const { quality, fitted, domain, node } = attribute;
    const names = (quality?.importance ?? [])
      .filter(({ share }) => share >= MIN_IMPORTANCE)
      .map(({ parameter }) => parameter);
    const maxRows = sizeOf(node).coefficients + MIN_RESIDUAL_DOF - 1;
    const grid = names.reduce((count, name) => count * (domain.get(name)?.length ?? 1), 1);
    if (fitted?.second || names.length < 2 || MIN_FILLED * grid > maxRows || !attribute.samples) return undefined;
    const { parameters, rows: all } = attribute.samples;
    const columns = names.map((name) => parameters.indexOf(name));
    const rows = [
      ...new Map(
        all.map((row) => columns.map((column) => row[column])).map((row) => [JSON.stringify(row), row]),
      ).values(),
    ];
    const hasTwins = rows.length < unique(all.map((row) => JSON.stringify(row))).length;
    return hasTwins && rows.length <= maxRows ? { names, rows } : undefined;
  },
);

export function gridGapAt(attribute: AttributeModel, configuration: Lookup): GridGap | undefined {
  const { names = [], rows = [] } = saturatedGridOf(attribute) ?? {};
  const values = names.map((name) => configuration.get(name));
  const isOnGrid = values.every(
    (value, index) => value !== undefined && attribute.domain.get(at(names, index))?.includes(value),
  );
  const [parameter, value] = [names[0], values[0]];
  if (!isOnGrid || parameter === undefined || value === undefined) return undefined;
  const measured = rows
    .filter((row) => row.every((own, index) => index === 0 || own === values[index]))
    .flatMap((row) => row[0] ?? []);
  return measured.includes(value) ? undefined : { parameter, value, measured: measured.sort(compareValues) };
}
