import { transform } from "esbuild";
import { describe, expect, it } from "vitest";
import { packagePath } from "../../../src/core/package-path.js";
import type { Model } from "../../../src/model/types.js";
import { pythonExporter } from "../../../src/output/codegen/python.js";
import { typescriptExporter } from "../../../src/output/codegen/typescript.js";
import { expectClose, lamp, modelOf } from "../../prediction/predict/devices.js";
import { scratchFolder } from "../../support/scratch.js";
import { itWith } from "../../support/tools.js";
import {
  DEVICES,
  exported,
  modelOfFormula,
  numbersIn,
  ODD_NAMES,
  output,
  runOf,
  TYPICAL,
  zoo,
  zooCases,
} from "./support.js";

/** What a script is asked: attributes in configurations, and the totals of a list of calls and waits. */
interface Job {
  asks: Array<[subject: string, attribute: string, settings: object]>;
  covers?: Array<[subject: string, settings: object]>;
  steps: Array<[call: string, ...args: unknown[]] | number>;
}

const TYPESCRIPT_MAIN = `import * as model from "./model.js";
const job = JSON.parse(process.argv[2]);
for (const ask of job.asks) console.log(model.predict(...ask));
for (const ask of job.covers ?? []) console.log(Number(model.covers(...ask)));
if (job.steps.length > 0) {
  const account = new model.Account();
  for (const step of job.steps) typeof step === "number" ? account.wait(step) : account.call(...step);
  console.log(account.energy_J, account.duration_s, account.unpriced.size, account.uncovered.size);
}`;

const PYTHON_MAIN = `import json, sys, model
job = json.loads(sys.argv[1])
for ask in job["asks"]: print(model.predict(*ask))
for ask in job.get("covers", []): print(int(model.covers(*ask)))
if job["steps"]:
    account = model.Account()
    for step in job["steps"]: account.call(*step) if isinstance(step, list) else account.wait(step)
    print(account.energy_J, account.duration_s, len(account.unpriced), len(account.uncovered))
`;

const odd = await modelOf(ODD_NAMES);
const MODELS = [zoo, odd, ...Object.values(DEVICES).map(([model]) => model)];

async function inTypeScript(model: Model, job: Job) {
  const { code } = await transform((await exported(typescriptExporter, model)).text, { loader: "ts" });
  const folder = scratchFolder({ "model.js": code, "main.js": TYPESCRIPT_MAIN, "package.json": '{"type": "module"}' });
  return numbersIn(await output(folder, process.execPath, "main.js", JSON.stringify(job)));
}

it("writes TypeScript that passes the strictest checks", async () => {
  const files: Record<string, string> = {};
  for (const [index, model] of MODELS.entries())
    files[`m${index}.ts`] = (await exported(typescriptExporter, model)).text;
  const flags = "--noEmit --strict --noUncheckedIndexedAccess --noUnusedLocals --noUnusedParameters";
  const target = "--target es2020 --lib es2020 --module nodenext";
  const compiler = packagePath("node_modules", "typescript", "bin", "tsc");
  const args = [compiler, ...`${flags} ${target}`.split(" "), ...Object.keys(files)];
  expect(await output(scratchFolder(files), process.execPath, ...args)).toBe("");
});

async function inPython(model: Model, job: Job) {
  const folder = scratchFolder({ "model.py": (await exported(pythonExporter, model)).text, "main.py": PYTHON_MAIN });
  return numbersIn(await output(folder, "python3", "-S", "main.py", JSON.stringify(job)));
}

describe.each([
  ["TypeScript", inTypeScript, it],
  ["Python", inPython, itWith("python3")],
] as const)("%s", (_, run, test) => {
  test("agrees with the formulas on random inputs", async () => {
    const cases = zooCases(60);
    const asks = cases.flatMap(({ configuration, expected }) =>
      expected.map((_, index): Job["asks"][0] => ["zoo", `y${index}`, Object.fromEntries(configuration)]),
    );
    const values = await run(zoo, { asks, steps: [] });
    for (const [index, value] of cases.flatMap(({ expected }) => expected).entries()) expectClose(values[index], value);
  });

  for (const device of Object.keys(DEVICES)) {
    test(`agrees with predict on a random run of the ${device}`, async () => {
      const { model, steps, energy_J, duration_s } = runOf(device, 1);
      const asked = steps.flatMap((step): Job["steps"] =>
        "wait_s" in step ? [step.wait_s] : step.isInterrupt ? [] : [[step.call, ...step.args]],
      );
      const [energy, duration, unpriced] = await run(model, { asks: [], steps: asked });
      expectClose(energy, energy_J);
      expectClose(duration, duration_s);
      expect(unpriced).toBe(0);
    });
  }

  test("goes on through an infinity, as eval does", async () => {
    const model = modelOfFormula("min(n / dbm, 10) + max(log(dbm), 100) + 1 / (1 + exp(n)) + 1 / dbm ** -1");
    expect(await run(model, { asks: [["zoo", "y", { n: 1000, dbm: 0 }]], steps: [] })).toEqual([110]);
  });

  test("reads numbers in text, truth values and the automaton's names, as eval does", async () => {
    const asks = [
      { bytes: "16", mode: "Lamp::FAST | 4" },
      { bytes: 2, mode: true },
    ].map((settings): Job["asks"][0] => ["send", "duration_s", settings]);
    expect(await run(lamp, { asks, steps: [] })).toEqual([0.002, 0.002]);
  });

  test("keeps a text that a formula asks for, though it looks like a number", async () => {
    const asks: Job["asks"] = [["zoo", "y", { mode: "1.10" }]];
    expect(await run(modelOfFormula("1 + (mode == '1.10')"), { asks, steps: [] })).toEqual([2]);
  });

  test("takes time back in a negative wait", async () => {
    expect(await run(await modelOf(TYPICAL), { asks: [], steps: [["set", 2], 3, -1] })).toEqual([4, 2, 0, 0]);
  });

  test("says which settings the model covers, and an account names where it met others", async () => {
    const settings = [{ n: 32, mode: "irq" }, { n: 33, mode: "irq" }, { n: 8, mode: "spi" }, { mode: "dma" }];
    const covers = settings.map((each): [string, object] => ["zoo", each]);
    expect(await run(modelOfFormula("n * (mode == 'dma')"), { asks: [], covers, steps: [] })).toEqual([1, 0, 0, 0]);
    const typical = await modelOf(TYPICAL);
    expect(await run(typical, { asks: [], steps: [["set", 2], 1] })).toEqual([2, 1, 0, 0]);
    expect(await run(typical, { asks: [], steps: [1] })).toEqual([5, 1, 0, 1]);
  });

  test("keeps any name as text, follows guards, and names what has no model", async () => {
    expect(await run(odd, { asks: [], steps: [5, ["__proto__", 2, '"*/'], 3] })).toEqual([7, 9, 1, 0]);
    await expect(run(odd, { asks: [], steps: [["__proto__", 9, '"*/']] })).rejects.toThrow(
      "is not a call that is allowed",
    );
  });
});
