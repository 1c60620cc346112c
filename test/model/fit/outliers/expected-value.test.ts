import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { range } from "../../../../src/core/arrays.js";
import { seededRandom } from "../../../../src/core/random.js";
import { mean, sum } from "../../../../src/core/statistics.js";
import { parseModel } from "../../../../src/model/file/read.js";
import { formatModel } from "../../../../src/model/file/write.js";
import { fitSamples } from "../../../../src/model/fit/fit.js";
import { fitDataset } from "../../../../src/model/fit/fit-dataset.js";
import { predictFitted } from "../../../../src/model/predict-fitted.js";
import { observationsOfMean } from "../../../../src/model/weights.js";
import { grid, samplesOf, valueOfNode } from "../samples.js";

const plain = (values: number[], weights?: number[]) => ({
  parameters: [],
  rows: values.map(() => []),
  values,
  weights,
});
const noisy = (seed = 1) => {
  const random = seededRandom(seed);
  return (value: number) => value * (1 + 0.01 * random.normal());
};
const wakeUps = range(100)
  .map((index) => (index % 20 === 7 ? 2000 : 100))
  .map(noisy());

async function modelOf(kind, name, samples, options = {}) {
  const subjects = [{ name: "S", kind, attributes: [{ name, ...samples }] }];
  const model = await fitDataset(
    { subjects, sources: [], parameterUnits: new Map(), simulated: true, supply_V: 3 },
    options,
  );
  return { model, ...model.subjects[0].attributes[0] };
}

describe("rare large wake-ups", () => {
  it("count in a call's energy, with their share and their uncertainty", async () => {
    const { node, fitted, quality } = await modelOf("transition", "energy_J", plain(wakeUps));
    expect(node.value).toBeCloseTo(mean(wakeUps), 9);
    expect(fitted.outliers).toHaveLength(5);
    expect(fitted.outlierTotal).toEqual({ share: expect.closeTo(10_000 / 19_500, 2), counted: true });
    expect(Math.sqrt(node.error.covariance[0][0])).toBeCloseTo(19 * Math.sqrt(5), 0);
    expect(predictFitted(fitted, new Map()).low).toBeLessThan(100);
    expect(quality.verdict.grade).toBe("poor");
  });

  it.each([
    ["transition", { outliers: "exclude" }, 100],
    [undefined, {}, 100],
    [undefined, { outliers: "count" }, 195],
  ])("give a subject of kind %s with %j a value of %d", async (kind, options, expected) => {
    const attribute = await modelOf(kind, "energy_J", plain(wakeUps), options);
    expect(attribute.node.value / expected).toBeCloseTo(1, 1);
    expect(mean(observationsOfMean(attribute).values)).toBeCloseTo(attribute.node.value, 9);
  });

  it.each([{}, { function: ["a + b*bytes"] }])("scale a formula without bending it, with %j", async (options) => {
    const noise = noisy();
    const samples = samplesOf(
      grid({ bytes: [1, 8, 16, 32, 64] }),
      ({ bytes }, row) => noise((20 + 3 * bytes) * (row >= 95 ? 3 : 1)),
      20,
    );
    const { node } = await modelOf("transition", "energy_J", samples, options);
    expect(node.coefficients).toEqual([expect.closeTo(22, 0), expect.closeTo(3.3, 1)]);
  });

  it.each([
    ["mode", ["idle", "tx", "rx"], "tx"],
    ["rate", [250, 1000, 2000], 250],
  ])("count only at the %s where they happen", (name, levels, where) => {
    const noise = noisy();
    const samples = samplesOf(
      grid({ [name]: levels }),
      (point, row) => noise(point[name] === where && row < 30 ? 1100 : 100),
      100,
    );
    const { node } = fitSamples(samples, { outliers: "count" });
    for (const level of levels)
      expect(valueOfNode(node, { [name]: level }) / (level === where ? 200 : 100)).toBeCloseTo(1, 1);
  });

  it("count where the typical value is 0", () => {
    expect(
      fitSamples(plain(range(50).map((row) => (row === 9 ? 5 : 0))), { outliers: "count" }).node.value,
    ).toBeCloseTo(0.1, 12);
  });
});

it("gives back the total of any observations without parameters, however they are weighted", () => {
  const size = fc.integer({ min: -60, max: 20 }).map((tenths) => 10 ** (tenths / 10));
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.oneof(size, fc.constant(1), fc.constant(0)), size), {
        minLength: 1,
        maxLength: 40,
        size: "max",
      }),
      fc.boolean(),
      (pairs, isWeighted) => {
        const values = pairs.map(([value]) => value);
        const weights = pairs.map(([, weight]) => (isWeighted ? weight : 1));
        const { node } = fitSamples(plain(values, isWeighted ? weights : undefined), { outliers: "count" });
        const total = sum(values.map((value, row) => value * weights[row]));
        expect(Math.abs(node.value * sum(weights) - total)).toBeLessThanOrEqual(1e-7 * total + 1e-12);
      },
    ),
    { seed: 1, numRuns: 200 },
  );
});

describe("a state's power", () => {
  // Nine short gaps at 5 mW for each long sleep at 10 µW.
  const isSleep = (row: number) => row % 10 === 0;
  const stays = plain(
    range(200)
      .map((row) => (isSleep(row) ? 1e-5 : 5e-3))
      .map(noisy()),
    range(200).map((row) => (isSleep(row) ? 1 : 0.002)),
  );

  it("is its energy over its time, and its levels are told", async () => {
    const { node, fitted, model } = await modelOf("state", "power_W", stays);
    expect(node.value / (1e-4 / 1.018)).toBeCloseTo(1, 2);
    expect(fitted.outliers).toEqual([]);
    const levels = [
      { power_W: expect.closeTo(1e-5, 6), share: expect.closeTo(0.98, 1) },
      { power_W: expect.closeTo(5e-3, 4) },
    ];
    expect(model.warnings).toMatchObject([{ code: "several-levels", state: "S", levels }]);
  });

  it("has no levels where it is only noise around zero", async () => {
    const microwatts = [-8, -7.5, -3.5, -3.4, 1.6, 1.8, 1.9, 2, 3.3, 4.87, 4.88, 12.5, 12.6, 15.5];
    const { model } = await modelOf("state", "power_W", plain(microwatts.map((value) => 1e-6 * value)));
    expect(model.warnings).toEqual([]);
  });

  it("is weighted within each configuration", () => {
    const noise = noisy();
    const samples = samplesOf(grid({ mhz: [1, 2, 4, 8] }), ({ mhz }, row) => noise(mhz * (row < 160 ? 1 : 2)), 80);
    const { node } = fitSamples({ ...samples, weights: samples.values.map((_, row) => (row < 160 ? 9 : 1)) });
    for (const mhz of [1, 8]) expect(valueOfNode(node, { mhz }) / mhz).toBeCloseTo(1.1, 1);
  });

  it("keeps its weights and the supply in the model file", async () => {
    const { model } = await modelOf("state", "power_W", stays);
    const read = await parseModel(formatModel(model), "model.json");
    expect(read.subjects[0].attributes[0].samples.weights).toEqual(stays.weights);
    expect(read.supply_V).toBe(3);
  });

  it.each([5, 30, 300])("has one level, and is not called constant, if %d stays scatter widely", async (count) => {
    const random = seededRandom(count);
    const { model, quality } = await modelOf(
      "state",
      "power_W",
      plain(range(count).map(() => Math.exp(0.4 * random.normal()))),
    );
    expect(model.warnings).toEqual([]);
    expect(quality.verdict.grade).toBe(count === 300 ? "fair" : "poor");
  });
});

it("does not call a scatter of 30 % the noise of the measurement", async () => {
  const random = seededRandom(1);
  const samples = samplesOf(grid({ x: [1, 10, 100] }), ({ x }) => x * Math.exp(0.35 * random.normal()), 30);
  const { quality } = await modelOf("transition", "energy_J", samples);
  expect(quality.verdict.text).toMatch(/Repetitions with the same settings differ by \d\d %/);
});

it("fits a table with yes-or-no columns like any other", () => {
  const flag = ["y", "n"];
  const law = ({ a, bytes, mhz }) => 30 + (a === "y" ? 12 : 0) + (96 * bytes) / mhz;
  const samples = samplesOf(grid({ a: flag, b: flag, c: flag, d: flag, bytes: [1, 4, 9], mhz: [1, 2, 8] }), law);
  const point = { a: "y", b: "n", c: "n", d: "y", bytes: 64, mhz: 16 };
  expect(valueOfNode(fitSamples(samples).node, point)).toBeCloseTo(law(point), 6);
});
