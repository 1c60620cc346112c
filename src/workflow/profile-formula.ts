// A fitted tree as one formula that a workload can hold: the sum of its cases, each times its weight.

import { at } from "../core/arrays.js";
import { binary, call, number } from "../core/formula/build.js";
import type { Formula } from "../core/formula/types.js";
import { rewriteFormula } from "../core/formula/walk.js";
import { parseValue } from "../core/values.js";
import { UNSET_KEY } from "../model/evaluate.js";
import type { ModelNode, SplitNode } from "../model/nodes.js";

/** Terms may cancel, as in a formula of a radio's frequency. */
const DIGITS = 12;

const rounded = (value: number): Formula => number(Number(value.toPrecision(DIGITS)));
const added = (terms: Formula[]): Formula => terms.reduce((a, b) => binary(a, "+", b));
/** In a workload this is 0 where the condition fails, even if the formula has no value there. */
const where = (condition: Formula, formula: Formula): Formula => binary(condition, "*", formula);

/** It interpolates between neighbouring numbers, and keeps the outermost case beyond them. */
function interpolated(cases: ReadonlyArray<{ value: number; child: ModelNode }>, parameter: Formula): Formula[] {
  return cases.map(({ value, child }, place) => {
    const slopes = [cases[place - 1], cases[place + 1]].flatMap((next) =>
      next ? binary(binary(parameter, "-", number(next.value)), "/", number(value - next.value)) : [],
    );
    const weight = slopes.reduce((a, b) => call("min", a, b), number(1));
    return where(binary(weight, ">", number(0)), binary(weight, "*", formulaOfTree(child)));
  });
}

function splitFormula({ children }: SplitNode, parameter: Formula): Formula {
  const cases = [...children]
    .filter(([key]) => key !== UNSET_KEY)
    .map(([key, child]) => ({ value: parseValue(key) ?? key, child }));
  const numbers = cases.flatMap(({ value, child }) => (typeof value === "number" ? { value, child } : []));
  const texts = cases.flatMap(({ value, child }) =>
    typeof value === "string" ? { text: { kind: "text", value } as const, child } : [],
  );
  const ofNumbers = interpolated(
    numbers.toSorted((a, b) => a.value - b.value),
    parameter,
  );
  return added([
    ...texts.map(({ text, child }) => where(binary(parameter, "==", text), formulaOfTree(child))),
    ...ofNumbers.map((term) => texts.reduce((inner, { text }) => where(binary(parameter, "!=", text), inner), term)),
  ]);
}

export function formulaOfTree(node: ModelNode): Formula {
  if (node.type === "static") return rounded(node.value);
  if (node.type === "analytic") {
    return rewriteFormula(node.formula, (part) =>
      part.kind === "coefficient" ? rounded(at(node.coefficients, part.index)) : part,
    );
  }
  if (node.type === "ensemble") {
    const total = added(node.models.map(formulaOfTree));
    return binary(
      rounded(node.intercept),
      "+",
      node.aggregate === "mean" ? binary(total, "/", number(node.models.length)) : total,
    );
  }
  const parameter: Formula = { kind: "name", name: node.parameter };
  if (node.type === "split") return splitFormula(node, parameter);
  const [holds, fails] = node.condition === "<" ? (["<", ">="] as const) : (["<=", ">"] as const);
  const threshold = number(node.threshold);
  return added([
    where(binary(parameter, holds, threshold), formulaOfTree(node.left)),
    where(binary(parameter, fails, threshold), formulaOfTree(node.right)),
  ]);
}
