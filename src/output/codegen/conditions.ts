// What a formula asks of a parameter becomes tests. They are exact in any arithmetic, and know text and unset values.

import type { BinaryOperator, Formula } from "../../core/formula/types.js";
import type { Value } from "../../core/values.js";
import type { Order, Test } from "./types.js";

/** The first case whose test holds says whether the condition does, or with undefined that it has no value. */
export interface Decision {
  cases: Array<[test: Test, holds: boolean | undefined]>;
  otherwise: boolean;
}

const MIRRORED: Partial<Record<BinaryOperator, Order>> = { "<": ">", "<=": ">=", ">": "<", ">=": "<=" };

const isOrder = (operator: BinaryOperator): operator is Order => operator in MIRRORED;

/** The value that a split's key or a category stands for. */
export function valueOfKey(key: Value): Value {
  return String(Number(key)) === key && Number.isFinite(Number(key)) ? Number(key) : key;
}

function equality(name: string, other: Formula, holds: boolean): Decision | undefined {
  const unset = (of: string): Decision["cases"][number] => [{ kind: "unset", name: of }, undefined];
  if (other.kind === "name") {
    const same: Test = { kind: "same", name, other: other.name };
    return { cases: [unset(name), unset(other.name), [same, holds]], otherwise: !holds };
  }
  if (other.kind !== "number" && other.kind !== "text") return undefined;
  return { cases: [unset(name), [{ kind: "==", name, value: valueOfKey(other.value) }, holds]], otherwise: !holds };
}

/** Undefined unless the formula compares a parameter with a constant, or asks whether two are the same. */
export function comparisonIn(formula: Formula): Decision | undefined {
  if (formula.kind !== "binary") return undefined;
  const isMirrored = formula.left.kind !== "name";
  const [subject, other] = isMirrored ? [formula.right, formula.left] : [formula.left, formula.right];
  const operator = (isMirrored && MIRRORED[formula.operator]) || formula.operator;
  if (subject.kind !== "name") return undefined;
  const { name } = subject;
  if (operator === "==" || operator === "!=") return equality(name, other, operator === "==");
  if (!isOrder(operator) || other.kind !== "number") return undefined;
  return {
    cases: [
      [{ kind: "notNumber", name }, undefined],
      [{ kind: operator, name, value: other.value }, true],
    ],
    otherwise: false,
  };
}

/** `a`, `b` and `c` of `a or b or c`. */
export function chainOf(formula: Formula, operator: "and" | "or"): Formula[] {
  if (formula.kind !== "binary" || formula.operator !== operator) return [formula];
  return [formula.left, formula.right].flatMap((side) => chainOf(side, operator));
}
