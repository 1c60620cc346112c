// A formula with nearly as many coefficients as there are measured combinations of its main parameters fits them whatever
// the law is. Rows that differ only in the lesser parameters hide that from cross-validation.
import { at } from "../core/arrays.js";
import { oncePerObject } from "../core/cached.js";
import { compareValues, type Value } from "../core/values.js";
import type { Samples } from "./dataset/types.js";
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

/** Some parameters, and the combinations of their values that were measured. */
interface MeasuredGrid {
  names: string[];
  rows: Array<Array<Value | undefined>>;
}

const MIN_IMPORTANCE = 0.005;
/** With more combinations than coefficients by this many, the formula's form has been tested. */
const MIN_RESIDUAL_DOF = 3;
/** In a sparser grid, gaps are the rule, and cross-validation meets them. */
const MIN_FILLED = 1 / 3;
/** With so many configurations for each combination, one that is held out seldom takes its combination along. */
const MIN_CONFIGURATIONS_EACH = 2;

function measuredGrid({ parameters, rows }: Samples, names: string[]): MeasuredGrid {
  const columns = names.map((name) => parameters.indexOf(name));
  const parts = rows.map((row) => columns.map((column) => row[column]));
  return { names, rows: [...new Map(parts.map((row) => [JSON.stringify(row), row])).values()] };
}

/** The grids of the two most important parameters and of all that matter, where the formula only interpolates them. */
const saturatedGridsOf = oncePerObject((attribute: AttributeModel): MeasuredGrid[] => {
  const { quality, domain, node } = attribute;
  if (!quality) return [];
  const important = quality.importance.filter(({ share }) => share >= MIN_IMPORTANCE).map(({ parameter }) => parameter);
  const maxRows = Math.min(
    sizeOf(node).coefficients + MIN_RESIDUAL_DOF - 1,
    quality.configurations / MIN_CONFIGURATIONS_EACH,
  );
  const combinationsOf = (names: Iterable<string>): number =>
    [...names].reduce((count, name) => count * (domain.get(name)?.length ?? 1), 1);
  const filled = Math.max(quality.configurations / combinationsOf(domain.keys()), MIN_FILLED);
  return (important.length > 2 ? [important.slice(0, 2), important] : [important]).flatMap((names) => {
    const minRows = filled * combinationsOf(names);
    // The counts rule out most grids before the observations are unpacked.
    if (names.length < 2 || minRows > maxRows || !attribute.samples) return [];
    const grid = measuredGrid(attribute.samples, names);
    return grid.rows.length <= maxRows && grid.rows.length >= MIN_FILLED * combinationsOf(names) ? [grid] : [];
  });
});

function gapIn({ names, rows }: MeasuredGrid, { domain }: AttributeModel, configuration: Lookup): GridGap[] {
  const values = names.map((name) => configuration.get(name));
  const isOnGrid = values.every((value, index) => value !== undefined && domain.get(at(names, index))?.includes(value));
  const [parameter, value] = [at(names, 0), values[0]];
  if (!isOnGrid || value === undefined) return [];
  const measured = rows
    .filter((row) => row.every((own, index) => index === 0 || own === values[index]))
    .flatMap((row) => row[0] ?? []);
  return measured.includes(value) ? [] : [{ parameter, value, measured: measured.sort(compareValues) }];
}

export function gridGapAt(attribute: AttributeModel, configuration: Lookup): GridGap | undefined {
  return saturatedGridsOf(attribute).flatMap((grid) => gapIn(grid, attribute, configuration))[0];
}
