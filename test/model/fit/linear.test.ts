import { describe, expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { UsageError } from "../../../src/core/errors.js";
import { seededRandom } from "../../../src/core/random.js";
import { fitSamples } from "../../../src/model/fit/fit.js";
import type { AnalyticNode } from "../../../src/model/nodes.js";
import { sizeOf } from "../../../src/model/tree.js";
import { coefficientsOf, grid, samplesOf, valueOfNode } from "./samples.js";

describe("fol", () => {
  it("gives the textbook line and its standard errors", () => {
    const samples = samplesOf(grid({ x: [1, 2, 3, 4, 5] }), (_, row) => [2, 4, 5, 4, 5][row]);
    const { coefficients, error } = fitSamples(samples, { model: "fol" }).node as AnalyticNode;
    expect(coefficients).toEqual([expect.closeTo(2.2, 9), expect.closeTo(0.6, 9)]);
    // The residual variance is 2.4 / 3, and the sum of squares of x around its mean is 10.
    expect(error?.covariance.flat()).toEqual([0.88, -0.24, -0.24, 0.08].map((value) => expect.closeTo(value, 9)));
    expect(error?.degreesOfFreedom).toBe(3);
  });

  it("fits products only with `pairs`", () => {
    const samples = samplesOf(grid({ a: [1, 2, 3], b: [0, 2, 5] }), ({ a, b }) => 1 + 2 * a + 3 * b + 4 * a * b);
    expect(coefficientsOf(fitSamples(samples, { model: "fol", pairs: true }).node)).toEqual([1, 2, 3, 4]);
    expect(coefficientsOf(fitSamples(samples, { model: "fol" }).node)).toHaveLength(3);
  });

  it("gives each category a cost, and passes over a parameter that repeats another", () => {
    const points = grid({ mode: ["a", "b", "c"], x: [1, 2, 3] }).map((point) => ({ ...point, y: 2 * point.x }));
    const { node } = fitSamples(
      samplesOf(points, ({ mode, x }) => 5 * x + (mode === "c" ? 9 : 1)),
      { model: "fol" },
    );
    expect(valueOfNode(node, { mode: "c", x: 10, y: 20 })).toBe(59);
  });

  it("refuses more pairs than it can fit", () => {
    const points = range(2).map((value) => Object.fromEntries(range(80).map((index) => [`p${index}`, value])));
    expect(() =>
      fitSamples(
        samplesOf(points, () => 1),
        { model: "fol", pairs: true },
      ),
    ).toThrow(UsageError);
  });
});

describe("lmt", () => {
  it("splits where the slope changes, and nowhere else", () => {
    const random = seededRandom(1);
    const points = grid({ x: range(20), z: [1, 2, 3] });
    const samples = samplesOf(points, ({ x, z }) => (x < 8 ? 5 + x : 70 - 3 * x) + 2 * z + 0.05 * random.normal());
    const { node } = fitSamples(samples, { model: "lmt" });
    expect(node).toMatchObject({ type: "scalarSplit", parameter: "x", threshold: 7.5 });
    expect(sizeOf(node).leaves).toBe(2);
    expect(valueOfNode(node, { x: 30, z: 2 })).toBeCloseTo(-16, 0);
    expect(fitSamples(samples, { model: "lmt", maxDepth: 0 }).node.type).toBe("analytic");
  });
});

describe("static", () => {
  it("is the median, whatever the parameters", () => {
    const { node } = fitSamples(
      samplesOf(grid({ x: [1, 2, 3, 4, 50] }), ({ x }) => x),
      { model: "static" },
    );
    expect(node).toMatchObject({ type: "static", value: 3 });
  });
});
