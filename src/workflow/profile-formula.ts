// A fitted tree as one formula that a workload can hold: the sum of its cases, each times its weight.

import { at } from "../core/arrays.js";
import { binary, call, number } from "../core/formula/build.js";
import type { Formula } from "../core/formula/types.js";
import { rewriteFormula } from "../core/formula/walk.js";
import { parseValue } from "../core/values.js";
import { UNSET_KEY } from "../model/evaluate.js";
import type { ModelNode, SplitNode } from "../model/nodes.js";

const DIGITS = 7;

const rounded = (value: number): Formula => number(Number(value.toPrecision(DIGITS)));
const added = (terms: Formula[]): Formula => terms.reduce((a, b) => binary(a, "+", b));
const weighted = (weight: Formula, child: ModelNode): Formula => binary(weight, "*", formulaOfTree(child));

/** Between numbers it interpolates, as a model does. */
function splitFormula({ children }: SplitNode, parameter: Formula): Formula {
  const cases = [...children]
    .filter(([key]) => key !== UNSET_KEY)
    .map(([key, child]) => ({ value: parseValue(key) ?? key, child }));
  const numbers = cases.flatMap(({ value }) => (typeof value === "number" ? value : [])).sort((a, b) => a - b);
  const weightOf = (value: string | number): Formula => {
    if (typeof value === "string") return binary(parameter, "==", { kind: "text", value });
    if (numbers.length < cases.length) return binary(parameter, "==", number(value));
    const place = numbers.indexOf(value);
    const slopes = [numbers[place - 1], numbers[place + 1]].flatMap((next) =>
      next === undefined ? [] : binary(binary(parameter, "-", number(next)), "/", number(value - next)),
    );
    return call(
      "max",
      number(0),
      slopes.reduce((a, b) => call("min", a, b), number(1)),
    );
  };
  return added(cases.map(({ value, child }) => weighted(weightOf(value), child)));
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
    weighted(binary(parameter, holds, threshold), node.left),
    weighted(binary(parameter, fails, threshold), node.right),
  ]);
}
