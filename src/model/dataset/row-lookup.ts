import type { Value } from "../../core/values.js";
import type { Row } from "./types.js";

/** Gives the function that lets a row of these parameters be read by name, without copying it. */
export function rowLookup(parameters: readonly string[]): (row: Row) => { get(name: string): Value | undefined } {
  const columns = new Map(parameters.map((name, column) => [name, column]));
  return (row) => ({ get: (name) => row[columns.get(name) ?? row.length] });
}
