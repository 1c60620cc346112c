import { describe, expect, it } from "vitest";
import { LAWS, sampleLaw } from "../../../../benchmarks/fit/laws.js";
import { range } from "../../../../src/core/arrays.js";
import { seededRandom } from "../../../../src/core/random.js";
import { fitSamples } from "../../../../src/model/fit/fit.js";
import { predictFitted } from "../../../../src/model/predict-fitted.js";
import { coefficientsOf, configurationOf, grid, samplesOf, valueOfNode } from "../samples.js";

function spoilt(repeats: number, factors: Map<number, number>) {
  const { samples } = sampleLaw(LAWS.transfer, { seed: 2, repeats });
  return { ...samples, values: samples.values.map((value, row) => value * (factors.get(row) ?? 1)) };
}

describe("outliers", () => {
  const factors = new Map([
    [3, 4],
    [17, 0],
    [40, 0.001],
    [77, 1.2],
    [101, -1],
  ]);

  it.each([1, 2, 3])("are listed and left out, with %i measurements a configuration", (repeats) => {
    const clean = spoilt(repeats, new Map());
    const { node, outliers } = fitSamples(spoilt(repeats, factors), { model: "rmt" });
    expect(outliers.map(({ row }) => row)).toEqual([...factors.keys()]);
    for (const { row, expected } of outliers) expect(expected / clean.values[row]).toBeCloseTo(1, 1);
    expect(coefficientsOf(node)).toHaveLength(3);
    expect(valueOfNode(node, { bytes: 100, mhz: 4 }) / 224).toBeCloseTo(1, 2);
  });

  it("are found where two of three repetitions are wrong", () => {
    const { outliers } = fitSamples(
      spoilt(
        3,
        new Map([
          [5, 3],
          [125, 3],
        ]),
      ),
    );
    expect(outliers.map(({ row }) => row)).toEqual([5, 125]);
  });

  it("are found where two wrong repetitions agree at the edge of the range", () => {
    const random = seededRandom(1);
    const points = grid({ bytes: range(12).map((step) => 16 * (step + 1)), khz: [100, 400, 1000], pin: [1, 2] });
    const wrong = [points.length - 1, 2 * points.length - 1];
    const measure = ({ bytes, khz }: (typeof points)[number], row: number) =>
      (42 + (9000 * bytes) / khz) * (1 + 0.01 * random.normal()) * (wrong.includes(row) ? 4 : 1);
    const { node, outliers } = fitSamples(samplesOf(points, measure, 3));
    expect(outliers.map(({ row }) => row)).toEqual(wrong);
    expect(coefficientsOf(node)).toHaveLength(2);
  });

  it("are not found in normal noise, nor in a timer's ticks", () => {
    expect(fitSamples(spoilt(3, new Map())).outliers).toEqual([]);
    expect(fitSamples(samplesOf([{}], (_, row) => (row % 10 === 0 ? 501 : 500), 100)).outliers).toEqual([]);
  });

  it.each([
    [40, 1],
    [20, 2],
    [14, 3],
  ])("are not a timer's rarer tick, in %i configurations measured %i times", (count, repeats) => {
    const noise = seededRandom(1);
    const ticks = (row: number) => (row % 9 === 4 ? 65 : 64) * (1 + 1e-5 * noise.normal());
    const points = range(count).map((index) => ({ a: index % 7, b: Math.floor(index / 7) }));
    const fitted = fitSamples(samplesOf(points, (_, row) => ticks(row), repeats));
    expect(fitted.outliers).toEqual([]);
    expect(predictFitted(fitted, configurationOf({ a: 1, b: 1 })).high).toBeGreaterThan(64.6);
  });

  it("are found where they are a seventh of all repetitions", () => {
    const rows = range(51).map((index) => 120 + 2 * index);
    const { outliers } = fitSamples(spoilt(3, new Map(rows.map((row) => [row, 2 + (row % 5)]))));
    expect(outliers.map(({ row }) => row)).toEqual(rows);
  });

  it("are not repetitions that agree with each other", () => {
    const { outliers } = fitSamples(
      spoilt(
        3,
        new Map([
          [5, 3],
          [125, 3],
          [245, 3],
        ]),
      ),
      { model: "rmt" },
    );
    expect(outliers).toEqual([]);
  });

  it("are not a small region with a law of its own", () => {
    const random = seededRandom(1);
    const points = grid({ x: range(12).map((x) => x + 1), mode: ["a", "b", "c", "d"], z: [1, 2, 3] });
    const law = ({ x, mode, z }: (typeof points)[number]) => 10 + x * z + (mode === "b" && x > 9 ? 60 : 0);
    const { node, outliers } = fitSamples(
      samplesOf(points, (p) => law(p) * (1 + 0.01 * random.normal())),
      { model: "rmt" },
    );
    expect(outliers).toEqual([]);
    expect(valueOfNode(node, { x: 11, mode: "b", z: 2 }) / 92).toBeCloseTo(1, 1);
  });

  it("count with `keepOutliers`", () => {
    const samples = samplesOf([{}], (_, row) => (row === 0 ? 120 : 20 + (row % 2 ? 0.1 : -0.1)), 21);
    expect(fitSamples(samples).node.value).toBeCloseTo(20, 9);
    expect(fitSamples(samples, { keepOutliers: true })).toMatchObject({
      node: { value: expect.closeTo(520 / 21, 9) },
      outliers: [],
    });
  });
});

it.each([7, 8, 16, 19])("keeps a cell that only a formula through all the others contradicts, seed %i", (seed) => {
  // The time on air of a LoRa packet. The power changes nothing, so there are only nine combinations to fit.
  const airTime = ({ bytes, sf }: Record<string, number>) =>
    (2 ** sf / 125) * (20.25 + 5 * Math.ceil((8 * bytes - 4 * sf + 44) / (4 * (sf > 10 ? sf - 2 : sf)))) + 2;
  const random = seededRandom(seed);
  const points = random.shuffled(grid({ bytes: [10, 40, 200], dbm: [5, 11, 17], sf: [7, 9, 12] })).slice(0, 20);
  const fitted = fitSamples(samplesOf(points, (point) => airTime(point) + 0.01 * random.normal()));
  expect(fitted.outliers).toEqual([]);
  for (const point of points)
    expect(predictFitted(fitted, configurationOf(point)).value / airTime(point)).toBeCloseTo(1, 1.5);
});
