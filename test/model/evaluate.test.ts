import { describe, expect, it } from "vitest";
import { evaluateNode, leafFor } from "../../src/model/evaluate.js";
import { extrapolationsOf } from "../../src/model/extrapolation.js";
import { scaleNode } from "../../src/model/scale.js";
import { sizeOf } from "../../src/model/tree.js";
import { unmetParameters } from "../../src/model/unmet.js";
import { analytic, config, constant, split } from "./support.js";

const at = (node, values) => evaluateNode(node, config(values));
const line = analytic("c0 + c1 / x", [1, 8]);
const threshold = (condition) => ({
  type: "scalarSplit",
  value: -3,
  parameter: "x",
  threshold: 2,
  condition,
  left: constant(10),
  right: line,
});

describe("evaluateNode", () => {
  it("gives a formula's value, and the node's where it has none", () => {
    expect([{ x: 4 }, {}, { x: "fast" }, { x: 0 }].map((values) => at(line, values))).toEqual([3, -1, -1, -1]);
  });

  it("follows a threshold's condition", () => {
    expect([at(threshold("≤"), { x: 2 }), at(threshold("<"), { x: 2 }), at(threshold("<"), {})]).toEqual([10, 5, -3]);
  });

  it("interpolates between whole-numbered keys, and else takes the children's mean", () => {
    const node = split("n", { 2: constant(10), 10: constant(50), 20: constant(0), 25: constant(20) });
    expect([2, 4, 30].map((n) => at(node, { n }))).toEqual([10, 20, 20]);
    expect(at(split("m", { a: constant(1), b: constant(3) }), { m: "c" })).toBe(2);
  });

  it("takes a split's child for an unset parameter where there is one", () => {
    expect([at(split("m", { a: constant(1) }), {}), at(split("m", { a: constant(1), null: constant(7) }), {})]).toEqual(
      [-2, 7],
    );
  });

  it("sums or averages an ensemble", () => {
    const ensemble = (aggregate) => ({
      type: "ensemble",
      value: 0,
      aggregate,
      intercept: 100,
      models: [line, constant(5)],
    });
    expect([at(ensemble("sum"), { x: 4 }), at(ensemble("mean"), { x: 4 })]).toEqual([108, 104]);
  });
});

it("counts a value as not measured where its branch has no child for it", () => {
  const lengths = split("n", { 2: constant(1), 10: constant(2) });
  const node = split("radio", { a: split("mode", { tx: lengths, rx: line }), b: split("mode", { cad: line }) });
  const domain = new Map([["mode", ["cad", "rx", "tx"]]]);
  const found = (values) => extrapolationsOf({ name: "y", node, domain }, config(values));
  expect(found({ radio: "a", mode: "cad" })).toEqual([
    { parameter: "mode", value: "cad", measured: "with these other settings: rx, tx" },
  ]);
  expect(found({ radio: "a", mode: "off" })).toEqual([{ parameter: "mode", value: "off", measured: "cad, rx, tx" }]);
  expect([4, 11].map((n) => found({ radio: "a", mode: "tx", n }).length)).toEqual([0, 1]);
});

it("finds the leaf, and the parameters that are missed on the way", () => {
  const node = split("m", { a: threshold("≤"), b: line });
  expect(leafFor(node, config({ m: "a", x: 3 }))).toBe(line);
  expect([{}, { m: "b" }, { m: "a", x: 1 }].map((values) => unmetParameters(node, config(values)))).toEqual([
    ["m"],
    ["x"],
    [],
  ]);
  expect(sizeOf(node)).toEqual({ nodes: 5, leaves: 3, depth: 2, coefficients: 5 });
});

it.each(["c0 + c1 * min(x, c2)", "c0 * (x + c0) + c1 + c2", "3 + c0 * x ^ c1 / c2"])("scales %s", (text) => {
  const node = analytic(text, [2, 3, 4]);
  expect(at(scaleNode(node, 1e-6), { x: 5 }) / at(node, { x: 5 })).toBeCloseTo(1e-6, 18);
});
