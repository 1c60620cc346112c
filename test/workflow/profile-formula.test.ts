import fc from "fast-check";
import { expect, it } from "vitest";
import { FUNCTIONS } from "../../src/core/formula/functions.js";
import { parseFormula } from "../../src/core/formula/parse.js";
import type { Value } from "../../src/core/values.js";
import * as write from "../../src/core/workload-text.js";
import { evaluateNode, formulaValue, leafFor } from "../../src/model/evaluate.js";
import type { ModelNode } from "../../src/model/nodes.js";
import { predictWorkload } from "../../src/prediction/predict/predict.js";
import { readWorkload } from "../../src/prediction/workload/read.js";
import { modelOfProfiles } from "../../src/workflow/profile.js";
import { formulaOfTree } from "../../src/workflow/profile-formula.js";
import { namedProfile, tasksOf } from "../measurement/regions/node.js";

const { model } = await modelOfProfiles([{ profile: await namedProfile(tasksOf({ duration_s: 2 })) }]);
const OFFSET = 1e5;

/** The tree's value, as the time that a workload waits. */
async function inWorkload(node: ModelNode, values: Record<string, Value>) {
  const text = write.text(
    ...Object.entries(values).map(([name, value]) => write.variable(name, value)),
    ["enter_baseline"],
    write.wait({ code: `(${write.expression(formulaOfTree(node)).code} + ${OFFSET}) * 1 s` }),
  );
  return predictWorkload(model, await readWorkload(text)).duration_s - OFFSET;
}

const fixed = (value: number): ModelNode => ({ type: "static", value });
const analytic = (text: string, coefficients: number[]): ModelNode => ({
  type: "analytic",
  value: 0,
  formula: parseFormula(text.replace(/c(\d)/g, "regression_arg($1)")),
  coefficients,
});
const split = (parameter: string, keys: Value[], children: ModelNode[]): ModelNode => ({
  type: "split",
  value: 0,
  parameter,
  children: new Map(keys.map((key, index) => [String(key), children[index]])),
});

// `min` and `s` are also a function and units.
const TERMS = [
  ...Object.entries(FUNCTIONS).map(([name, { arity }]) => `${name}(${arity === 1 ? "s" : "s, c2"})`),
  ...["s ** 2", "2 ** s", "c2 ** 2", "1 / s", "s % 3", "7 % (s + 1)", "min // 4", "-s * min", "(s > c2) * (s - c2)"],
];
const [KEYS, MODES] = [
  [-4, 0, 3, 8],
  ["slow", "it's", "s", 2],
];
const coefficient = fc.oneof(
  fc.integer({ min: -999, max: 999 }).map((whole) => whole / 97),
  fc.constant(-3e-9),
);
const { tree } = fc.letrec<{ tree: ModelNode }>((tie) => {
  const children = (length: number) => fc.array(tie("tree"), { minLength: length, maxLength: length });
  return {
    tree: fc.oneof(
      { maxDepth: 2 },
      fc
        .tuple(fc.constantFrom(...TERMS), fc.tuple(coefficient, coefficient, coefficient))
        .map(([term, coefficients]) => analytic(`c0 + c1 * (${term})`, coefficients)),
      coefficient.map(fixed),
      children(4).map((own) => split("min", KEYS, own)),
      children(4).map((own) => split("mode", MODES, own)),
      fc
        .tuple(children(2), fc.constantFrom("<" as const, "≤" as const), fc.constantFrom(0, 3))
        .map(([[left, right], condition, threshold]): ModelNode => {
          return { type: "scalarSplit", value: 0, parameter: "s", threshold, condition, left, right };
        }),
    ),
  };
});

it("writes any tree so that a workload gives the tree's value", async () => {
  const settings = fc.record({
    s: fc.integer({ min: 0, max: 7 }),
    min: fc.constantFrom(...KEYS),
    mode: fc.constantFrom(...MODES),
  });
  await fc.assert(
    fc.asyncProperty(tree, settings, async (node, values) => {
      const lookup = new Map(Object.entries(values));
      const leaf = leafFor(node, lookup);
      // Where a formula has no value, a workload stops with an error.
      fc.pre(leaf?.type !== "analytic" || formulaValue(leaf, lookup) !== undefined);
      expect(await inWorkload(node, values)).toBeCloseTo(evaluateNode(node, lookup), 6);
    }),
    { seed: 1, numRuns: 200 },
  );
});

it("interpolates between a split's numbers, and keeps the outermost beyond them", async () => {
  const node = split("x", [1, 3, 7], [5, 1, 9].map(fixed));
  expect(await Promise.all([0, 1, 2, 4, 9].map((x) => inWorkload(node, { x })))).toEqual([5, 5, 3, 3, 9]);
});

it("interpolates also where a text stands among the numbers", async () => {
  const node = split("x", ["off", 100, 200], [7, 1, 2].map(fixed));
  expect([await inWorkload(node, { x: 150 }), await inWorkload(node, { x: "off" })]).toEqual([1.5, 7]);
});

it("needs no value of a case that does not apply", async () => {
  const node = split("x", [0, 1], [fixed(2), analytic("c0 / y", [1])]);
  expect(await inWorkload(node, { x: 0, y: 0 })).toBe(2);
});

it("keeps the digits of terms that cancel", async () => {
  const node = analytic("c0 + c1 * x", [1 - 868.1e6 / 30_001, 1 / 30_001]);
  expect(await inWorkload(node, { x: 868.1e6 })).toBeCloseTo(1, 5);
});
