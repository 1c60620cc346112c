import { WattomataError } from "../../core/errors.js";
import { sum } from "../../core/statistics.js";
import type { Value } from "../../core/values.js";
import { evaluateFormula } from "../../formula/evaluate.js";
import { pointsOfDistribution } from "./distributions.js";
import type { Draw, Expression, Point, Variables } from "./types.js";

/** Values for several expressions at once, and how likely they are together. */
export interface Combination {
  values: Value[];
  probability: number;
}

const MOST_COMBINATIONS = 100_000;

function combine(lists: ReadonlyArray<readonly Point[]>): Combination[] {
  if (lists.reduce((count, list) => count * list.length, 1) > MOST_COMBINATIONS) {
    throw new WattomataError(`the draws here have more than ${MOST_COMBINATIONS} combinations`, {
      nextStep: "Draw fewer values in one statement.",
    });
  }
  return lists.reduce<Combination[]>(
    (combinations, points) =>
      combinations.flatMap(({ values, probability }) =>
        points.map((point) => ({ values: [...values, point.value], probability: probability * point.probability })),
      ),
    [{ values: [], probability: 1 }],
  );
}

function scaled(points: readonly Point[], factor: number): Point[] {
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

function pointsOfDraw(draw: Draw, variables: Variables): readonly Point[] {
  if (draw.kind === "histogram") return draw.points;
  if (draw.kind === "distribution") {
    return combinationsOf(draw.operands, variables).flatMap(({ values, probability }) =>
      scaled(pointsOfDistribution(draw.name, values.map(asNumber)), probability),
    );
  }
  const weights = draw.weights.map((weight) => asNumber(fixedValue(weight, variables)));
  const total = sum(weights);
  if (total <= 0 || weights.some((weight) => weight < 0)) {
    throw new WattomataError("the weights of choice must not be negative or all 0", { nextStep: "Correct them." });
  }
  return draw.operands.flatMap((operand, index) => scaled(pointsOf(operand, variables), (weights[index] ?? 0) / total));
}

/** Each value that an expression can take, with its probability. */
export function pointsOf({ formula, draws }: Expression, variables: Variables): Point[] {
  const probabilities = new Map<Value, number>();
  for (const { values, probability } of combine(draws.map((draw) => pointsOfDraw(draw, variables)))) {
    if (probability === 0) continue;
    const value = evaluateFormula(formula, { name: (name) => variables.get(name), arguments: values });
    if (value === undefined || (typeof value === "number" && !Number.isFinite(value))) {
      throw new WattomataError(value === undefined ? "this does arithmetic on text" : `this gives ${value}`, {
        nextStep: "Check the values of its variables.",
      });
    }
    probabilities.set(value, (probabilities.get(value) ?? 0) + probability);
  }
  return Array.from(probabilities, ([value, probability]) => ({ value, probability }));
}

export function combinationsOf(expressions: readonly Expression[], variables: Variables): Combination[] {
  return combine(expressions.map((expression) => pointsOf(expression, variables)));
}
