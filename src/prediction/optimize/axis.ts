import { at, range, unique } from "../../core/arrays.js";
import type { Value } from "../../core/values.js";
import type { Domain } from "../workload/types.js";

/** One thing to choose, with its values in order. */
export interface SearchAxis {
  name: string;
  count: number;
  valueAt(index: number): Value;
}

/** A range without a step is searched on a grid of this many steps, and its values have this many digits. */
const FINE_STEPS = 2 ** 17;
const DIGITS = 5;
const FEW_VALUES = 24;
const SPREAD_STEPS = 8;

export function axisOf(name: string, domain: Domain): SearchAxis {
  if ("values" in domain) return { name, count: domain.values.length, valueAt: (index) => at(domain.values, index) };
  const { from, to } = domain;
  const valueAt = (index: number): number => {
    const share = index / FINE_STEPS;
    const value = from > 0 ? from * (to / from) ** share : from + (to - from) * share;
    return Math.min(to, Math.max(from, Number(value.toPrecision(DIGITS))));
  };
  return { name, count: from === to ? 1 : FINE_STEPS + 1, valueAt };
}

/** The indices worth trying from `index`: all of a short axis, and else near ones, far ones and an even spread. */
export function stepsFrom({ count }: SearchAxis, index: number): number[] {
  if (count <= FEW_VALUES) return range(count).filter((other) => other !== index);
  const offsets = range(Math.ceil(Math.log2(count))).flatMap((power) => [index - 2 ** power, index + 2 ** power]);
  const spread = range(SPREAD_STEPS + 1).map((step) => Math.round((step * (count - 1)) / SPREAD_STEPS));
  return unique([...offsets, ...spread]).filter((other) => other !== index && other >= 0 && other < count);
}
