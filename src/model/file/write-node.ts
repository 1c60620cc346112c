import { partsOf } from "../../core/formula/walk.js";
import type { JsonObject } from "../../core/json.js";
import type { AnalyticNode, LeafError, ModelNode } from "../nodes.js";
import { formatExactFormula, formatFunctionStr } from "./function-str.js";

/** What dfatool's indices count in: the sorted parameters, and then a call's arguments. */
export interface NodeNames {
  parameters: readonly string[];
  /** The names that are written as `function_arg(i)`. */
  arguments?: readonly string[];
}

function errorFields(error: LeafError | undefined): JsonObject {
  return error && [error.degreesOfFreedom, ...error.covariance.flat()].every(Number.isFinite) ? { error } : {};
}

function analyticFields({ formula, coefficients, error }: AnalyticNode, names: NodeNames): JsonObject {
  const withArguments = (text: string): string =>
    (names.arguments ?? []).reduce(
      (done, name, index) => done.replaceAll(`parameter(${name})`, `function_arg(${index})`),
      text,
    );
  const [python, exact] = [withArguments(formatFunctionStr(formula)), withArguments(formatExactFormula(formula))];
  // dfatool cannot load a formula without a coefficient.
  const isBare = !partsOf(formula).some(({ kind }) => kind === "coefficient");
  return {
    functionStr: isBare ? `regression_arg(0) * (${python})` : python,
    ...(exact === python || isBare ? {} : { formula: exact }),
    regressionModel: isBare ? [1] : coefficients,
    parameterNames: names.parameters,
    argCount: names.arguments?.length ?? 0,
    ...(isBare ? {} : errorFields(error)),
  };
}

function splitFields(parameter: string, names: NodeNames): JsonObject {
  const argument = names.arguments?.indexOf(parameter) ?? -1;
  return argument >= 0
    ? { paramIndex: names.parameters.length + argument, paramName: `arg${argument}` }
    : { paramIndex: names.parameters.indexOf(parameter), paramName: parameter };
}

/** A node as dfatool's files hold it. */
export function nodeToJson(node: ModelNode, names: NodeNames): JsonObject {
  const inner = (child: ModelNode): JsonObject => nodeToJson(child, names);
  const common = { type: node.type, value: node.value };
  switch (node.type) {
    case "static":
      return { ...common, ...errorFields(node.error) };
    case "analytic":
      return { ...common, ...analyticFields(node, names) };
    case "split": {
      const child = Object.fromEntries([...node.children].map(([key, below]) => [key, inner(below)]));
      return { ...common, ...splitFields(node.parameter, names), child };
    }
    case "scalarSplit": {
      const { parameter, threshold, condition, left, right } = node;
      return {
        ...common,
        ...splitFields(parameter, names),
        threshold,
        condition,
        left: inner(left),
        right: inner(right),
      };
    }
    case "ensemble":
      return { ...common, aggregate: node.aggregate, intercept: node.intercept, models: node.models.map(inner) };
  }
}
