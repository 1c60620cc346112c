import { at } from "../../core/arrays.js";
import { atPlace, WattomataError } from "../../core/errors.js";
import { FormulaError } from "../../core/formula/error.js";
import { parseFormula } from "../../core/formula/parse.js";
import type { Formula } from "../../core/formula/types.js";
import { rewriteFormula } from "../../core/formula/walk.js";
import { type BaseUnit, formatCount, parseUnit, toBase } from "../../core/units.js";
import type { Value } from "../../core/values.js";
import { sharedTimePower, timePowerOf } from "./dimension.js";
import { DISTRIBUTIONS, isDistribution } from "./distributions.js";
import { type Cursor, spell, type Token, unquoted } from "./tokens.js";
import type { DistributionName, Draw, Expression, Histogram } from "./types.js";

/** What an expression may refer to. */
export interface Context {
  /** Each variable's power of seconds. */
  variables: ReadonlyMap<string, number>;
  /** By the file name that the workload gives. */
  histograms: ReadonlyMap<string, Histogram>;
  /** How many blocks and draws lie around it. */
  depth: number;
}

const MAX_DEPTH = 50;
const TIME_POWERS: Partial<Record<BaseUnit, number>> = { s: 1, Hz: -1, B: 0 };

type Sized<T> = T & { timePower: number };

export function constant(value: Value, timePower = 0): Expression {
  const formula: Formula = typeof value === "number" ? { kind: "number", value } : { kind: "text", value };
  return { formula, draws: [], timePower };
}

export function deeper(context: Context, cursor: Cursor): Context {
  if (context.depth >= MAX_DEPTH) cursor.fail(`this nests deeper than ${MAX_DEPTH} levels`, "Flatten the workload.");
  return { ...context, depth: context.depth + 1 };
}

/** A number with the unit or the percent sign that follows it. */
function quantity(cursor: Cursor): Sized<{ value: number }> {
  const value = Number(cursor.next().text);
  const { kind, text } = cursor.peek();
  const after = cursor.peek(1);
  const operandFollows = after.kind === "number" || after.kind === "name" || after.text === "(";
  if (!operandFollows && cursor.take("%")) return { value: value / 100, timePower: 0 };
  if (kind !== "name" || text === "and" || text === "or") return { value, timePower: 0 };
  const unit = parseUnit(text);
  const timePower = unit && TIME_POWERS[unit.base];
  if (!unit || timePower === undefined) {
    const nextStep = "Write a plain number, or a time in µs, ms, s, min, h, days or years, such as 1 h 30 min.";
    return cursor.fail(`"${text}" is not a unit of time`, nextStep);
  }
  cursor.next();
  // A time may go on in a smaller unit, as in 7 min 30 s.
  const next = cursor.peek().kind === "number" ? parseUnit(cursor.peek(1).text) : undefined;
  const continues = unit.base === "s" && next?.base === "s" && next.scale < unit.scale;
  return { value: toBase(value, unit) + (continues ? quantity(cursor).value : 0), timePower };
}

function histogram(cursor: Cursor, items: Token[][], context: Context): Sized<{ draw: Draw }> {
  const name = items.length === 1 && items[0]?.length === 1 ? items[0][0] : undefined;
  const found = name && context.histograms.get(unquoted(name));
  if (!found) return cursor.fail("histogram takes the name of a file", 'Write it like histogram("sizes.csv").');
  return { draw: { kind: "histogram", points: found.points }, timePower: found.timePower };
}

function choice(cursor: Cursor, items: Token[][], context: Context): Sized<{ draw: Draw }> {
  const operands: Expression[] = [];
  const weights: Expression[] = [];
  for (const item of items.map((tokens) => cursor.over(tokens))) {
    operands.push(parseExpression(item, item.until(":"), context));
    if (item.take(":")) weights.push(parseExpression(item, item.until(), context));
  }
  if (operands.length === 0 || (weights.length > 0 && weights.length < operands.length)) {
    cursor.fail("choice takes values, all with or all without a weight", "Write choice(8, 32) or choice(8: 3, 32: 1).");
  }
  const draw: Draw = { kind: "choice", operands, weights: operands.map((_, index) => weights[index] ?? constant(1)) };
  return { draw, timePower: sharedTimePower(operands.map(({ timePower }) => timePower)) };
}

function distribution(name: DistributionName, operands: Expression[]): Sized<{ draw: Draw }> {
  const { takes, counts } = DISTRIBUTIONS[name];
  const nextStep = `Write ${name}(${takes.join(", ")}).`;
  if (operands.length !== takes.length) {
    throw new WattomataError(`${name} takes ${formatCount(takes.length, "value")}`, { nextStep });
  }
  const timePower = sharedTimePower(operands.map((operand) => operand.timePower));
  if (counts && timePower !== 0) throw new WattomataError(`${name} takes plain numbers, not times`, { nextStep });
  return { draw: { kind: "distribution", name, operands }, timePower };
}

function drawAt(cursor: Cursor, outer: Context): Sized<{ draw: Draw }> | undefined {
  const name = cursor.peek().text;
  if (cursor.peek(1).text !== "(" || !(isDistribution(name) || name === "choice" || name === "histogram")) {
    return undefined;
  }
  const context = deeper(outer, cursor);
  cursor.position += 2;
  const items = cursor.list(")");
  if (!isDistribution(name)) return (name === "choice" ? choice : histogram)(cursor, items, context);
  return distribution(
    name,
    items.map((item) => parseExpression(cursor, item, context)),
  );
}

/** The formula's own message would quote the placeholders, so it is put in the user's words. */
function parsePieces(pieces: string[], written: string): Formula {
  try {
    return parseFormula(pieces.join(" "), { caret: "power" });
  } catch (error) {
    if (!(error instanceof FormulaError)) throw error;
    const draws = `${Object.keys(DISTRIBUTIONS).join(", ")}, choice or histogram`;
    const nextStep =
      error.kind === "unknown-function"
        ? `${error.nextStep} Random values come from ${draws}.`
        : "Write it like 32, 1.5 s, n * 1 ms or uniform(1 s, 3 s).";
    throw new WattomataError(`in "${written.slice(0, 80)}": ${error.detail}`, { nextStep });
  }
}

/** Quantities and draws become a formula's coefficients and arguments, and the formula parser does the rest. */
export function parseExpression(outer: Cursor, tokens: readonly Token[], context: Context): Expression {
  const [first] = tokens;
  if (!first) return outer.unexpected("a value", "Write a number, a time such as 5 ms, or a variable.");
  const cursor = outer.over(tokens);
  const quantities: Array<Sized<{ value: number }>> = [];
  const draws: Array<Sized<{ draw: Draw }>> = [];
  const pieces: string[] = [];
  return atPlace(first.place, () => {
    while (cursor.peek().kind !== "end") {
      const draw = drawAt(cursor, context);
      if (draw) pieces.push(`function_arg(${draws.push(draw) - 1})`);
      else if (cursor.peek().kind !== "number") pieces.push(cursor.next().text);
      else pieces.push(`regression_arg(${quantities.push(quantity(cursor)) - 1})`);
    }
    const parsed = parsePieces(pieces, spell(tokens));
    const timePower = timePowerOf(parsed, {
      variables: context.variables,
      coefficients: quantities.map((item) => item.timePower),
      arguments: draws.map((item) => item.timePower),
    });
    const formula = rewriteFormula(parsed, (part) => {
      if (part.kind === "coefficient") return { kind: "number", value: at(quantities, part.index).value };
      return part.kind === "name" && !context.variables.has(part.name) ? { kind: "text", value: part.name } : part;
    });
    return { formula, draws: draws.map(({ draw }) => draw), timePower };
  });
}
