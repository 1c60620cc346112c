import { at, range } from "../../../core/arrays.js";
import { evaluateFormula } from "../../../core/formula/evaluate.js";
import type { Value } from "../../../core/values.js";
import { columnOf, type Design, type DesignColumn } from "../../design.js";
import type { PairFunction } from "./shapes.js";

/** What stands for `x` in a curve of two parameters: a combination of the curve's own parameter and this one. */
export interface Partner {
  parameter: number;
  combination: PairFunction;
}

const KNOWN = new WeakMap<Design, Map<string, DesignColumn>>();

export const partnerKey = ({ parameter, combination }: Partner): string => `${combination.text} ${parameter}`;

/** The values of a parameter, or of its combination with a partner. Both of those are numbers, and always set. */
export function argumentColumn(design: Design, parameter: number, partner?: Partner): DesignColumn {
  if (!partner) return at(design.columns, parameter);
  const known = KNOWN.get(design) ?? new Map<string, DesignColumn>();
  const key = `${parameter} ${partnerKey(partner)}`;
  const valueAt = (cell: number, name: string): Value => {
    const { levels, codes } = at(design.columns, name === "x" ? parameter : partner.parameter);
    return at(levels, at(codes, cell));
  };
  const combined = (cell: number): Value | undefined =>
    evaluateFormula(partner.combination.formula, { name: (name) => valueAt(cell, name) });
  const column = known.get(key) ?? columnOf(key, range(design.size).map(combined));
  KNOWN.set(design, known.set(key, column));
  return column;
}
