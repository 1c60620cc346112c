import { at, thinnedWithEnds } from "../core/arrays.js";
import type { Value } from "../core/values.js";
import { rowLookup } from "./dataset/row-lookup.js";
import type { Samples } from "./dataset/types.js";
import { type Design, groupRows } from "./design.js";
import type { Lookup } from "./evaluate.js";

/** Samples by their distinct configurations, called cells. */
export interface Cells {
  design: Design;
  rowsOf: number[][];
  lookups: Lookup[];
}

const MAX_DOMAIN_VALUES = 1000;

export function cellsOf(samples: Samples): Cells {
  const { design, rowsOf } = groupRows(samples);
  const lookupOf = rowLookup(samples.parameters);
  const lookups = rowsOf.map((members) => lookupOf(at(samples.rows, at(members, 0))));
  return { design, rowsOf, lookups };
}

/** One value a row, from one value a cell. */
export function byRow({ rowsOf, lookups }: Cells, rowCount: number, valueAt: (lookup: Lookup) => number): Float64Array {
  const values = new Float64Array(rowCount);
  for (const [cell, members] of rowsOf.entries()) {
    const value = valueAt(at(lookups, cell));
    for (const row of members) values[row] = value;
  }
  return values;
}

/** Each parameter's values. A long list of numbers is thinned out evenly, and keeps both of its ends. */
export function domainOf({ design }: Cells): Map<string, Value[]> {
  return new Map(
    design.columns
      .filter(({ levels }) => levels.length > 0)
      .map(({ name, levels, numeric }) => [name, numeric ? thinnedWithEnds(levels, MAX_DOMAIN_VALUES) : levels]),
  );
}
