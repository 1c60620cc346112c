import { describe, expect, it } from "vitest";
import { LAWS, sampleLaw } from "../../../benchmarks/fit/laws.js";
import { range } from "../../../src/core/arrays.js";
import { seededRandom } from "../../../src/core/random.js";
import { mean } from "../../../src/core/statistics.js";
import { fitSamples, fittedOfNode } from "../../../src/model/fit/fit.js";
import type { LearnerKind } from "../../../src/model/fit/options.js";
import type { AnalyticNode } from "../../../src/model/nodes.js";
import { predictFitted } from "../../../src/model/predict-fitted.js";
import { configurationOf, grid, samplesOf } from "./samples.js";

function coverageOf(name: keyof typeof LAWS, model: LearnerKind, repeats: number, seeds: number): number {
  const hits = range(seeds).flatMap((seed) => {
    const { samples, unseen } = sampleLaw(LAWS[name], { seed, repeats });
    const fitted = fitSamples(samples, { model, trees: 20 });
    const random = seededRandom(100 + seed);
    return unseen.flatMap(({ configuration, truth }) => {
      const { low = truth, high = truth } = predictFitted(fitted, configuration);
      return range(10)
        .map(() => truth * (1 + 0.01 * random.normal()))
        .map((y) => Number(y >= low && y <= high));
    });
  });
  return mean(hits);
}

describe("95 % prediction intervals", () => {
  it.each([
    ["transfer", "auto", 3],
    ["optional", "auto", 3],
    ["glitches", "auto", 3],
    ["saturation", "rmt", 1],
  ] as const)("keep their gain for %s with %s and %i repetitions", (name, model, repeats) => {
    const coverage = coverageOf(name, model, repeats, 4);
    expect(coverage).toBeGreaterThan(0.925);
    expect(coverage).toBeLessThan(0.975);
  });

  it.each(["cart", "boost", "lmt", "fol", "static"] as const)("hold for %s, whose form is wrong", (model) => {
    expect(coverageOf("beacon", model, 3, 4)).toBeGreaterThan(0.9);
  });

  it("widen away from the measured range", () => {
    const random = seededRandom(1);
    const fitted = fitSamples(
      samplesOf(grid({ x: range(6) }), ({ x }) => 5 * x - 10 + 0.3 * random.normal(), 4),
      { model: "fol" },
    );
    const [near, far] = [3, 100]
      .map((x) => predictFitted(fitted, configurationOf({ x })))
      .map(({ high = 0, low = 0 }) => high - low);
    expect(far).toBeGreaterThan(5 * near);
  });

  it("are Student's for a node that was fitted elsewhere", () => {
    const fitted = fittedOfNode(
      { type: "static", value: 10 },
      samplesOf([{}], (_, row) => [9, 10, 11][row], 3),
      1,
    );
    expect(predictFitted(fitted, new Map())).toEqual({
      value: 10,
      low: expect.closeTo(5.697, 3),
      high: expect.closeTo(14.303, 3),
    });
  });
});

describe("standard errors", () => {
  it("put the true coefficients within two of them about 95 % of the time", () => {
    const points = grid({ x: [1, 2, 4, 8, 16, 32, 64] });
    const hits = range(150).flatMap((seed) => {
      const random = seededRandom(seed);
      const node = fitSamples(samplesOf(points, ({ x }) => (20 + 3 * x) * (1 + 0.02 * random.normal()), 4))
        .node as AnalyticNode;
      const deviation = (index: number) => Math.sqrt(node.error?.covariance[index]?.[index] ?? 0);
      return [20, 3].map((truth, index) => Number(Math.abs(node.coefficients[index] - truth) <= 2 * deviation(index)));
    });
    expect(mean(hits)).toBeGreaterThan(0.91);
    expect(mean(hits)).toBeLessThan(0.985);
  });
});

it("takes no sum for exact that fits coarsely rounded values by chance", () => {
  const random = seededRandom(2);
  const flag = [0, 1];
  const all = random.shuffled(grid({ a: flag, b: flag, c: flag, d: flag, e: flag, f: flag, g: flag, h: flag }));
  const measure = ({ a, b, c, d }) =>
    25 * Math.round((900 + 700 * a * (1 - b) + 150 * c - 100 * d + 25 * random.normal()) / 25);
  const fitted = fitSamples(samplesOf(all.slice(0, 40), measure));
  const covered = all.slice(40).filter((point) => {
    const [{ low, high }, measured] = [predictFitted(fitted, configurationOf(point)), measure(point)];
    return low <= measured && measured <= high;
  });
  expect(covered.length / 216).toBeGreaterThan(0.8);
});
