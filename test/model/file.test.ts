import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { WattomataError } from "../../src/core/errors.js";
import { evaluateFormula } from "../../src/core/formula/evaluate.js";
import { FUNCTIONS } from "../../src/core/formula/functions.js";
import { parseFormula } from "../../src/core/formula/parse.js";
import { packagePath } from "../../src/core/package-path.js";
import { callConfiguration } from "../../src/model/dataset/call-parameters.js";
import { readDataset } from "../../src/model/dataset/read/inputs.js";
import { formatExactFormula, formatFunctionStr, needsPython } from "../../src/model/file/function-str.js";
import { parseModel, readModel } from "../../src/model/file/read.js";
import { formatModel } from "../../src/model/file/write.js";
import { fitDataset } from "../../src/model/fit/fit-dataset.js";
import { findAttribute, predictAttribute } from "../../src/model/predict.js";
import { itWith } from "../support/tools.js";
import { formulas } from "./formulas.js";
import { measurementFolder, sendDuration } from "./radio.js";
import { config, constant, datasetOf } from "./support.js";

const FIXTURE = packagePath("test", "model", "fixtures", "model-v1.json");
const predict = (model, subject, attribute, values) =>
  predictAttribute(findAttribute(model, subject, attribute), values instanceof Map ? values : config(values));
const formula = (functionStr, regressionModel) => ({ type: "analytic", value: 9, functionStr, regressionModel });

describe("functionStr", () => {
  const all = formulas(["+", "-", "*", "/", "**", "//", "%", "<", "=="], Object.keys(FUNCTIONS));
  const resultOf = (parsed) =>
    evaluateFormula(parsed, { name: (name) => (name === "x" ? 1.5 : 3), coefficients: [2, -0.5] });

  it("reads back as it was", () => {
    fc.assert(fc.property(all, (given) => void expect(parseFormula(formatExactFormula(given))).toEqual(given)));
  });

  it("holds only dfatool's functions, and keeps its value", () => {
    const smooth = formulas(["+", "-", "*"], Object.keys(FUNCTIONS));
    fc.assert(
      fc.property(smooth, (given) => {
        const text = formatFunctionStr(given);
        expect(text.replace(/(?:parameter|regression_arg|np\.(?:log|exp|sqrt)|analytic\._\w+)\(/g, "(")).not.toMatch(
          /\w\(/,
        );
        if (Number.isFinite(resultOf(given))) expect(resultOf(parseFormula(text))).toBeCloseTo(resultOf(given), 6);
      }),
    );
  });

  itWith("python3")("has the same steps in Python", () => {
    const texts = ["1 // 0.1", "1 % 0.1", "-7 % 3", "round(2.5)", "ceil(-x)", "(x > 1) + (z > 1)", "-(x < z)"];
    const given = texts.map((text) => parseFormula(text));
    expect(given.every(needsPython)).toBe(true);
    const script = `x, z, parameter = 1.5, 3, float\nprint([${given.map(formatFunctionStr)}])`;
    const printed = execFileSync("python3", ["-c", script], { encoding: "utf8" });
    expect(JSON.parse(printed)).toEqual([10, 0, 2, 3, -1, 2, -1]);
    expect(given.map(resultOf)).toEqual(JSON.parse(printed));
  });
});

describe("our model file", () => {
  it("holds the whole model, and finds its measurement from its own place", async () => {
    const folder = await measurementFolder();
    const model = await fitDataset(await readDataset([folder]));
    const file = join(folder, "models", "model.json");
    const text = formatModel(model, file);
    const again = await parseModel(text, file);
    expect(JSON.parse(text).provenance.measurements).toEqual([".."]);
    expect(again.provenance).toMatchObject({ measurements: [folder], simulated: true });
    expect(again.subjects).toEqual(model.subjects);
    expect(JSON.parse(formatModel(again, file))).toEqual(JSON.parse(text));
  });

  it("keeps any name as text", async () => {
    const dataset = datasetOf(
      { "a)b": [1, 2, 3, 4, 5, 6], m: ["__proto__", 'x"y'] },
      (p) => p["a)b"] * (p.m === "__proto__" ? 2 : 5),
    );
    dataset.subjects[0].name = dataset.subjects[0].attributes[0].name = "__proto__";
    const model = await parseModel(formatModel(await fitDataset(dataset)), "m.json");
    expect(predict(model, "__proto__", "__proto__", { "a)b": 7, m: "__proto__" }).value).toBeCloseTo(14, 6);
  });

  it("opens from version 1", async () => {
    const model = await readModel(FIXTURE);
    const { value, low, high } = predict(model, "send", "duration_s", { length: 20, rate: 500, source_state: "IDLE" });
    expect(value / sendDuration(20, 500)).toBeCloseTo(1, 2);
    expect([low < value, value < high, [...model.automaton.transitions.keys()]]).toEqual([
      true,
      true,
      ["send", "setRate", "sleep"],
    ]);
    expect(
      model.subjects.flatMap(({ attributes }) =>
        attributes.map(({ samples, quality }) => samples.values.length - quality.training.model.count),
      ),
    ).toEqual(Array(7).fill(0));
  });

  it("gives one automaton, which a program may replace", async () => {
    const model = await readModel(FIXTURE);
    expect({ ...model }.automaton).toBe(model.automaton);
    model.automaton = undefined;
    expect(JSON.parse(formatModel(model)).automaton).toBeUndefined();
  });

  it("is refused by name when it is newer", () =>
    expect(
      parseModel(readFileSync(FIXTURE, "utf8").replace('"formatVersion":1', '"formatVersion":4'), "m.json"),
    ).rejects.toThrow(/format version 4/));

  it("opens or gives an error of ours when it is cut or changed", async () => {
    const text = readFileSync(FIXTURE, "utf8");
    await fc.assert(
      fc.asyncProperty(fc.nat(text.length), fc.constantFrom(...'0x"[{,', undefined), async (index, character) => {
        try {
          const model = await parseModel(
            text.slice(0, index) + (character ? character + text.slice(index + 1) : ""),
            "m.json",
          );
          for (const attribute of model.subjects.flatMap(({ attributes }) => attributes)) {
            expect([
              attribute.samples?.rows.length ?? 0,
              predictAttribute(attribute, config({ rate: 250, length: 4 })).value,
            ]).toEqual([expect.any(Number), expect.any(Number)]);
          }
        } catch (error) {
          if (!(error instanceof WattomataError)) throw error;
        }
      }),
    );
  });
});

describe("dfatool's model", () => {
  const load = (modelFunction) =>
    parseModel(JSON.stringify({ parameters: ["mode", "n"], name: { s: { y: { modelFunction } } } }), "m.json");
  const resultOf = async (node, values) => predict(await load(node), "s", "y", values);
  const below = (paramIndex, threshold, left, right) => ({ type: "scalarSplit", paramIndex, threshold, left, right });

  it("counts indices on into the arguments, and reads float keys", async () => {
    const node = {
      type: "split",
      value: 0,
      paramIndex: 1,
      child: { "4.0": below(2, 5, constant(1), formula("regression_arg(0) * function_arg(0)", [3])) },
    };
    expect(await resultOf(node, { n: 4, arg0: 6 })).toEqual({ value: 18 });
  });

  it("sums a bare list", async () =>
    expect((await resultOf([constant(1), below(1, 5, constant(2), constant(4))], { n: 9 })).value).toBe(5));

  it("turns numbered categories back into names", async () => {
    const node = {
      ...below(0, 0.5, constant(10), below(0, 1.5, constant(20), constant(30))),
      paramValueToIndex: { mode: { a: 0, b: 1, c: 2 } },
    };
    expect(await Promise.all(["a", "b", "c"].map(async (mode) => (await resultOf(node, { mode })).value))).toEqual([
      10, 20, 30,
    ]);
  });

  it.each([
    [formula("__import__(os)", [1]), /not a function that formulas may call/],
    [formula("regression_arg(1)", [1]), /regression_arg\(1\) has no value/],
    [{ type: "substate", value: 1 }, /m.json: name.s.y.modelFunction: the type of node "substate"/],
  ])("refuses a bad node", (node, message) => expect(load(node)).rejects.toThrow(message));
});

describe("energy models", () => {
  const call = (model, name, state, parameters, args, attribute) =>
    predict(
      model,
      name,
      attribute,
      callConfiguration(
        model.automaton,
        { state, parameters: config(parameters) },
        model.automaton.transitions.get(name),
        args,
      ),
    ).value;

  it("from dfatool are in SI units, and still see the parameters before a call", async () => {
    const set = {
      name: "set",
      destination: "ON",
      arguments: ["to"],
      argument_values: [[1, 2]],
      arg_to_param_map: { 0: "level" },
      set_param: null,
    };
    const duration = formula("regression_arg(0) * parameter(level) + regression_arg(1) * function_arg(0)", [100, 1]);
    const json = {
      parameters: ["level"],
      initial_param_values: [null],
      state: {
        UNINITIALIZED: { power: { ...constant(0), n_samples: null } },
        ON: { power: { ...constant(700), valueError: { rmsd: 7, count: 4, rsq: "NAN" } } },
      },
      transitions: [
        { ...set, origin: "UNINITIALIZED", duration, energy: constant(5000) },
        { ...set, origin: "ON", duration, energy: constant(2000), timeout: constant(0) },
      ],
    };
    const model = await parseModel(JSON.stringify(json).replace('"NAN"', "NaN"), "e.json");
    expect(model.subjects.map(({ name, attributes }) => [name, attributes.length])).toEqual([
      ["ON", 1],
      ["set", 2],
    ]);
    expect(predict(model, "ON", "power_W", {}).value).toBeCloseTo(700e-6, 15);
    expect(findAttribute(model, "ON", "power_W").reportedError.rmsd).toBeCloseTo(7e-6, 15);
    expect(call(model, "set", "ON", { level: 3 }, [2], "duration_s")).toBeCloseTo(302e-6, 15);
    expect(call(model, "set", "ON", {}, [2], "energy_J")).toBeCloseTo(2e-9, 18);
    expect(call(model, "set", "UNINITIALIZED", {}, [2], "energy_J")).toBeCloseTo(5e-9, 18);
  });

  it("come from an automaton's prices", async () => {
    const dfa = `
state: { ON: { power: 2 mW } }
transition:
  send:
    dst: ON
    arguments: [{ name: length, values: [1] }]
    duration: { function: { raw: "regression_arg(0) + 8 * function_arg(0) + length", regression_args: [100] } }`;
    const model = await parseModel(dfa, "r.dfa");
    expect(predict(model, "ON", "power_W", {}).value).toBe(0.002);
    expect(call(model, "send", "UNINITIALIZED", {}, [10], "duration_s")).toBeCloseTo(190e-6, 15);
    await expect(parseModel("transition: { a: {} }", "r.dfa")).rejects.toThrow(/no prices/);
  });
});
