import fc from "fast-check";
import { expect, it } from "vitest";
import { WattomataError } from "../../../src/core/errors.js";
import { evaluateFormula } from "../../../src/core/formula/evaluate.js";
import { parseFormula } from "../../../src/core/formula/parse.js";
import { namesIn } from "../../../src/core/formula/walk.js";

const names = new Map<string, number | string>([
  ["x", 3],
  ["auto_ack!", 1],
  ["mode", "fast"],
]);
const run = (text: string) =>
  evaluateFormula(parseFormula(text), { name: (name) => names.get(name), coefficients: [10], arguments: [7] });

it.each([
  ["1 + 2 * 3", 7],
  ["-x**2", -9],
  ["2**-1 * 4", 2],
  ["2**3**2", 512],
  ["10 - 4 - 3", 3],
  ["-7 // 2", -4],
  ["-7 % 3", 2],
  ["0x5a & 0x0f", 10],
  ["1 << 40 | 1", 2 ** 40 + 1],
  ["6 ^ 3", 5],
  ["x & 1 == 1", 1],
  ["5 > x > 2", 1],
  ["not x == 4 and mode != 'slow'", 1],
  ["auto_ack! == 1 && x!=4", 1],
  ["parameter(auto_ack!) * regression_arg(0) + function_arg(0)", 17],
  ["analytic._roofline(x, 2) + np.sqrt(16)", 6],
  ["analytic._safe_log(0) + analytic._safe_inv(0.001) + analytic._safe_sqrt(-4)", 4],
  ["analytic._num1(11) + analytic._num0_8(11)", 8],
  ["unset + 1", undefined],
  ["mode * 2", undefined],
  ["unset > 1 or x == 3", 1],
])("evaluates %s", (text, value) => expect(run(text)).toBe(value));

it("reads the caret as a power on request", () => {
  expect(evaluateFormula(parseFormula("2 * x^2", { caret: "power" }), { name: () => 3 })).toBe(18);
});

it("lists the names that it reads", () => expect(namesIn(parseFormula("b * log(a) + b"))).toEqual(["b", "a"]));

it.each([
  ["__import__('os')", /not a function that formulas may call/],
  ["constructor(1)", /not a function/],
  ["sqr(2)", /Did you mean "sqrt"/],
  ["x y", /character 3/],
  ["x = 1", /operator or the end/],
  ["min(1)", /two values/],
  ["(".repeat(500), /nests deeper/],
  [`1${"+1".repeat(6000)}`, /more than 5000 parts/],
])("refuses what is no formula (%#)", (text, cause) => expect(() => parseFormula(text)).toThrow(cause));

it("parses any text or refuses it with a message", () => {
  const tokens = fc.constantFrom(
    ..."x 1 .5 0x ( ) , + - * ** / & < == ! ~ not and ' min parameter function_arg".split(" "),
    " ",
  );
  fc.assert(
    fc.property(fc.array(tokens), (parts) => {
      try {
        run(parts.join(""));
      } catch (error) {
        expect(error).toBeInstanceOf(WattomataError);
      }
    }),
    { numRuns: 2000 },
  );
});
