import type { Place, WattomataError } from "../../core/errors.js";
import type { Formula } from "../../core/formula/types.js";
import type { Value } from "../../core/values.js";

/** One value that a draw can give. */
export interface WeightedValue {
  value: Value;
  probability: number;
}

/** Measured values and how often each occurred. */
export interface Histogram {
  points: WeightedValue[];
  timePower: number;
}

export type DistributionName = "uniform" | "integer" | "normal" | "lognormal" | "exponential" | "poisson" | "geometric";

export type Draw =
  | { kind: "distribution"; name: DistributionName; operands: Expression[] }
  | { kind: "choice"; operands: Expression[]; weights: Expression[] }
  | { kind: "histogram"; points: WeightedValue[] };

export interface Expression {
  /** Times are in seconds. Its arguments stand for `draws`, and its names for variables. */
  formula: Formula;
  draws: Draw[];
  /** The power of seconds in its unit: 1 for a time, 0 for a plain number or text, -1 for a frequency. */
  timePower: number;
}

/** A call's argument. Text that is no expression may still be one of the automaton's C expressions. */
export interface Operand {
  text: string;
  parsed: Expression | WattomataError;
  /** Set where it has the form `NAME = VALUE`. */
  named?: { name: string; operand: Operand };
}

export interface PeriodicTask {
  period: Expression;
  body: Statement[];
  place: Place;
}

/** It is told each set of values of the variables `names` with which a statement runs. */
export interface EntryListener {
  names: readonly string[];
  notify(variables: Variables): void;
}

export type Statement = { place: Place } & (
  | { kind: "call"; name: string; operands: Operand[] }
  | { kind: "wait"; time: Expression }
  /** The variable holds in the rest of the block. Only those at the top level can be given another value. */
  | { kind: "let"; name: string; value: Expression; topLevel: boolean }
  | { kind: "set"; parameter: string; value: Expression }
  /** `counter` counts the passes from 0. */
  | { kind: "repeat"; count: Expression; body: Statement[]; counter?: string; onEntry?: EntryListener }
  /** Directly in a cycle, which goes on, periodic tasks count at their rates even if the time is less than a period. */
  | { kind: "for"; time: Expression; body: Statement[]; isInCycle?: true }
  /** Periodic tasks side by side, until all are due together again. */
  | { kind: "every"; tasks: PeriodicTask[] }
  | { kind: "choose"; branches: Array<{ probability: Expression; body: Statement[] }>; otherwise: Statement[] }
  | { kind: "if"; condition: Expression; body: Statement[]; otherwise: Statement[] }
  | { kind: "cycle"; name: string; body: Statement[] }
);

export type StatementOf<Kind extends Statement["kind"]> = Extract<Statement, { kind: Kind }>;

/** The values among which `optimize` may choose. */
export type Domain = { timePower: number } & ({ values: Value[] } | { from: number; to: number });

export interface Variable {
  timePower: number;
  domain?: Domain;
}

export interface Workload {
  statements: Statement[];
  /** Those at the top level. */
  variables: ReadonlyMap<string, Variable>;
}

export type Variables = ReadonlyMap<string, Value>;
