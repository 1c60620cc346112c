// Formulas, their derivatives and units, against an independent implementation.
import fc from "fast-check";
import { derivative, evaluate, unit } from "mathjs";
import { expect, it } from "vitest";
import { evaluateFormula } from "../../../src/core/formula/evaluate.js";
import { parseFormula } from "../../../src/core/formula/parse.js";
import { parseQuantity } from "../../../src/core/units.js";
import { gradientOf } from "../../../src/model/leaf-variance.js";

const { formula } = fc.letrec((tie) => ({
  formula: fc.oneof(
    { depthSize: "medium", maxDepth: 4 },
    fc.constantFrom("x", "y", "2", "0.5", "1e-2", "-x", "x ** 2", "2 ** -y", "-y ** 2"),
    fc.tuple(tie("formula"), fc.constantFrom("+", "-", "*", "/"), tie("formula")).map((parts) => parts.join(" ")),
    fc.tuple(fc.constantFrom("", "abs"), tie("formula")).map(([name, inner]) => `${name}(${inner})`),
    fc
      .tuple(fc.constantFrom("sqrt", "log", "log2", "log10"), tie("formula"))
      .map(([name, inner]) => `${name}(1 + abs(${inner}))`),
    fc
      .tuple(fc.constantFrom("min", "max"), tie("formula"), tie("formula"))
      .map(([name, a, b]) => `${name}(${a}, ${b})`),
  ),
}));

it("evaluates formulas as mathjs does", () => {
  const scope = { x: 1.7, y: 3.1 };
  fc.assert(
    fc.property(formula, (text) => {
      const expected = evaluate(text.replaceAll("**", "^"), scope);
      fc.pre(Math.abs(expected) < 1e6);
      expect(evaluateFormula(parseFormula(text), { name: (name) => scope[name] })).toBeCloseTo(expected, 6);
    }),
    { seed: 1, numRuns: 300 },
  );
});

it.each(["a + b * x / c", "a + b * exp(-x / c)", "a * x ** b + log(c * x)"])("gives the gradient of %s", (text) => {
  const scope = { a: 3, b: 1.5, c: 8, x: 5 };
  const spelled = text.replace(/\b[abc]\b/g, (name) => `regression_arg(${"abc".indexOf(name)})`);
  const leaf = { type: "analytic", value: 0, formula: parseFormula(spelled), coefficients: [3, 1.5, 8] };
  const noError = [0, 1, 2].map(() => [0, 0, 0]);
  const expected = ["a", "b", "c"].map((name) => derivative(text.replace("**", "^"), name).evaluate(scope));
  expect(gradientOf(leaf, noError, new Map([["x", 5]]))).toEqual(expected.map((slope) => expect.closeTo(slope, 2)));
});

it.each([
  ["220 mAh", "220 mA h", "C"],
  ["0.66 Wh", "0.66 Wh", "J"],
  ["3 µA", "3 uA", "A"],
  ["12 nJ", "12 nJ", "J"],
  ["2.4 GHz", "2.4 GHz", "Hz"],
  ["90 min", "90 minute", "s"],
  ["36 h", "36 hour", "s"],
  ["1800 mV", "1800 mV", "V"],
  ["7 pW", "7 pW", "W"],
])("converts %s as mathjs does", (ours, theirs, base) => {
  expect(parseQuantity(ours, base) / unit(theirs).toNumber(base)).toBeCloseTo(1, 12);
});
