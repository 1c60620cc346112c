import type { Value } from "../core/values.js";
import type { Lookup } from "./evaluate.js";
import { asFitted } from "./predict.js";
import type { AttributeModel } from "./types.js";

/** A parameter's value that lies outside what was measured. */
export interface Extrapolation {
  parameter: string;
  value: Value;
  /** Such as `4 to 32` or `flash, ram`. */
  measured: string;
}

const MOST_VALUES_LISTED = 8;

const isRange = (values: readonly Value[]): boolean => typeof values.at(-1) === "number";

/** A parameter's ascending values in short: the ends of numbers, and the first few of other values. */
export function describeValues(values: readonly Value[]): string {
  if (isRange(values) && values.length > 1) return `${values[0]} to ${values.at(-1)}`;
  return values.slice(0, MOST_VALUES_LISTED).join(", ") + (values.length > MOST_VALUES_LISTED ? ", …" : "");
}

/** Parameters that the formula does not read count too: it is known only that they do not matter where they were measured. */
export function extrapolationsOf(attribute: AttributeModel, configuration: Lookup): Extrapolation[] {
  const seen = asFitted(attribute, configuration);
  const found: Extrapolation[] = [];
  for (const [parameter, values] of attribute.domain) {
    const value = seen.get(parameter);
    if (value === undefined) continue;
    const isInside = isRange(values)
      ? typeof value === "number" && value >= (values[0] as number) && value <= (values.at(-1) as number)
      : values.includes(value);
    if (!isInside) found.push({ parameter, value, measured: describeValues(values) });
  }
  return found;
}
