import fc from "fast-check";
import { expect, it } from "vitest";
import { withErrorsBelow } from "../../src/cli/print/formula.js";
import { evaluateFormula } from "../../src/core/formula/evaluate.js";
import { parseFormula } from "../../src/core/formula/parse.js";
import { formulaValue } from "../../src/model/evaluate.js";
import { costListOf } from "../../src/model/kconfig/costs.js";
import { attributeFormula, attributeLines } from "../../src/model/print/text.js";
import { formulas } from "./formulas.js";
import { analytic, config, constant, split } from "./support.js";

const text = (node, fields = {}, options = {}) =>
  attributeLines({ name: "y", node, domain: new Map(), ...fields }, config({ x: "MHz" }), options).join("\n");

it("prints a law as people write it", () => {
  const node = analytic("c0 + c1 / rate + c2 * length / rate", [130.2e-6, 0.07304, 0.0080012], [2e-6, 1e-3, 3e-5]);
  const fields = { name: "duration_s", unit: "s" };
  expect(text(node, fields)).toBe("duration = 130 µs + (73.0 + 8.00·length) / rate ms");
  expect(text(node, fields, { errors: true })).toBe(
    "duration = (130 ± 2) µs + ((73.0 ± 1.0) + (8.00 ± 0.03)·length) / rate ms",
  );
});

it.each([
  ["0 + c0 + c1 * (x)**2", [-2, -0.5], "y = −2 − 0.5·x²"],
  ["c0 * 10^(x/10) * n", [1], "y = 10^(x / 10)·n"],
  ["c0 * analytic._roofline(x, c1)", [3, 16.999999999], "y = 3·min(x, 17)"],
  ["c0 * x / (a * b) + c1 * x * n / b / a", [2, 3], "y = (2 + 3·n)·x / (a·b)"],
  ["c0 * exp(c1 * x)", [2, -0.25], "y = 2·exp(−0.25·x)"],
  ["(c0 + c1 * x) * 0.001", [2000, 500], "y = 2 + 0.5·x"],
])("prints %s", (formula, coefficients, expected) => expect(text(analytic(formula, coefficients))).toBe(expected));

it("puts terms of like size under one unit", () => {
  expect(text(analytic("c0 + c1 * x + c2 * n", [8.25e-6, 540e-9, -5e-6]), { unit: "J" })).toBe(
    "y = (8.25 + 0.54·x − 5·n) µJ",
  );
});

it("keeps every digit of an exact size", () => {
  expect(text(analytic("c0 + c1 * n", [1234567.0000001, 8], [1e-9, 1e-12]), { unit: "B" })).toBe(
    "y = 1234567 B + 8·n B",
  );
});

it("adds digits where terms nearly cancel", () => {
  const node = analytic("c0 + c1 * x", [-24001.23, 10.00123], [500, 0.2]);
  expect(text(node, { domain: config({ x: [2400, 2480] }) })).toBe("y = −24001.23 + 10.00123·x");
});

it("prints trees and sums", () => {
  const limit = {
    type: "scalarSplit",
    value: 0,
    parameter: "x",
    threshold: 8,
    condition: "≤",
    left: constant(2e-3),
    right: constant(5e-6),
  };
  expect(text(split("mode", { a: limit, null: constant(1) }), { unit: "W" })).toBe(
    "y =\n  if mode = a:\n    if x ≤ 8 MHz: 2 mW\n    if x > 8 MHz: 5 µW\n  if mode is unset: 1 W",
  );
  const both = split("A", { y: split("B", { y: constant(7), n: constant(0) }), n: constant(0) });
  expect(text({ type: "ensemble", value: 0, aggregate: "sum", intercept: 100, models: [both] })).toBe(
    "y =\n    100\n  + if A = y and B = y: 7",
  );
});

it("prints what the formula computes", () => {
  const values = config({ x: 1.5, z: 3 });
  fc.assert(
    fc.property(formulas(["+", "-", "*", "/", "**"], ["min", "sqrt"]), (formula) => {
      const node = { type: "analytic", value: 0, formula, coefficients: [2, -0.5] };
      const expected = formulaValue(node, values);
      fc.pre(expected !== undefined && Math.abs(expected) < 1e6);
      const printed = text(node).slice(4).replaceAll("²", "^2").replaceAll("³", "^3");
      const value = evaluateFormula(parseFormula(printed, { caret: "power" }), { name: (name) => values.get(name) });
      fc.pre(Number.isFinite(value));
      expect(Math.abs(value - expected), printed).toBeLessThanOrEqual(0.01 * Math.max(1, Math.abs(expected)));
    }),
    { numRuns: 500 },
  );
});

it("puts standard errors below their numbers, and breaks a long formula between its terms", () => {
  const lines = (node, unit?) =>
    attributeFormula({ name: "t", unit, node, domain: new Map() }, new Map()).flatMap(withErrorsBelow);
  expect(lines(analytic("c0 + c1 / rate + c2 * n / rate", [130e-6, 73e-3, 8e-3], [2e-6, 1e-3, 3e-5]), "s")).toEqual([
    "t = 130 µs + (73.0 + 8.00·n) / rate ms",
    "    ±2        ±1.0   ±0.03",
  ]);
  const known = { ...constant(4.99e-6), error: { covariance: [[25e-16]], degreesOfFreedom: 9 } };
  expect(lines(split("a", { "(b ± c)": known }), "W")).toEqual(["t =", "  if a = (b ± c): (4.99 ± 0.05) µW"]);
  const name = "n".repeat(50);
  expect(lines(analytic(`2 * ${name} + c0 * ${name} / rate`, [-3], [0.1]))).toEqual([
    `t = 2·${name}`,
    `    − 3.00·${name} / rate`,
    "      ±0.10",
  ]);
});

it("factors an energy into a duration and a power, unless that would change its values", () => {
  const domain = config({ n: [1, 32], rate: [250, 2000], p: [0.1, 2] });
  const energy = (last: number, errors?: number[]) =>
    text(
      analytic("c0 + c1 / rate + c2 * n / rate + c3 * p / rate + c4 * n * p / rate", [3, 1800, 200, 900, last], errors),
      { domain },
    );
  expect(energy(100)).toBe("y = 3 + 100·(2 + p)·(9 + n) / rate");
  expect(energy(100.2, [0.01, 5, 0.5, 5, 0.5])).toMatch(/^y = 3.00 \+ 100.\d·\(1.99\d \+ p\)·\(9.00 \+ n\) \/ rate$/);
  expect(energy(130)).toBe("y = 3 + (1800 + 200·n + 900·p + 130·n·p) / rate");
});

it("prints an energy as a power times the call's duration, where one sum is that duration", () => {
  const domain = config({ n: [1, 32], rate: [250, 2000], p: [0.1, 2] });
  const node = analytic(
    "c0 + c1 / rate + c2 * n / rate + c3 * p / rate + c4 * n * p / rate",
    [3e-6, 18e-4, 2e-4, 9e-4, 1e-4],
  );
  const energy = (duration: number[]) =>
    text(node, { domain, unit: "J", durationNode: analytic("c0 + c1 / rate + c2 * n / rate", duration) });
  expect(energy([1e-4, 0.072, 0.008])).toBe("y = 3 µJ + (25 + 12.5·p) mW·(72 + 8·n) / rate ms");
  expect(energy([1e-4, 0.01, 0.008])).toBe("y = 3 µJ + 100·(2 + p)·(9 + n) / rate µJ");
});

it("lists the base apart from a number's cost, a choice's reference, and the cost of being set", () => {
  const isSet = { type: "scalarSplit", value: 0, parameter: "BUFS", threshold: 4, condition: "≤" };
  const models = [
    analytic("c0 + c1 * STACK", [512, 2]),
    split("HEAP", { SMALL: constant(0), BIG: constant(300) }),
    { ...isSet, left: constant(6000), right: constant(6000) },
  ];
  const { base, options, free } = costListOf({
    node: { type: "ensemble", value: 0, aggregate: "sum", intercept: 0, models },
    domain: config({ LOG: ["n", "y"] }),
    samples: { parameters: ["LOG"], rows: [["n"], ["y"]], values: [1, 1] },
  });
  expect([base.map(({ cost }) => cost), free]).toEqual([["512"], ["LOG"]]);
  expect(options.map(Object.values)).toEqual([
    ["STACK", "2·STACK"],
    ["HEAP = SMALL", "0"],
    ["HEAP = BIG", "300"],
    ["BUFS is set", "6000"],
  ]);
});
