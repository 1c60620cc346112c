import fc from "fast-check";
import { expect, it } from "vitest";
import { evaluateFormula } from "../../src/core/formula/evaluate.js";
import { parseFormula } from "../../src/core/formula/parse.js";
import * as write from "../../src/core/workload-text.js";
import { parseWorkload } from "../../src/prediction/workload/parse.js";
import { fixedValue } from "../../src/prediction/workload/values.js";
import { allStatements } from "../../src/prediction/workload/walk.js";

const seeded = { seed: 1, numRuns: 300 };

it("writes calls, waits, periods and branches", () => {
  const body = write.chance(write.percent(0.125), write.call("send", [8, "dma"]), write.wait(write.time(250e-6)));
  expect(write.text(write.comment("a\nb"), write.every(write.time(1.005), body))).toBe(
    '# a\n# b\nevery 1.005 s {\n  chance 12.5% { send(8, "dma") }\n  else { wait(250 us) }\n}\n',
  );
  expect(write.percent(1 - 1.5e-7).code).toBe("99.999985%");
});

it("keeps any name as one call, and any text as one value", () => {
  const pieces = fc.constantFrom("else", "_", "every", "a", " ", "#", "//", "/*", "}", ";", '"', "'", "\n", "é", "1");
  const names = fc.array(pieces, { minLength: 1, maxLength: 4 }).map((parts) => parts.join(""));
  fc.assert(
    fc.property(names, (name) => {
      const variable = write.variableName(name);
      const lines = write.when({ code: `${variable} == 1` }, write.call(name));
      const { statements } = parseWorkload(
        write.text(write.comment(name), write.variable(variable, name), lines, write.call(name)),
      );
      expect(allStatements(statements)).toMatchObject([
        { kind: "let", name: variable, value: { formula: { kind: "text", value: write.writableText(name) } } },
        { kind: "if", otherwise: [] },
        { kind: "call", name: write.writableText(name) },
        { kind: "call", name: write.writableText(name) },
      ]);
    }),
    seeded,
  );
});

it.each(["7 - (x - 2)", "(x + 1) // 2", "(-2) ** x", "(x ** 2) ** 3", "(x < 2) == 0", "7 % (-x)", "not (x > 1 or x)"])(
  "keeps the value of %s",
  (source) => {
    const formula = parseFormula(source);
    const [, statement] = parseWorkload(`let x = 4; let y = ${write.expression(formula).code}`).statements;
    const value = statement?.kind === "let" && fixedValue(statement.value, new Map([["x", 4]]));
    expect(value).toBe(evaluateFormula(formula, { name: () => 4 }));
  },
);
