import fc from "fast-check";
import { expect, it } from "vitest";
import { range } from "../../../../src/core/arrays.js";
import { seededRandom } from "../../../../src/core/random.js";
import { mean } from "../../../../src/core/statistics.js";
import { parseModel } from "../../../../src/model/file/read.js";
import { formatModel } from "../../../../src/model/file/write.js";
import { measurementsOf } from "../../../../src/model/fit/outliers/measurements.js";
import { fitProcess, tuneProcess } from "../../../../src/model/fit/second/gp.js";
import { regionsOf } from "../../../../src/model/fit/second/regions.js";
import { encodeScreened } from "../../../../src/model/fit/second/screen.js";
import { predictAttribute } from "../../../../src/model/predict.js";
import { predictorValue } from "../../../../src/model/second-predictor/predict.js";
import { configurationOf, samplesOf } from "../samples.js";

function encoded(points, law) {
  const { design, all } = measurementsOf(samplesOf(points, law), {});
  return encodeScreened(design, all, all, 1);
}

it("puts each point into one region, and keeps the regions within the work of one process", () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 1, max: 4000 }), (seed, count) => {
      const random = seededRandom(seed);
      const points = range(count).map(() => [random.uniform(), random.below(2)]);
      const { members } = regionsOf(points, [1, 3], 1000);
      expect(members.flat().sort((a, b) => a - b)).toEqual(range(count));
      expect(members.length > 1).toBe(count > 1000);
      expect(members.reduce((work, { length }) => work + length ** 3, 0)).toBeLessThanOrEqual(1000 ** 3);
    }),
    { seed: 1, numRuns: 20 },
  );
});

it("keeps a sample of points that no cut divides", () => {
  const same = range(2000).map(() => [0.5]);
  expect(regionsOf(same, [1], 500).members).toEqual([range(400)]);
});

it("learns from more points than one process takes, and stores its regions", async () => {
  const random = seededRandom(1);
  const draw = () => ({ a: random.below(201) - 100, b: random.below(201) - 100, mode: random.pick(["x", "y"]) });
  const law = ({ a, b, mode }) => Math.exp(Math.sin(a / 30) * Math.cos(b / 40) + (mode === "x" ? 1 : 0));
  const data = encoded(range(1300).map(draw), law);
  const process = fitProcess(data, "anova", tuneProcess(data, "anova"));
  expect(process.regions.processes.flatMap(({ points }) => points)).toHaveLength(data.points.length);
  const spread = { absolute: 0, relative: 0.01, leafShare: 1, factor: 2 };
  const node = { type: "static", value: 1 };
  const fitted = { node, outliers: [], second: { ...process, others: [], spread, error: 0, formulaError: 1 } };
  const text = formatModel({
    subjects: [{ name: "S", attributes: [{ name: "y", node, domain: new Map(), fitted }] }],
    parameterUnits: new Map(),
    provenance: { origin: "wattomata", sources: [], measurements: [], simulated: true, options: {} },
    warnings: [],
  });
  expect(JSON.parse(text).formatVersion).toBe(3);
  const [attribute] = (await parseModel(text, "model.json")).subjects[0].attributes;
  for (const point of range(50).map(draw))
    expect(predictAttribute(attribute, configurationOf(point)).value / law(point)).toBeCloseTo(1, 2);
});

it("finds the few parameters that matter among many, also one that acts only with another", () => {
  const random = seededRandom(1);
  const draw = () => Object.fromEntries(range(250).map((index) => [`p${index}`, random.below(2)]));
  const law = ({ p7, p99, p180, p249 }) => Math.exp(p7 + 0.4 * p180 + 0.02 * p249 + 0.2 * (p7 - 0.5) * (p99 - 0.5));
  const data = encoded(range(200).map(draw), law);
  expect(data.inputs.slice(0, data.kernelInputs).map(({ parameter }) => parameter)).toEqual(
    expect.arrayContaining(["p7", "p99", "p180", "p249"]),
  );
  const process = fitProcess(data, "radial", tuneProcess(data, "radial"));
  const errors = range(50)
    .map(draw)
    .map((point) => Math.abs(predictorValue(process, configurationOf(point)) / law(point) - 1));
  expect(mean(errors)).toBeLessThan(0.002);
});
