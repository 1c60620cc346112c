import fc from "fast-check";
import { FUNCTIONS } from "../../src/core/formula/functions.js";

/** Random formulas in x, z and two coefficients. */
export const formulas = (operators, functions) =>
  fc.letrec((tie) => ({
    formula: fc.oneof(
      { maxDepth: 4, depthSize: "large" },
      fc.constantFrom(
        ...["x", "z"].map((name) => ({ kind: "name", name })),
        ...[0, 1].map((index) => ({ kind: "coefficient", index })),
        ...[1, 2, 0.25].map((value) => ({ kind: "number", value })),
      ),
      {
        weight: 4,
        arbitrary: fc
          .tuple(fc.constantFrom(...operators), tie("formula"), tie("formula"))
          .map(([operator, left, right]) => ({ kind: "binary", operator, left, right })),
      },
      tie("formula").map((operand) => ({ kind: "unary", operator: "-", operand })),
      fc
        .tuple(fc.constantFrom(...functions), tie("formula"), tie("formula"))
        .map(([name, ...operands]) => ({ kind: "call", name, operands: operands.slice(0, FUNCTIONS[name].arity) })),
    ),
  })).formula;
