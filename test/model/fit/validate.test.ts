import { expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { seededRandom } from "../../../src/core/random.js";
import { groupRows } from "../../../src/model/design.js";
import { fitSamples } from "../../../src/model/fit/fit.js";
import { spreadOfHeldOut } from "../../../src/model/fit/spread.js";
import { predictFitted } from "../../../src/model/predict-fitted.js";
import { sizeOf } from "../../../src/model/tree.js";
import { configurationOf, grid, samplesOf, valueOfNode } from "./samples.js";

it("gives a smooth sweep a formula that is short enough to read", () => {
  const law = (x: number) => 3 + 10 / (1 + Math.exp(-(x - 70) / 9));
  const random = seededRandom(1);
  const points = grid({ x: range(128).map((index) => index + 1) });
  const { node } = fitSamples(
    samplesOf(points, ({ x }) => law(x) * (1 + 1e-5 * random.normal())),
    { model: "rmt" },
  );
  expect(sizeOf(node).coefficients).toBeLessThanOrEqual(16);
  for (const x of [10.5, 69.5, 120.5]) expect(Math.abs(valueOfNode(node, { x }) / law(x) - 1)).toBeLessThan(0.02);
});

it("does not let one extreme held-out error among 20 set the interval", () => {
  const cells = range(20);
  const { design } = groupRows(samplesOf(grid({ x: cells }), () => 100));
  const predicted = Float64Array.from(cells, (cell) => (cell === 0 ? 130 : 100 + (cell % 2 ? 1 : -1)));
  const heldOut = { cells, predicted, variance: new Float64Array(20) };
  const { factor, absolute, relative } = spreadOfHeldOut(
    heldOut,
    design,
    cells.map(() => [100]),
    0,
  );
  const halfWidth = factor * Math.hypot(absolute, 100 * relative);
  expect(halfWidth).toBeGreaterThan(2.5);
  expect(halfWidth).toBeLessThan(5);
});

it("gives a shortened formula its own interval, though the folds found better ones", () => {
  const law = (x: number) => 3 + 8 * Math.exp(-(((x - 40) / 15) ** 2));
  const random = seededRandom(1);
  const measure = ({ x }: { x: number }) => law(x) * (1 + 0.002 * random.normal());
  const points = grid({ x: range(400).map((index) => 1 + (99 * index) / 399) });
  const fitted = fitSamples(samplesOf(points, measure), { model: "rmt" });
  const covered = points.filter((point) => {
    const [{ low = 0, high = 0 }, value] = [predictFitted(fitted, configurationOf(point)), measure(point)];
    return low <= value && value <= high;
  });
  expect(covered.length / points.length).toBeGreaterThan(0.88);
}, 60_000);
