import { at } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { evaluateFormula } from "../../core/formula/evaluate.js";
import { sum } from "../../core/statistics.js";
import type { Value } from "../../core/values.js";
import { areNumbers, fewPoints, keptPositive, MAX_EXACT_VALUES, type NumberPoint } from "./bins.js";
import { type DistributionShape, shapeOf } from "./distributions.js";
import { binnedAtJumps, isNonLinear, type Side } from "./jumps.js";
import type { Draw, Expression, Variables, WeightedValue } from "./types.js";

/** Values for several expressions at once, and how likely they are together. */
export interface JointValues {
  values: Value[];
  probability: number;
}

const MAX_COMBINATIONS = 200_000;

const countOf = (lists: ReadonlyArray<readonly WeightedValue[]>): number =>
  lists.reduce((count, list) => count * list.length, 1);

function checked(lists: ReadonlyArray<readonly WeightedValue[]>): ReadonlyArray<readonly WeightedValue[]> {
  if (countOf(lists) <= MAX_COMBINATIONS) return lists;
  throw new WattomataError(`the draws here have more than ${MAX_COMBINATIONS} combinations`, {
    nextStep: "Draw fewer values in one statement.",
  });
}

function combine(lists: ReadonlyArray<readonly WeightedValue[]>): JointValues[] {
  return lists.reduce<JointValues[]>(
    (combinations, points) =>
      combinations.flatMap(({ values, probability }) =>
        points.map((point) => ({ values: [...values, point.value], probability: probability * point.probability })),
      ),
    [{ values: [], probability: 1 }],
  );
}

function scaled(points: readonly WeightedValue[], factor: number): WeightedValue[] {
  return points.map(({ value, probability }) => ({ value, probability: probability * factor }));
}

export function asNumber(value: Value | undefined): number {
  if (typeof value === "number") return value;
  throw new WattomataError(`"${value}" is neither a number nor a variable`, {
    nextStep: "Check the spelling, or declare it with let.",
  });
}

/** The value of an expression that must not be random. */
export function fixedValue(expression: Expression, variables: Variables): Value {
  const [point, other] = pointsOf(expression, variables);
  if (point && !other) return point.value;
  throw new WattomataError("this value cannot be drawn at random", { nextStep: "Draw it in a let before this line." });
}

function pointsOfShape({ points, offset = 0, scale = 1 }: DistributionShape, isFine: boolean): NumberPoint[] {
  return (isFine ? points : fewPoints(points)).map(({ value, probability }) => ({
    value: offset + scale * value,
    probability,
  }));
}

/** Fine points are not gathered into bins. */
function pointsOfDraw(draw: Draw, variables: Variables, isFine: boolean): readonly WeightedValue[] {
  if (draw.kind === "histogram") return !isFine && areNumbers(draw.points) ? fewPoints(draw.points) : draw.points;
  if (draw.kind === "distribution") {
    const operands = combinationsOf(draw.operands, variables);
    return operands.flatMap(({ values, probability }) => {
      const points = pointsOfShape(shapeOf(draw.name, values.map(asNumber)), isFine && operands.length === 1);
      return scaled(draw.name === "normal" ? keptPositive(points) : points, probability);
    });
  }
  const weights = draw.weights.map((weight) => asNumber(fixedValue(weight, variables)));
  const total = sum(weights);
  if (total <= 0 || weights.some((weight) => weight < 0)) {
    throw new WattomataError("the weights of choice must not be negative or all 0", { nextStep: "Correct them." });
  }
  return draw.operands.flatMap((operand, index) =>
    scaled(isFine ? evaluated(operand, variables, true) : pointsOf(operand, variables), at(weights, index) / total),
  );
}

/** The points of each draw. Of several, only the one with the most is fine, and only if that is not too much work. */
function pointsOfDraws(
  draws: readonly Draw[],
  variables: Variables,
  isFine: boolean,
): ReadonlyArray<readonly WeightedValue[]> {
  if (isFine && draws.length === 1) return [pointsOfDraw(at(draws, 0), variables, true)];
  const lists = checked(draws.map((draw) => pointsOfDraw(draw, variables, false)));
  if (!isFine || draws.length === 0) return lists;
  const finer = draws.map((draw, index) => lists.with(index, pointsOfDraw(draw, variables, true)));
  return (
    finer.filter((other) => countOf(other) <= MAX_COMBINATIONS).sort((a, b) => countOf(b) - countOf(a))[0] ?? lists
  );
}

function evaluated({ formula, draws }: Expression, variables: Variables, isFine: boolean): WeightedValue[] {
  const probabilities = new Map<Value, number>();
  for (const { values, probability } of combine(pointsOfDraws(draws, variables, isFine))) {
    if (probability === 0) continue;
    const value = evaluateFormula(formula, {
      name: (name) => variables.get(name),
      arguments: values,
      guardsProducts: true,
    });
    if (value === undefined || (typeof value === "number" && !Number.isFinite(value))) {
      throw new WattomataError(value === undefined ? "this does arithmetic on text" : `this gives ${value}`, {
        nextStep: "Check the values of its variables.",
      });
    }
    probabilities.set(value, (probabilities.get(value) ?? 0) + probability);
  }
  return Array.from(probabilities, ([value, probability]) => ({ value, probability }));
}

/** Each value that an expression can take, with its probability. Many become bins, which keep to `sides`. */
export function pointsOf(expression: Expression, variables: Variables, sides: readonly Side[] = []): WeightedValue[] {
  const isFine = expression.draws.length > 0 && (sides.length > 0 || isNonLinear(expression.formula));
  const points = evaluated(expression, variables, isFine);
  return isFine && points.length > MAX_EXACT_VALUES && areNumbers(points) ? binnedAtJumps(points, sides) : points;
}

export function combinationsOf(expressions: readonly Expression[], variables: Variables): JointValues[] {
  return combine(checked(expressions.map((expression) => pointsOf(expression, variables))));
}
