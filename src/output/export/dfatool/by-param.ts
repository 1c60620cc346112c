// The observations by name and configuration, without which dfatool's workload.py loads no model.
import { at } from "../../../core/arrays.js";
import { cached } from "../../../core/cached.js";
import type { Value } from "../../../core/values.js";
import type { Samples } from "../../../model/dataset/types.js";

type ParameterTuple = Array<Value | null>;

export interface ObservedAttribute {
  name: string;
  /** From our unit to dfatool's. */
  factor: number;
  samples?: Samples;
}

/** One subject's entries. `columns` names our parameter at each of dfatool's positions, where there is one. */
export function byParamEntries(
  key: string,
  attributes: readonly ObservedAttribute[],
  columns: ReadonlyArray<string | undefined>,
): unknown[] {
  const groups = new Map<string, { configuration: ParameterTuple; values: number[][] }>();
  for (const [index, { factor, samples }] of attributes.entries()) {
    const positions = columns.map((name) => (name === undefined ? -1 : (samples?.parameters.indexOf(name) ?? -1)));
    for (const [row, cells] of samples?.rows.entries() ?? []) {
      const configuration = positions.map((position) => cells[position] ?? null);
      const group = cached(groups, JSON.stringify(configuration), () => ({
        configuration,
        values: attributes.map((): number[] => []),
      }));
      at(group.values, index).push(factor * at(samples?.values ?? [], row));
    }
  }
  return Array.from(groups.values(), ({ configuration, values }) => [
    [key, configuration],
    {
      ...Object.fromEntries(attributes.map(({ name }, index) => [name, values[index]])),
      attributes: attributes.map(({ name }) => name),
      param: new Array(Math.max(...values.map(({ length }) => length))).fill(configuration),
    },
  ]);
}
