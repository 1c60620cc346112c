import { at, groupBy, unique } from "../../../core/arrays.js";
import type { Value } from "../../../core/values.js";
import { evaluateFormula } from "../../../formula/evaluate.js";
import { type Column, type Design, UNSET } from "../data/design.js";
import { PLAIN_SHAPES, RARE_SHAPES, RECIPROCAL, type Shape } from "./shapes.js";

/** A function of one parameter, which is given by its index. It is 0 where the parameter is unset. */
export type Factor = Curve | Gate | Packets;

export interface Curve {
  kind: "curve";
  parameter: number;
  shape: Shape;
  /** The shape's `k`, or 0 if it has none. */
  constant: number;
}

/** 1 where a condition holds, and else 0. */
export type Gate =
  | { kind: "equals"; parameter: number; constant: Value }
  | { kind: "above" | "atMost"; parameter: number; constant: number }
  | { kind: "set"; parameter: number; constant: 0 };

/** ceil(x / constant) */
export interface Packets {
  kind: "packets";
  parameter: number;
  constant: number;
}

/** A product of factors. The empty one is the constant. */
export type Term = readonly Factor[];

/** Which factors a search may use. */
export type Allows = (factor: Factor) => boolean;

const SHAPE_NUMBERS = new Map([...PLAIN_SHAPES, ...RARE_SHAPES].map((shape, index) => [shape, index]));

export function factorKey(factor: Factor): string {
  return `${factor.parameter} ${factor.kind === "curve" ? SHAPE_NUMBERS.get(factor.shape) : factor.kind} ${factor.constant}`;
}

/** The key without a threshold or a searched constant. */
export function outlineOf(factor: Factor): string {
  return factorKey(factor.kind === "equals" ? factor : { ...factor, constant: 0 });
}

export function termKey(term: Term): string {
  return JSON.stringify(term.map(factorKey).sort());
}

export function parametersOf(terms: readonly Term[]): number[] {
  return unique(terms.flat().map(({ parameter }) => parameter));
}

export function distinctFactors(terms: readonly Term[]): Factor[] {
  return [...new Map(terms.flat().map((factor) => [factorKey(factor), factor])).values()];
}

export const costOfShape = (factor: Factor): number => (factor.kind === "curve" ? factor.shape.cost : 0);

/** The parameters that enter as more than one straight line or one reciprocal. */
export function bentParameters(terms: readonly Term[]): number[] {
  const byParameter = groupBy(distinctFactors(terms), ({ parameter }) => parameter);
  const isBent = (factors: Factor[]): boolean => factors.length > 1 || costOfShape(at(factors, 0)) > RECIPROCAL.cost;
  return [...byParameter].filter(([, factors]) => isBent(factors)).map(([parameter]) => parameter);
}

export function withFactorReplaced(terms: readonly Term[], old: Factor, replacement: Factor): Term[] {
  const key = factorKey(old);
  return terms.map((term) => term.map((factor) => (factorKey(factor) === key ? replacement : factor)));
}

export function isGate(factor: Factor): factor is Gate {
  return factor.kind !== "curve" && factor.kind !== "packets";
}

/** Whether the factor's constant is fitted along with the coefficients. */
export function isTunable(factor: Factor): factor is Curve {
  return factor.kind === "curve" && factor.shape.starts !== undefined;
}

export function valueAt(factor: Factor, x: Value): number {
  if (factor.kind === "equals") return Number(x === factor.constant);
  if (factor.kind === "set") return 1;
  if (factor.kind === "packets") return Math.ceil(Number(x) / factor.constant);
  if (factor.kind !== "curve") return Number(Number(x) > factor.constant === (factor.kind === "above"));
  const value = Number(evaluateFormula(factor.shape.formula, { name: (name) => (name === "x" ? x : factor.constant) }));
  return factor.shape.divides ? 1 / value : value;
}

export function valuesByLevel(factor: Factor, { levels }: Column): Float64Array {
  const values = new Float64Array(levels.length);
  for (let code = 0; code < values.length; code++) values[code] = valueAt(factor, levels[code] as Value);
  return values;
}

export function multiplyByLevel(target: Float64Array, { codes }: Column, byLevel: Float64Array): void {
  for (let cell = 0; cell < target.length; cell++) {
    const code = codes[cell] as number;
    target[cell] = code === UNSET ? 0 : (target[cell] as number) * (byLevel[code] as number);
  }
}

/** The term's value at each cell, times that cell's weight. */
export function termColumn(term: Term, design: Design, weights: Float64Array): Float64Array {
  const values = weights.slice();
  for (const factor of term) {
    const column = at(design.columns, factor.parameter);
    multiplyByLevel(values, column, valuesByLevel(factor, column));
  }
  return values;
}
