import type { Formula } from "../../core/formula/types.js";
import { rewriteFormula } from "../../core/formula/walk.js";
import { damagedAt, isJsonObject, type JsonObject, membersOf } from "../../core/json.js";
import { sum } from "../../core/statistics.js";
import { parseNumber } from "../../core/values.js";
import type { AnalyticNode, EnsembleNode, LeafError, ModelNode, ScalarSplitNode } from "../nodes.js";
import { parseFunctionStr } from "./function-str.js";

/** What a file's indices and names stand for. */
export interface NodeContext {
  /** In the order that `paramIndex` counts in. */
  parameters: readonly string[];
  /** The name in memory of a parameter in the file. */
  parameter(name: string): string;
  /** The name in memory of `function_arg(index)`, if there is such an argument. */
  argument(index: number): string | undefined;
}

const MAX_DEPTH = 500;

// Nodes are checked by hand: a forest has a hundred thousand of them, and a schema would double the time to open it.
function finite(value: unknown, path: string): number {
  if (typeof value !== "number") throw damagedAt(path, "a finite number is expected");
  return value;
}

function list(value: unknown, path: string): unknown[] {
  if (!Array.isArray(value)) throw damagedAt(path, "a list is expected");
  return value;
}

function numbers(value: unknown, path: string): number[] {
  return list(value, path).map((item) => finite(item, path));
}

function readError(given: unknown, size: number, path: string): LeafError | undefined {
  if (!isJsonObject(given)) return undefined;
  const covariance = list(given.covariance, path).map((row) => numbers(row, path));
  if ([covariance, ...covariance].some(({ length }) => length !== size)) {
    throw damagedAt(path, "the covariance does not match the coefficients");
  }
  return { covariance, degreesOfFreedom: finite(given.degreesOfFreedom, path) };
}

function argumentName(index: number, context: NodeContext, path: string): string {
  const name = context.argument(index);
  if (name === undefined) throw damagedAt(path, `there is no parameter or argument with this index`);
  return name;
}

/** dfatool's trees call the arguments `arg0`, `arg1` and so on. */
function nameInMemory(name: string, context: NodeContext, path: string): string {
  const index = /^arg(\d+)$/.exec(name)?.[1];
  const isArgument = index !== undefined && !context.parameters.includes(name);
  return isArgument ? argumentName(Number(index), context, path) : context.parameter(name);
}

function splitParameter({ paramName, paramIndex }: JsonObject, context: NodeContext, path: string): string {
  if (typeof paramName === "string") return nameInMemory(paramName, context, path);
  const index = finite(paramIndex, `${path}.paramIndex`);
  const name = context.parameters[index];
  return name === undefined ? argumentName(index - context.parameters.length, context, path) : context.parameter(name);
}

function readAnalytic(json: JsonObject, context: NodeContext, path: string): Omit<AnalyticNode, "value"> {
  const text = json.formula ?? json.functionStr;
  if (typeof text !== "string") throw damagedAt(`${path}.functionStr`, "a formula is expected");
  const coefficients = numbers(json.regressionModel, `${path}.regressionModel`);
  const formula = rewriteFormula(parseFunctionStr(text, context.parameters), (part): Formula => {
    if (part.kind === "coefficient" && part.index >= coefficients.length) {
      throw damagedAt(path, `regression_arg(${part.index}) has no value`);
    }
    if (part.kind === "argument") return { kind: "name", name: argumentName(part.index, context, path) };
    return part.kind === "name" ? { kind: "name", name: nameInMemory(part.name, context, path) } : part;
  });
  return {
    type: "analytic",
    formula,
    coefficients,
    error: readError(json.error, coefficients.length, `${path}.error`),
  };
}

function conditionOf({ condition }: JsonObject, path: string): ScalarSplitNode["condition"] {
  if (condition === "<") return condition;
  if (condition == null || condition === "≤" || condition === "<=") return "≤";
  throw damagedAt(`${path}.condition`, '"≤" or "<" is expected');
}

function aggregateOf({ aggregate }: JsonObject, path: string): EnsembleNode["aggregate"] {
  if (aggregate === "sum" || aggregate === "mean") return aggregate;
  throw damagedAt(`${path}.aggregate`, '"sum" or "mean" is expected');
}

/** Python writes the key of 250 as `250.0` if the value was a float. */
function canonicalKey(key: string): string {
  return /^-?\d+\.0$|^-?\d(?:\.\d+)?e[+-]\d\d$/.test(key) ? String(parseNumber(key)) : key;
}

/** Reads a node of dfatool's or ours. Where its `value` is missing, as in dfatool's linear model trees, it is NaN. */
export function nodeFromJson(json: unknown, context: NodeContext, path: string, depth = 0): ModelNode {
  if (depth > MAX_DEPTH) throw damagedAt(path.slice(0, 80), `the tree is deeper than the limit of ${MAX_DEPTH}`);
  const inner = (child: unknown, key: string | number): ModelNode =>
    nodeFromJson(child, context, `${path}.${key}`, depth + 1);
  if (Array.isArray(json)) {
    const models = json.map(inner);
    return { type: "ensemble", value: sum(models.map(({ value }) => value)), aggregate: "sum", intercept: 0, models };
  }
  if (!isJsonObject(json)) throw damagedAt(path, "a node is expected");
  const isMissing = json.value === null || (json.value === undefined && json.type !== "static");
  const value = isMissing ? Number.NaN : finite(json.value, `${path}.value`);
  switch (json.type) {
    case "static":
      return { type: "static", value, error: readError(json.error, 1, `${path}.error`) };
    case "analytic":
      return { ...readAnalytic(json, context, path), value };
    case "split": {
      const members = membersOf(json.child, `${path}.child`);
      const children = new Map(members.map(([key, child]) => [canonicalKey(key), inner(child, `child.${key}`)]));
      return { type: "split", value, parameter: splitParameter(json, context, path), children };
    }
    case "scalarSplit":
      return {
        type: "scalarSplit",
        value,
        parameter: splitParameter(json, context, path),
        threshold: finite(json.threshold, `${path}.threshold`),
        condition: conditionOf(json, path),
        left: inner(json.left, "left"),
        right: inner(json.right, "right"),
      };
    case "ensemble": {
      const intercept = finite(json.intercept ?? 0, `${path}.intercept`);
      const models = list(json.models, `${path}.models`).map((model, index) => inner(model, `models.${index}`));
      return { type: "ensemble", value, aggregate: aggregateOf(json, path), intercept, models };
    }
    default:
      throw damagedAt(path, `the type of node ${JSON.stringify(json.type)} is unknown`);
  }
}
