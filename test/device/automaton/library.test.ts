import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import * as z from "zod";
import { evaluateFormula } from "../../../src/core/formula/evaluate.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { packagePath } from "../../../src/core/package-path.js";
import { readAutomaton } from "../../../src/device/automaton/read.js";
import { dfaSchema } from "../../../src/device/automaton/schema.js";
import { planRuns } from "../../../src/device/plan/plan.js";

it.each(readdirSync(packagePath("dfa")))("%s is clean, and its plan makes every call", async (file) => {
  const observer = keepingWarnings();
  const automaton = await readAutomaton(packagePath("dfa", file), observer);
  const made = planRuns(automaton, { repeat: 1 }, observer).runs.flat();
  expect(observer.warnings).toEqual([]);
  expect(new Set(made.map(({ call }) => call))).toEqual(new Set(automaton.transitions.keys()));
});

it("prices a LoRa packet of 16 bytes at SF7 and 125 kHz at 51.456 ms", async () => {
  const { transitions } = await readAutomaton(packagePath("dfa", "sx1276.dfa"));
  const values = new Map([
    ["sf", 7],
    ["bandwidth", 125],
    ["length", 16],
  ]);
  const law = transitions.get("sent")?.timeout?.function;
  expect(law && evaluateFormula(law.formula, { name: (name) => values.get(name) })).toBeCloseTo(51.456, 9);
});

it("ships the JSON Schema that the reader applies", async () => {
  const text = `${JSON.stringify(z.toJSONSchema(dfaSchema, { io: "input", target: "draft-7" }), null, 2)}\n`;
  await expect(text).toMatchFileSnapshot(packagePath("docs", "schemas", "dfa.schema.json"));
});
