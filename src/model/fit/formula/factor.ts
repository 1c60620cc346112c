import { at, groupBy, unique } from "../../../core/arrays.js";
import { copyOf, zeros } from "../../../core/numerics/vectors.js";
import type { Value } from "../../../core/values.js";
import { type Design, type DesignColumn, UNSET } from "../../design.js";
import { argumentColumn, type Partner } from "./combination.js";
import type { Curve } from "./curve.js";
import { PLAIN_SHAPES, RECIPROCAL } from "./shapes.js";

/** A function of a parameter, which is given by its index. It is 0 where the parameter is unset. */
export type Factor = Curve | Indicator | Packets;

/** 1 where a condition holds, and else 0. */
export type Indicator =
  | { kind: "equals"; parameter: number; constant: Value }
  | { kind: "above" | "atMost"; parameter: number; constant: number }
  | { kind: "set"; parameter: number; constant: 0 };

/** ceil((x + header) / constant) */
export interface Packets {
  kind: "packets";
  parameter: number;
  constant: number;
  header: number;
}

/** A product of factors. The empty one is the constant. */
export type Term = readonly Factor[];

/** Which factors a search may use. */
export type Allows = (factor: Factor) => boolean;

const partnerOf = (factor: Factor): Partner | undefined => (factor.kind === "curve" ? factor.partner : undefined);

export const isJoint = (factor: Factor): boolean => partnerOf(factor) !== undefined;

/** The values that the factor is a function of. */
export const columnFor = (factor: Factor, design: Design): DesignColumn =>
  argumentColumn(design, factor.parameter, partnerOf(factor));

export function factorKey(factor: Factor): string {
  if (factor.kind === "curve") return factor.key;
  return factor.kind === "equals" ? familyOf(factor) : `${familyOf(factor)} ${factor.constant}`;
}

/** What factors share that differ only in a threshold or a searched constant. */
export function familyOf(factor: Factor): string {
  if (factor.kind === "curve") return factor.family;
  if (factor.kind === "equals") return `${factor.parameter} equals ${factor.constant}`;
  return `${factor.parameter} ${factor.kind === "packets" ? `packets+${factor.header}` : factor.kind}`;
}

export function termKey(term: Term): string {
  return JSON.stringify(term.map(factorKey).sort());
}

export function parametersOf(terms: readonly Term[]): number[] {
  return unique(terms.flat().flatMap((factor) => [factor.parameter, partnerOf(factor)?.parameter ?? factor.parameter]));
}

export function distinctFactors(terms: readonly Term[]): Factor[] {
  return [...new Map(terms.flat().map((factor) => [factorKey(factor), factor])).values()];
}

export const costOfShape = (factor: Factor): number => (factor.kind === "curve" ? factor.shape.cost : 0);

/** The parameters that enter as more than one straight line or one reciprocal. */
export function nonlinearParameters(terms: readonly Term[]): number[] {
  const byParameter = groupBy(distinctFactors(terms), ({ parameter }) => parameter);
  const isNonlinear = (factors: Factor[]): boolean =>
    factors.length > 1 || costOfShape(at(factors, 0)) > RECIPROCAL.cost;
  return [...byParameter].filter(([, factors]) => isNonlinear(factors)).map(([parameter]) => parameter);
}

export function withFactorReplaced(terms: readonly Term[], old: Factor, replacement: Factor): Term[] {
  const key = factorKey(old);
  return terms.map((term) => {
    const position = term.findIndex((factor) => factorKey(factor) === key);
    return position < 0 ? term : term.with(position, replacement);
  });
}

export function isIndicator(factor: Factor): factor is Indicator {
  return factor.kind !== "curve" && factor.kind !== "packets";
}

/** A category, or a common shape of one number. */
export function isPlain(factor: Factor): boolean {
  if (factor.kind === "curve") return !factor.partner && PLAIN_SHAPES.includes(factor.shape);
  return factor.kind === "equals" || factor.kind === "set";
}

/** Whether the factor's constant is fitted along with the coefficients. */
export function isTunable(factor: Factor): factor is Curve {
  return factor.kind === "curve" && factor.shape.starts !== undefined;
}

export function valueAt(factor: Factor, x: Value): number {
  if (factor.kind === "equals") return Number(x === factor.constant);
  if (factor.kind === "set") return 1;
  if (factor.kind === "packets") return Math.ceil((Number(x) + factor.header) / factor.constant);
  if (factor.kind !== "curve") return Number(Number(x) > factor.constant === (factor.kind === "above"));
  return factor.valueAt(x);
}

export function valuesByLevel(factor: Factor, column: DesignColumn): Float64Array {
  if (factor.kind === "curve") return factor.valuesByLevel(column);
  const values = zeros(column.levels.length);
  for (let code = 0; code < values.length; code++) values[code] = valueAt(factor, column.levels[code] as Value);
  return values;
}

export function multiplyByLevel(target: Float64Array, { codes }: DesignColumn, byLevel: Float64Array): void {
  for (let cell = 0; cell < target.length; cell++) {
    const code = codes[cell] as number;
    target[cell] = code === UNSET ? 0 : (target[cell] as number) * (byLevel[code] as number);
  }
}

export function multiplyByTerm(target: Float64Array, term: Term, design: Design): void {
  for (const factor of term) {
    const column = columnFor(factor, design);
    multiplyByLevel(target, column, valuesByLevel(factor, column));
  }
}

/** The term's value at each cell, times that cell's weight. */
export function termColumn(term: Term, design: Design, weights: Float64Array): Float64Array {
  const values = copyOf(weights);
  multiplyByTerm(values, term, design);
  return values;
}
