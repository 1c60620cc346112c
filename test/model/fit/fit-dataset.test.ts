import { describe, expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { extrapolationsOf } from "../../../src/model/extrapolation.js";
import { parseModel } from "../../../src/model/file/read.js";
import { formatModel } from "../../../src/model/file/write.js";
import { fitDataset } from "../../../src/model/fit/fit-dataset.js";
import { metricsOf } from "../../../src/model/fit/quality/metrics.js";
import { predictAttribute } from "../../../src/model/predict.js";
import { config, datasetOf } from "../support.js";

const xs = range(20).map((index) => 2 + 3 * index);

/** Through the file, since that is how a model is used. */
async function fit(dataset, options) {
  const model = await parseModel(formatModel(await fitDataset(dataset, { jobs: 1, ...options })), "m.json");
  const [attribute] = model.subjects[0].attributes;
  return {
    ...attribute,
    codes: model.warnings.map(({ code }) => code),
    at: (values) => predictAttribute(attribute, config(values)).value,
  };
}

describe("quality", () => {
  it("has dfatool's metrics", () => {
    const metrics = metricsOf([2, 2, 6, 0], [1, 2, 3, 0]);
    const expected = {
      count: 4,
      mae: 1,
      mape: 200 / 3,
      smape: 100 / 3,
      msd: 2.5,
      rmsd: Math.sqrt(2.5),
      ssr: 10,
      rsq: -1,
      p50: 0.5,
      p90: 2.4,
      p95: 2.7,
      p99: 2.94,
    };
    for (const [name, value] of Object.entries(expected)) expect(metrics[name], name).toBeCloseTo(value, 10);
  });

  it("sets the noise floor, the model and the static value side by side, and ranks the parameters", async () => {
    const dataset = datasetOf({ a: [1, 2, 3, 4, 5], b: [1, 2, 3, 4, 5], c: [1, 2] }, ({ a, b }) => 10 + 2 * a + b, {
      noise: 0.01,
      repeat: 3,
    });
    const { quality } = await fit(dataset, {
      model: "uls",
      validation: { method: "kfold", count: 5, by: "configuration" },
    });
    const { noiseFloor, validation, importance, verdict } = quality;
    expect(noiseFloor.smape).toBeLessThan(validation.model.smape);
    expect(validation.model.smape).toBeCloseTo(0.8, 0);
    expect(validation.static.smape).toBeGreaterThan(10);
    expect(validation.coverage).toBeGreaterThan(0.88);
    expect(importance.map(({ parameter, share }) => [parameter, share.toFixed(1)])).toEqual([
      ["a", "0.8"],
      ["b", "0.2"],
    ]);
    expect(verdict.grade).toBe("good");
  });

  it.each([
    ["constant", datasetOf({ x: xs }, () => 5, { noise: 0.05, repeat: 3 }), {}],
    ["poor", datasetOf({ x: xs }, ({ x }) => x, { noise: 0.01, repeat: 2 }), { model: "static" }],
    ["poor", datasetOf({ x: xs }, ({ x }) => 1 + 100 / x, { noise: 0.01, repeat: 2 }), { model: "fol" }],
    ["unchecked", datasetOf({ x: xs }, ({ x }) => x, { noise: 0.1 }), { model: "cart", minLeaf: 1 }],
    ["unchecked", datasetOf({ x: [1] }, () => 5), {}],
  ])("gives the verdict %s", async (grade, dataset, options) => {
    expect((await fit(dataset, options)).quality.verdict.grade).toBe(grade);
  });

  it("gives no noise floor from a few repetitions among many configurations", async () => {
    const floorWith = async (repeated) => {
      const dataset = datasetOf({ x: range(100) }, ({ x }) => 50 + x, { noise: 0.01, repeat: 2 });
      for (const key of ["rows", "values"]) dataset.subjects[0].attributes[0][key].length = 100 + repeated;
      return (await fit(dataset, { model: "fol" })).quality.noiseFloor?.count;
    };
    expect([await floorWith(2), await floorWith(30)]).toEqual([undefined, 60]);
  });

  it("judges values that cross 0 by their mean size", async () => {
    const dataset = datasetOf({ x: [-3, -2, -1, 0, 1, 2, 3] }, ({ x }) => 3 * x, { repeat: 2 });
    const [attribute] = dataset.subjects[0].attributes;
    attribute.values = attribute.values.map((value, row) => value + (row < 7 ? 0.09 : -0.09));
    expect((await fit(dataset, { model: "fol" })).quality.verdict).toEqual({
      grade: "good",
      text: expect.stringContaining("1.7 % (of the mean size)"),
    });
  });

  it("warns of parameters that never varied apart, and not of those that did", async () => {
    const dataset = datasetOf({ a: xs, b: [1, 2] }, ({ a }) => 3 * a);
    expect((await fit(dataset)).codes).toEqual([]);
    for (const row of dataset.subjects[0].attributes[0].rows) row[1] = 100 - row[0];
    expect((await fit(dataset)).codes).toEqual(["never-apart"]);
  });

  it("knows what lies outside the measured values", async () => {
    const attribute = await fit(datasetOf({ x: xs, m: ["a", "b"] }, ({ x }) => x));
    expect(extrapolationsOf(attribute, config({ x: 3.5, m: "a" }))).toEqual([]);
    expect(extrapolationsOf(attribute, config({ x: 60, m: "c" })).map(({ measured }) => measured)).toEqual([
      "a, b",
      "2 to 59",
    ]);
  });
});

describe("adjusted parameters", () => {
  it.each(["auto", "cart"])("are taken as measured by a %s model that was shifted and scaled", async (model) => {
    const { at } = await fit(
      datasetOf({ x: xs }, ({ x }) => 100 / (x + 7), { repeat: 2 }),
      { model, shift: ["x=7"], scale: ["x=0.001"] },
    );
    expect(at({ x: 17 })).toBeCloseTo(100 / 24, 6);
  });

  it("can be categories", async () => {
    const { at, node } = await fit(
      datasetOf({ id: [1, 2, 3] }, ({ id }) => 10 * id, { repeat: 5 }),
      { categorical: ["id"] },
    );
    expect(JSON.stringify(node)).not.toContain("analytic");
    expect(at({ id: 2 })).toBeCloseTo(20, 6);
  });

  it("can be 0 where unset", async () => {
    const { at, node } = await fit(
      datasetOf({ x: [undefined, ...xs] }, ({ x = 0 }) => 5 + 2 * x),
      { unsetAsZero: true },
    );
    expect([node.type, at({}).toFixed(6)]).toEqual(["analytic", "5.000000"]);
  });

  it("refuses a setting of another learner", () =>
    expect(
      fit(
        datasetOf({ x: xs }, () => 1),
        { trees: 5 },
      ),
    ).rejects.toThrow(/no setting --trees/));
});

describe("the user's function", () => {
  it.each([
    ["a + b * exp(-x / k)", ({ x }) => 2e-9 + 7e-9 * Math.exp(-x / 13), [2e-9, 7e-9, 13]],
    ["base + slope * x", ({ x }) => 4 + 3 * x, [4, 3]],
    ["y = a * x ^ p", ({ x }) => 3e9 * x ** -1.5, [3e9, -1.5]],
    ["s:y = top * x / (half + x)", ({ x }) => (40 * x) / (9 + x), [40, 9]],
    ["a / (1 + exp((m - x) / w)) + d", ({ x }) => 8 / (1 + Math.exp((30 - x) / 4)) - 3, undefined],
    ["a + b * min(x, k)", ({ x }) => 1 + 2 * Math.min(x, 27.5), [1, 2, 27.5]],
    ["regression_arg(0) * ceil(parameter(x) / 16)", ({ x }) => 5 * Math.ceil(x / 16), [5]],
  ])("recovers %s", async (text, law, coefficients) => {
    const { node, at } = await fit(datasetOf({ x: xs }, law), { function: [text] });
    for (const [index, value] of (coefficients ?? []).entries())
      expect(node.coefficients[index] / value).toBeCloseTo(1, 5);
    expect(at({ x: 33 }) / law({ x: 33 })).toBeCloseTo(1, 5);
  });

  it("gives standard errors that cover the truth about 95 % of the time", async () => {
    let covered = 0;
    for (const seed of range(60)) {
      const dataset = datasetOf({ x: xs }, ({ x }) => 2 + 7 * Math.exp(-x / 13), { noise: 0.02, repeat: 2, seed });
      const { node } = await fit(dataset, { function: ["a + b*exp(-x/k)"], start: ["k=5"] });
      covered += [2, 7, 13].filter(
        (truth, i) => Math.abs(node.coefficients[i] - truth) <= 2.03 * Math.sqrt(node.error.covariance[i][i]),
      ).length;
    }
    expect(covered / 180).toBeGreaterThan(0.89);
    expect(covered / 180).toBeLessThan(0.995);
  });

  it("leaves out outliers and lists them", async () => {
    const dataset = datasetOf({ x: xs }, ({ x }) => 3 + x, { noise: 0.01, repeat: 2 });
    dataset.subjects[0].attributes[0].values[7] *= 5;
    const { fitted, at, coefficientNames } = await fit(dataset, { function: ["a + b*x"] });
    expect(coefficientNames).toEqual(["a", "b"]);
    expect(fitted.outliers.map(({ row }) => row)).toEqual([7]);
    expect(at({ x: 30 }) / 33).toBeCloseTo(1, 2);
  });

  it("keeps to its bounds, and says when one binds or a coefficient is open", async () => {
    const dataset = datasetOf({ x: xs }, ({ x }) => 2 * x - 1);
    const bounded = await fit(dataset, { function: ["a + b*x"], bound: ["a=0.."] });
    expect([bounded.node.coefficients[0], bounded.codes]).toEqual([0, ["coefficient-at-bound"]]);
    expect((await fit(dataset, { function: ["a + b*c*x"] })).codes).toEqual(["undetermined-coefficient"]);
  });

  it.each([
    [{ function: ["a * lenght"] }, /Did you mean "length"/],
    [{ function: ["2 * length"] }, /0 coefficients/],
    [{ function: ["z = a * length"] }, /no attribute "z"/],
    [{ function: ["a / (length - 2)"] }, /no finite value/],
    [{ function: ["a * length"], bound: ["a=3..1"] }, /not valid/],
    [{ function: ["a * length"], categorical: ["length"] }, /no observation has numbers/],
    [{ bound: ["a=1..3"] }, /no coefficient "a"/],
  ])("refuses %j", (options, message) =>
    expect(
      fit(
        datasetOf({ length: xs }, () => 1),
        options,
      ),
    ).rejects.toThrow(message),
  );
});
