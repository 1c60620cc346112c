import { expect, it } from "vitest";
import { costListOf } from "../../../src/model/kconfig/costs.js";
import { config, constant, split } from "../support.js";

it("calls no option free whose cost the model gives to one that it selects", () => {
  const models = [
    split("FEC", { y: constant(700), n: constant(0) }),
    split("PHY", { CODED: constant(0), FAST: constant(120), SLOW: constant(0) }),
  ];
  const rows = [
    ["y", "n", "CODED", "y"],
    ["n", "y", "FAST", "n"],
    ["n", "n", "SLOW", undefined],
    ["y", "y", "CODED", "y"],
  ];
  const { options, free, included } = costListOf({
    node: { type: "ensemble", value: 0, aggregate: "sum", intercept: 5000, models },
    domain: config({ FEC: ["n", "y"] }),
    samples: { parameters: ["FEC", "LOG", "PHY", "RANGE"], rows, values: [5700, 5120, 5000, 5700] },
  });
  expect([free, included]).toEqual([["LOG"], ["RANGE"]]);
  expect(options).toContainEqual({ condition: "PHY = CODED", cost: "what FEC costs" });
  expect(options).toContainEqual({ condition: "PHY = SLOW", cost: "0" });
});
