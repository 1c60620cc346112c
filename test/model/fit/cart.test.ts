import { DecisionTreeRegression } from "ml-cart";
import { describe, expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { seededRandom } from "../../../src/core/random.js";
import { mean } from "../../../src/core/statistics.js";
import { fitSamples } from "../../../src/model/fit/fit.js";
import { parametersIn, sizeOf } from "../../../src/model/tree.js";
import { grid, samplesOf, valueOfNode } from "./samples.js";

describe("cart", () => {
  it.each([1, 2, 3])("agrees with ml-cart on noisy data (seed %i)", (seed) => {
    const random = seededRandom(seed);
    const draw = () => ({ a: random.uniform(), b: random.uniform(), c: random.uniform() });
    const samples = samplesOf(range(150).map(draw), ({ a, b }) => 40 * a * b + 10 * Math.sin(6 * a) + random.normal());
    const reference = new DecisionTreeRegression({ maxDepth: 3, minNumSamples: 1, gainThreshold: 0 });
    reference.train(samples.rows, samples.values);
    const { node } = fitSamples(samples, { model: "cart", maxDepth: 3 });
    const points = range(200).map(draw);
    const expected = reference.predict(points.map(({ a, b, c }) => [a, b, c]));
    expect(sizeOf(node).leaves).toBe(8);
    for (const [index, point] of points.entries()) expect(valueOfNode(node, point)).toBeCloseTo(expected[index], 9);
  });

  it("makes a perfect split, halfway between the values", () => {
    const { node } = fitSamples(
      samplesOf(grid({ x: [1, 2, 3, 4] }), ({ x }) => (x < 3 ? 10 : 20)),
      { model: "cart" },
    );
    expect(node).toMatchObject({
      threshold: 2.5,
      left: { type: "static", value: 10 },
      right: { type: "static", value: 20 },
    });
  });

  it("tells categories apart, and unset from set", () => {
    const points = grid({ mode: ["a", "b", undefined], x: [1, 2] });
    const samples = samplesOf([...points, { mode: "a", x: undefined }], (_, row) => row * row);
    const { node } = fitSamples(samples, { model: "cart" });
    expect(points.map((point) => valueOfNode(node, point))).toEqual([0, 1, 4, 9, 16, 25]);
    expect(valueOfNode(node, { mode: "a" })).toBe(36);
  });

  it("goes on splitting where a number is unset", () => {
    const points = grid({ size: [undefined, 1, 2], flag: [0, 1] });
    const samples = samplesOf(points, ({ size, flag }) => 100 * (size ?? 0) + flag);
    const { node } = fitSamples(samples, { model: "cart" });
    expect(points.map((point) => valueOfNode(node, point))).toEqual(samples.values);
  });

  it.each([
    ["cart", 0.05],
    ["lmt", 0.001],
  ] as const)("splits first on a number that is sometimes unset, if that matters most (%s)", (model, bar) => {
    const points = seededRandom(1).shuffled(
      grid({ taps: [undefined, 1, 2, 4, 8], gain: range(8), axis: ["x", "y", "z"] }),
    );
    const law = ({ taps, gain }: (typeof points)[number]) => 10 + gain + (taps ? 5 + 3 * taps : 0);
    const { node } = fitSamples(samplesOf(points.slice(0, 70), law), { model });
    expect(mean(points.slice(70).map((point) => Math.abs(valueOfNode(node, point) / law(point) - 1)))).toBeLessThan(
      bar,
    );
  });

  it("keeps to `minLeaf`", () => {
    const { node } = fitSamples(
      samplesOf(grid({ x: range(12) }), ({ x }) => x),
      { model: "cart", minLeaf: 4 },
    );
    expect(sizeOf(node).leaves).toBe(2);
  });
});

describe("decart", () => {
  it("splits on flags alone, and stops before the noise", () => {
    const random = seededRandom(1);
    const flag = [0, 1];
    const points = grid({ a: flag, b: flag, c: flag, d: flag, e: flag, f: flag, n: [1, 2, 3] });
    const samples = samplesOf(points, ({ a, b, n }) => 100 + 40 * a + 20 * a * b + n + 4 * random.normal());
    const { node } = fitSamples(samples, { model: "decart" });
    expect(parametersIn(node)).not.toContain("n");
    expect(sizeOf(node).leaves).toBeLessThan(20);
    expect(valueOfNode(node, { a: 1, b: 1, c: 0, d: 0, e: 0, f: 0 }) / 162).toBeCloseTo(1, 1);
  });
});

describe("boost", () => {
  const points = grid({ x: range(10), mode: ["a", "b"] });
  const samples = samplesOf(points, ({ x, mode }) => x * x + (mode === "a" ? 30 : 0));

  it("is a sum of trees that fits the data", () => {
    const { node } = fitSamples(samples, { model: "boost", trees: 60 });
    expect(node.type === "ensemble" && node.models.length).toBe(60);
    for (const [row, point] of points.entries()) expect(valueOfNode(node, point)).toBeCloseTo(samples.values[row], 2);
  });

  it("takes one step of `learningRate` with one tree", () => {
    const step = samplesOf(grid({ x: [1, 2] }), ({ x }) => 10 * x);
    const { node } = fitSamples(step, { model: "boost", trees: 1, learningRate: 0.2 });
    expect([1, 2].map((x) => valueOfNode(node, { x }))).toEqual([14, 16]);
  });

  it("draws its subsamples from the seed", () => {
    const fit = (seed: number) => fitSamples(samples, { model: "boost", trees: 5, subsample: 0.5, seed }).node;
    expect(fit(1)).toEqual(fit(1));
    expect(fit(1)).not.toEqual(fit(2));
  });
});
