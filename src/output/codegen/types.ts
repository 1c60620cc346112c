import type { Formula } from "../../core/formula/types.js";
import type { Value } from "../../core/values.js";
import type { ModelNode } from "../../model/nodes.js";

/** The values that each parameter may have. */
export type ParameterDomain = ReadonlyMap<string, readonly Value[]>;

export type Order = "<" | "<=" | ">" | ">=";

export type Test = { negated?: boolean } & (
  | { kind: "unset" | "notNumber"; name: string }
  | { kind: "==" | Order; name: string; value: Value }
  | { kind: "same"; name: string; other: string }
  /** Whether a part gives 0, or no value. */
  | { kind: "zero" | "none"; part: Routine }
);

/** A formula whose coefficients are numbers, and whose arguments are the results of `parts`. */
export interface Result {
  formula: Formula;
  parts: Routine[];
  /** What holds where the formula has no finite value. */
  typical?: number;
  /** Where it is used. */
  region: ParameterDomain;
}

/** The first case whose tests all hold decides, and else `result` does. */
export interface Branch {
  cases: Array<{ tests: Test[]; branch: Branch }>;
  result: Result;
}

/** A tree, or a part of one, that becomes a function. */
export interface Routine {
  node: ModelNode;
  branch: Branch;
}

/** A quantity that exported code can work out. */
export interface Evaluator {
  /** A state, a call or a table. For a parameter's normalisation it is that parameter. */
  subject: string;
  attribute: string;
  kind?: "state" | "transition" | "normalisation" | "guard";
  unit?: string;
  main: Routine;
  /** `main` and all that it calls, each after its own parts. */
  routines: Routine[];
  region: ParameterDomain;
  unsetAsZero: readonly string[];
}
