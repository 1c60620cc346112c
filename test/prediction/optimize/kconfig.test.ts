import { expect, it } from "vitest";
import { overruled } from "../../../src/model/dataset/product-line/resolve.js";
import type { KconfigExpression, KconfigOption, ProductLine } from "../../../src/model/dataset/product-line/types.js";
import type { ModelNode } from "../../../src/model/nodes.js";
import type { Model } from "../../../src/model/types.js";
import { optimizeModel } from "../../../src/prediction/optimize/model.js";
import { lamp } from "../predict/devices.js";

const option = (name: string, visible: KconfigExpression = "y", selected: KconfigExpression = "n"): KconfigOption => ({
  name,
  type: "bool",
  visible,
  depends: visible,
  selected,
  implied: "n",
  defaults: [],
  ranges: [],
});

// SHRINK saves ROM, but needs BASE, and LOG selects UART.
const COSTS = { BASE: 50, SHRINK: -30, LOG: 10, UART: 100, NOTES: 0 };
const productLine: ProductLine = {
  project: "p",
  kconfigHash: "",
  prefix: "CONFIG_",
  modules: "n",
  choices: [],
  options: [
    option("BASE"),
    option("SHRINK", ["option", "BASE"]),
    option("LOG"),
    option("UART", "y", ["option", "LOG"]),
    option("NOTES"),
  ],
};
const models = Object.entries(COSTS).map(
  ([parameter, cost]): ModelNode => ({
    type: "split",
    value: 0,
    parameter,
    children: new Map([
      ["y", { type: "static", value: cost }],
      ["n", { type: "static", value: 0 }],
    ]),
  }),
);
const node: ModelNode = { type: "ensemble", value: 0, aggregate: "sum", intercept: 1000, models };
const domain = new Map(Object.keys(COSTS).map((name) => [name, ["n", "y"]]));
const model: Model = {
  ...lamp,
  automaton: undefined,
  productLine,
  subjects: [{ name: "Size", attributes: [{ name: "ROM", unit: "B", node, domain }] }],
};

it("offers only what Kconfig allows", () => {
  const { choices } = optimizeModel(model);
  expect(choices[0]).toEqual({ settings: { BASE: "n", LOG: "n", UART: "n", NOTES: "n" }, figures: { ROM: 1000 } });
  for (const { settings } of choices) expect(overruled(productLine, new Map(Object.entries(settings)))).toEqual([]);
});

it("pays for what a wanted option needs and selects", () => {
  const { choices } = optimizeModel(model, { set: new Map([["SHRINK", "y"]]), require: ["LOG == y", "ROM < 1.2 kB"] });
  expect(choices[0]?.figures).toEqual({ ROM: 1130 });
});

it("refuses settings that exclude each other", () => {
  expect(() =>
    optimizeModel(model, {
      set: new Map([
        ["LOG", "y"],
        ["UART", "n"],
      ]),
    }),
  ).toThrow("keeps UART as set");
});
