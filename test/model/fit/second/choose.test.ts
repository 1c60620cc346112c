import { describe, expect, it } from "vitest";
import { range } from "../../../../src/core/arrays.js";
import { seededRandom } from "../../../../src/core/random.js";
import { mean } from "../../../../src/core/statistics.js";
import { groupRows } from "../../../../src/model/design.js";
import { fitSamples } from "../../../../src/model/fit/fit.js";
import { fitBoostedTrees } from "../../../../src/model/fit/second/boosted.js";
import { encode } from "../../../../src/model/fit/second/encode.js";
import { fittedDetailsSchema } from "../../../../src/model/fitted.js";
import { predictFitted } from "../../../../src/model/predict-fitted.js";
import { predictorValue } from "../../../../src/model/second-predictor/predict.js";
import { configurationOf, grid, samplesOf, valueOfNode } from "../samples.js";

describe("a second predictor", () => {
  const random = seededRandom(1);
  const draw = () => ({ a: 4 * random.uniform() - 2, b: 4 * random.uniform() - 2, mode: random.pick(["x", "y"]) });
  const ripple = ({ a, b, mode }: ReturnType<typeof draw>) =>
    Math.exp(Math.sin(2 * a) + Math.cos(2 * b) + (mode === "x" ? 1 : 0));
  const corners = grid({ a: [-2, 2], b: [-2, 2], mode: ["x"] });
  const fitted = fitSamples(samplesOf([...corners, ...range(44).map(draw)], ripple), { maxTerms: 8 });
  const unseen = range(100).map(draw);
  const errorOf = (formulaOnly: boolean) =>
    mean(
      unseen.map((point) =>
        Math.abs(predictFitted(fitted, configurationOf(point), { formulaOnly }).value / ripple(point) - 1),
      ),
    );

  it("is stored where no formula fits, and predicts far better", () => {
    expect(fitted.second?.kind).toBe("gp");
    expect(fitted.second?.error).toBeLessThan((fitted.second?.formulaError ?? 0) / 3);
    expect(errorOf(false)).toBeLessThan(0.03);
    expect(errorOf(true)).toBeGreaterThan(0.1);
  });

  it.each([
    { a: 2.5, b: 0, mode: "x" },
    { a: 0, b: 0, mode: "z" },
    { a: 0, mode: "x" },
  ])("leaves %j to the formula", (point) => {
    expect(predictFitted(fitted, configurationOf(point)).value).toBe(valueOfNode(fitted.node, point));
  });

  it("predicts the same after a trip through JSON", () => {
    const { node, ...details } = fitted;
    const loaded = { node, ...fittedDetailsSchema.parse(JSON.parse(JSON.stringify(details))) };
    const configuration = configurationOf(draw());
    expect(predictFitted(loaded, configuration)).toEqual(predictFitted(fitted, configuration));
  });

  it("is always a Gaussian process with `gp`, for negative values too", () => {
    const forced = fitSamples(
      samplesOf(grid({ x: range(12) }), ({ x }) => 2 * x - 9),
      { model: "gp" },
    );
    expect(forced.second).toMatchObject({ kind: "gp", logarithmic: false });
    expect(predictFitted(forced, configurationOf({ x: 4.5 })).value).toBeCloseTo(0, 2);
  });

  it("multiplies effects as boosted trees", () => {
    const points = grid({ a: [0, 1], b: [1, 2, 3, undefined], mode: ["x", "y", "z"], c: range(4) });
    const law = ({ a, b, mode }: (typeof points)[number]) => (1 + 9 * a) * (b ?? 7) * (mode === "y" ? 5 : 1);
    const samples = samplesOf(points, law);
    const values = samples.values.map((value) => [value]);
    const predictor = fitBoostedTrees(encode(groupRows(samples).design, values, values, 1), 1);
    for (const point of points)
      expect(predictorValue(predictor, configurationOf(point)) / law(point)).toBeCloseTo(1, 1);
  });
});
