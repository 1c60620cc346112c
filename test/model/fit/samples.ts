import type { Value } from "../../../src/core/values.js";
import type { Samples } from "../../../src/model/dataset/types.js";
import { evaluateNode, type Leaf } from "../../../src/model/evaluate.js";
import type { ModelNode } from "../../../src/model/nodes.js";

export type Point = Record<string, Value | undefined>;

/** Every combination of the values. */
export function grid<Space extends Record<string, unknown[]>>(space: Space) {
  const points = Object.entries(space).reduce<object[]>(
    (partial, [name, values]) => partial.flatMap((point) => values.map((value) => ({ ...point, [name]: value }))),
    [{}],
  );
  return points as Array<{ [Name in keyof Space]: Space[Name][number] }>;
}

export function samplesOf<P extends Point>(
  points: P[],
  measure: (point: P, row: number) => number,
  repeats = 1,
): Samples {
  const parameters = Object.keys(points[0] ?? {}).sort();
  const all = Array.from({ length: repeats }, () => points).flat();
  return { parameters, rows: all.map((point) => parameters.map((name) => point[name])), values: all.map(measure) };
}

export const configurationOf = (point: Point) =>
  new Map(Object.entries(point).filter((entry): entry is [string, Value] => entry[1] !== undefined));

export const valueOfNode = (node: ModelNode, point: Point) => evaluateNode(node, configurationOf(point));

export const coefficientsOf = (node: ModelNode) =>
  (node as Leaf).type === "analytic" ? (node as { coefficients: number[] }).coefficients : [node.value];
