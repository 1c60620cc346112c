import { expect, it } from "vitest";
import { packagePath } from "../../src/core/package-path.js";
import { readModel } from "../../src/model/file/read.js";
import { predictAttribute } from "../../src/model/predict.js";
import { predictorValue } from "../../src/model/second-predictor/predict.js";
import { config } from "./support.js";

it.each([
  ["model-v1-process.json", 13.756296286931477, 17.889560306129187],
  ["model-v2.json", 12.925834938544558, 18.72002165450492],
])("predicts from %s what the version that wrote it did", async (name, low, high) => {
  const [attribute] = (await readModel(packagePath("test", "model", "fixtures", name))).subjects[0].attributes;
  expect(predictAttribute(attribute, config({ a: 2.5, b: 1.5 }))).toEqual({
    value: expect.closeTo(15.8229282965, 9),
    low: expect.closeTo(low, 9),
    high: expect.closeTo(high, 9),
  });
});

it.each([
  [0, 0, 1],
  [0, 1, 2],
  [1, 0, 3],
  [1, 1, 4],
])("walks a stored tree to its leaf at %d, %d", (a, b, leaf) => {
  const inputs = ["a", "b"].map((parameter) => ({
    parameter,
    optional: false,
    categories: [],
    range: { low: 0, high: 1 },
  }));
  const trees = [{ features: [0, 1, -1, -1, 1, -1, -1], values: [0.5, 0.5, 1, 2, 0.5, 3, 4] }];
  expect(predictorValue({ kind: "boost", inputs, logarithmic: false, offset: 10, trees }, config({ a, b }))).toBe(
    10 + leaf,
  );
});
