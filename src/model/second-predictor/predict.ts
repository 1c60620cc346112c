import { at } from "../../core/arrays.js";
import { sum } from "../../core/statistics.js";
import type { Lookup } from "../evaluate.js";
import type { FlatTree, GaussianProcess, Predictor, PredictorInput } from "./schema.js";

export function isInside(inputs: readonly PredictorInput[], configuration: Lookup): boolean {
  return inputs.every(({ parameter, optional, categories, range }) => {
    const value = configuration.get(parameter);
    if (value === undefined) return optional;
    return range ? typeof value === "number" && value >= range.low && value <= range.high : categories.includes(value);
  });
}

export function featuresOf(
  { parameter, optional, categories, range }: PredictorInput,
  configuration: Lookup,
): number[] {
  const value = configuration.get(parameter);
  if (!range) return categories.map((category) => Number(category === value));
  const { low, high, shift } = range;
  const warp = (x: number): number => (shift === undefined ? x : Math.log(Math.max(x + shift, (low + shift) / 10)));
  const position = typeof value === "number" && high > low ? (warp(value) - warp(low)) / (warp(high) - warp(low)) : 0;
  return optional ? [position, Number(value === undefined)] : [position];
}

/** The Matérn correlation with ν = 5/2, from the squared distance in length scales. */
export function matern(squaredDistance: number): number {
  if (squaredDistance === 0) return 1;
  const distance = Math.sqrt(5 * squaredDistance);
  return (1 + distance + (distance * distance) / 3) * Math.exp(-distance);
}

function processValue(process: GaussianProcess, byInput: number[][]): number {
  const { squaredSharpness, effects, slopes, points, weights } = process;
  let total = sum(byInput.flat().map((feature, axis) => feature * at(slopes, axis)));
  points.forEach((point, index) => {
    let part = weights[index] as number;
    for (let input = 0, axis = 0; input < byInput.length; input++) {
      let squared = 0;
      for (const feature of byInput[input] as number[]) squared += (feature - (point[axis++] as number)) ** 2;
      part *= 1 + (effects[input] as number) * matern(squared * (squaredSharpness[input] as number));
    }
    total += part;
  });
  return total;
}

function treeValue({ features: compared, values }: FlatTree, features: number[]): number {
  let node = 0;
  while ((compared[node] ?? -1) >= 0) {
    const goesLeft = (features[compared[node] as number] as number) <= (values[node] as number);
    node++;
    // The right side begins where the left one has one leaf more than splits.
    for (let open = goesLeft ? 0 : 1; open > 0; node++) open += (compared[node] ?? -1) >= 0 ? 1 : -1;
  }
  return values[node] ?? Number.NaN;
}

export function predictorValue(predictor: Predictor, configuration: Lookup): number {
  const byInput = predictor.inputs.map((input) => featuresOf(input, configuration));
  const features = byInput.flat();
  const rest =
    predictor.kind === "gp"
      ? processValue(predictor, byInput)
      : sum(predictor.trees.map((tree) => treeValue(tree, features)));
  return predictor.logarithmic ? Math.exp(predictor.offset + rest) : predictor.offset + rest;
}
