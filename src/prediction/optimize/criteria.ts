import { unique } from "../../core/arrays.js";
import { UsageError, WattomataError } from "../../core/errors.js";
import { FormulaError } from "../../core/formula/error.js";
import { evaluateFormula } from "../../core/formula/evaluate.js";
import { parseFormula } from "../../core/formula/parse.js";
import type { Formula } from "../../core/formula/types.js";
import { namesIn, rewriteFormula } from "../../core/formula/walk.js";
import { implausibleValue } from "../../core/implausible.js";
import { type Observer, silent } from "../../core/observer.js";
import { didYouMean } from "../../core/suggest.js";
import { parseUnit, toBase, type Unit } from "../../core/units.js";
import type { Value } from "../../core/values.js";
import { COMPARISONS } from "../workload/dimension.js";
import type { Figure } from "./types.js";

/** A goal or a requirement. */
export interface Criterion {
  text: string;
  formula: Formula;
  /** The figure, where it is nothing more. */
  figure?: Figure;
}

/** One without a unit is a percentage. */
interface Quantity {
  value: number;
  unit?: Unit;
}

type Warn = Observer["warn"];
type Lookup = (name: string) => Value | undefined;

const QUANTITY = /(?<![\p{L}\d_.])((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(\p{L}+)(?![\p{L}\d_(])/gu;
/** Before a number, a name or a bracket, `%` is the remainder, as in a workload. */
const PERCENTAGE =
  /(?<![\p{L}\d_.])((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*%(?=\s*(?:$|[-+,)<>=!*/&|]|(?:and|or)(?![\p{L}\d_])))/gu;
const ORDERINGS = new Set(["<", "<=", ">", ">="]);
const ROUNDING = 1e-12;

function figureNamed(name: string, known: readonly Figure[]): Figure {
  const matches = known.filter((figure) => figure.name === name);
  const [only, other] = matches.length > 0 ? matches : known.filter(({ label }) => label === name);
  if (only && !other) return only;
  const names = known.map((figure) => figure.name);
  const similar = names.filter((full) => full.includes(`.${name}`));
  throw new WattomataError(`there is no ${similar.length > 0 ? "single " : ""}figure or setting "${name}"`, {
    nextStep: didYouMean(similar.length > 0 ? "" : name, similar.length > 0 ? similar : names),
  });
}

/** Quantities become coefficients, so that each can be read in the unit of the figure that it is compared with. */
function parseWithUnits(text: string): { formula: Formula; quantities: Quantity[] } {
  const quantities: Quantity[] = [];
  const held = (digits: string, unit?: Unit): string =>
    `regression_arg(${quantities.push({ value: Number(digits), unit }) - 1})`;
  const plain = text
    .replace(QUANTITY, (whole, digits: string, symbol: string) => {
      const unit = parseUnit(symbol);
      return unit ? held(digits, unit) : whole;
    })
    .replace(PERCENTAGE, (_, digits: string) => held(digits));
  return { formula: parseFormula(plain, { caret: "power" }), quantities };
}

function resolve(text: string, known: readonly Figure[], warn: Warn): Formula {
  const { formula, quantities } = parseWithUnits(text);
  const isKnown = (name: string): boolean => known.some((figure) => figure.name === name || figure.label === name);
  const bound = (side: Formula, other: Formula): Formula => {
    if (other.kind !== "name" || !isKnown(other.name)) return side;
    const { name, unit: symbol, isShare } = figureNamed(other.name, known);
    const unit = symbol === undefined ? undefined : parseUnit(symbol);
    if (side.kind === "number" && side.value !== 0 && unit && name !== other.name) {
      throw new WattomataError(`${side.value} has no unit`, { nextStep: `Give it one, or write ${name}.` });
    }
    if (side.kind === "number" && side.value > 1 && isShare) {
      warn(
        implausibleValue(`${name} is at most 1, so ${side.value} is read as ${side.value} %`, `Write ${side.value}%.`),
      );
      return { kind: "number", value: side.value / 100 };
    }
    const quantity = side.kind === "coefficient" ? quantities[side.index] : undefined;
    if (!quantity)
      return side.kind === "name" && !isKnown(side.name) && !unit ? { kind: "text", value: side.name } : side;
    if (!quantity.unit && isShare) return side;
    if (quantity.unit && quantity.unit.base === unit?.base)
      return { kind: "number", value: toBase(quantity.value, quantity.unit) / unit.scale };
    throw new WattomataError(
      `${name} is ${symbol ? `in ${symbol}` : "a plain number"}, not in ${quantity.unit?.base ?? "%"}`,
      {
        nextStep: "Correct the unit.",
      },
    );
  };
  const compared = rewriteFormula(formula, (part) =>
    part.kind === "binary" && COMPARISONS.has(part.operator)
      ? { ...part, left: bound(part.left, part.right), right: bound(part.right, part.left) }
      : part,
  );
  return rewriteFormula(compared, (part) => {
    if (part.kind === "name") return { kind: "name", name: figureNamed(part.name, known).name };
    const quantity = part.kind === "coefficient" ? quantities[part.index] : undefined;
    if (!quantity) return part;
    if (!quantity.unit) return { kind: "number", value: quantity.value / 100 };
    const units = namesIn(compared).map((name) => parseUnit(figureNamed(name, known).unit ?? ""));
    if (units.every((unit) => !unit || unit.scale === 1))
      return { kind: "number", value: toBase(quantity.value, quantity.unit) };
    throw new WattomataError("a value with a unit must be compared with a single figure here", {
      nextStep: "Write plain numbers, in the figures' own units.",
    });
  });
}

export function parseCriterion(text: string, known: readonly Figure[], warn: Warn = silent.warn): Criterion {
  try {
    // A name such as `SPI write.latency_us` is no formula.
    const literal = known
      .toSorted((a, b) => b.name.length - a.name.length)
      .find(({ name }) => /[^\p{L}\d_.]/u.test(name) && text.includes(name));
    const formula = resolve(literal ? text.replaceAll(literal.name, `parameter(${literal.name})`) : text, known, warn);
    return { text, formula, figure: formula.kind === "name" ? figureNamed(formula.name, known) : undefined };
  } catch (error) {
    if (!(error instanceof WattomataError)) throw error;
    // The formula's own message quotes it with placeholders for its quantities.
    throw new UsageError(`"${text}": ${error instanceof FormulaError ? error.detail : error.reason}`, {
      nextStep: error.nextStep,
    });
  }
}

export function parseRequirement(text: string, known: readonly Figure[], warn?: Warn): Criterion {
  const criterion = parseCriterion(text, known, warn);
  const { formula } = criterion;
  const operator = formula.kind === "binary" || formula.kind === "unary" ? formula.operator : "";
  if (COMPARISONS.has(operator) || ["and", "or", "not"].includes(operator)) return criterion;
  throw new UsageError(`"${text}" is not a condition`, { nextStep: 'Write it like "duration < 5 ms".' });
}

export function namesRead(criteria: readonly Criterion[]): string[] {
  return unique(criteria.flatMap(({ formula }) => namesIn(formula)));
}

export function goalValue({ text, formula }: Criterion, name: Lookup): number {
  const value = evaluateFormula(formula, { name });
  if (typeof value === "number" && Number.isFinite(value)) return value;
  throw new WattomataError(`${text} has no value`, { nextStep: "Check that the parameters that it needs are set." });
}

/** 0 where a condition holds, and else a measure that shrinks as it comes closer to holding. */
export function shortfallOf(formula: Formula, name: Lookup): number {
  if (formula.kind === "binary" && formula.operator === "and") {
    return shortfallOf(formula.left, name) + shortfallOf(formula.right, name);
  }
  if (evaluateFormula(formula, { name })) return 0;
  if (formula.kind !== "binary" || !ORDERINGS.has(formula.operator)) return 1;
  const [left, right] = [formula.left, formula.right].map((side) => evaluateFormula(side, { name }));
  if (typeof left !== "number" || typeof right !== "number") return 1;
  const gap = Math.abs(left - right) / (Math.abs(left) + Math.abs(right)) || 0;
  return formula.operator.endsWith("=") && gap < ROUNDING ? 0 : Math.max(gap, ROUNDING);
}
