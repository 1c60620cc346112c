import type { BinaryOperator, Formula, FunctionName } from "./types.js";

export const number = (value: number): Formula => ({ kind: "number", value });

export const minus = (operand: Formula): Formula => ({ kind: "unary", operator: "-", operand });

export const call = (name: FunctionName, ...operands: Formula[]): Formula => ({ kind: "call", name, operands });

export function binary(left: Formula, operator: BinaryOperator, right: Formula): Formula {
  return { kind: "binary", operator, left, right };
}
