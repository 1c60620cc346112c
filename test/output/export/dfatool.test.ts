import { describe, expect, it } from "vitest";
import { parseFormula } from "../../../src/core/formula/parse.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { parseAutomaton } from "../../../src/device/automaton/read.js";
import { initialPosition, normaliseArguments, step } from "../../../src/device/automaton/step.js";
import { planRuns } from "../../../src/device/plan/plan.js";
import { callConfiguration } from "../../../src/model/dataset/call-parameters.js";
import { parseModel } from "../../../src/model/file/read.js";
import { findAttribute, predictAttribute } from "../../../src/model/predict.js";
import { energyModelExporter } from "../../../src/output/export/dfatool/energy-model.js";
import { dfatoolModelExporter } from "../../../src/output/export/dfatool/model.js";
import { webconfExporter } from "../../../src/output/export/webconf.js";

const automaton = parseAutomaton(
  `
parameters: [rate, gain]
parameter_normalization:
  gain: { enum: { LOW: 1, HIGH: 4 } }
states: [IDLE, RX, TX]
transition:
  init: { src: [UNINITIALIZED], dst: IDLE, set_param: { rate: 250, gain: LOW } }
  tune:
    loop: [IDLE, RX]
    arguments:
      - { name: speed, values: [250, 500, 1000], parameter: rate }
      - { name: level, values: [LOW, HIGH], parameter: gain }
  listen: { src: [IDLE], dst: RX }
  send: { src: [IDLE, RX], dst: TX, set_param: { gain: 2 }, arguments: [{ name: length, values: [1, 8, 32] }] }
  done: { src: [TX], dst: IDLE, is_interrupt: true }
`,
  "radio.dfa",
);

const fixed = (value: number) => ({ type: "static", value });
const formula = (text: string, ...coefficients: number[]) => ({
  type: "analytic",
  value: 0,
  formula: parseFormula(text),
  coefficients,
});
const split = (parameter: string, children: object) => ({
  type: "split",
  value: 0,
  parameter,
  children: new Map(Object.entries(children)),
});
const subject = (kind: string, name: string, nodes: object) => ({
  name,
  kind,
  attributes: Object.entries(nodes).map(([attribute, node]) => ({
    name: attribute,
    unit: attribute.at(-1),
    node,
    domain: new Map(),
  })),
});

const model = {
  automaton,
  subjects: [
    subject("state", "IDLE", { power_W: fixed(5e-6) }),
    subject("state", "RX", { power_W: formula("regression_arg(0) + regression_arg(1) * rate", 0.03, 4e-6) }),
    subject("state", "TX", { power_W: split("gain", { 1: fixed(0.02), 2: fixed(0.03) }) }),
    subject("transition", "init", { duration_s: formula("regression_arg(0) * rate", 1e-5), energy_J: fixed(9e-6) }),
    subject("transition", "tune", {
      duration_s: formula("regression_arg(0) * abs(rate - rate_before) + regression_arg(1) * gain", 1e-7, 1e-5),
      energy_J: {
        type: "scalarSplit",
        value: 0,
        parameter: "rate",
        threshold: 400,
        condition: "≤",
        left: fixed(1e-7),
        right: split("gain_before", { 1: fixed(2e-7), 4: fixed(3e-7) }),
      },
    }),
    subject("transition", "listen", { duration_s: fixed(2e-4), energy_J: fixed(5e-6) }),
    subject("transition", "send", {
      duration_s: split("source_state", { IDLE: formula("regression_arg(0) * length / rate", 8e-3), RX: fixed(1e-3) }),
      energy_J: split("gain", { 1: fixed(3e-6), 4: formula("regression_arg(0) * length", 6e-6) }),
    }),
    subject("transition", "done", {
      duration_s: fixed(1e-6),
      energy_J: fixed(1e-9),
      timeout_s: formula("regression_arg(0) / rate", 2),
    }),
  ],
  parameterUnits: new Map(),
  provenance: { origin: "wattomata", sources: [], measurements: [], simulated: false, options: {} },
  warnings: [],
};

async function exported(exporter, given = model) {
  const observer = keepingWarnings();
  const [{ content }] = await exporter.export(given, {}, observer);
  return { text: content, json: JSON.parse(content), warnings: observer.warnings.map(({ message }) => message) };
}

describe("dfatool's energy model", () => {
  it("is in µW, µs and pJ, with an entry for each source state", async () => {
    const { json } = await exported(energyModelExporter);
    const sends = json.transitions.filter(({ name }) => name === "send");
    expect(json.parameters).toEqual(["rate", "gain"]);
    expect(json.state.IDLE.power.value).toBeCloseTo(5, 9);
    expect(json.transitions[0].energy.value).toBeCloseTo(9e6, 3);
    expect(sends.map(({ origin, duration }) => [origin, duration.type])).toEqual([
      ["IDLE", "analytic"],
      ["RX", "static"],
    ]);
    expect(sends[0].duration).toMatchObject({
      functionStr: "regression_arg(0) * function_arg(0) / parameter(rate)",
      regressionModel: [8000],
      argCount: 1,
    });
  });

  it("reads a parameter as it was before the call, and the new value as an argument", async () => {
    const { json } = await exported(energyModelExporter);
    const tune = json.transitions.find(({ name }) => name === "tune");
    expect(tune).toMatchObject({
      arg_to_param_map: { 0: "rate", 1: "gain" },
      argument_values: [
        [250, 500, 1000],
        [1, 4],
      ],
    });
    expect(tune.duration.functionStr).toContain("function_arg(0) - parameter(rate)");
    // The sorted parameters are gain and rate, and the arguments count on from there.
    expect([tune.energy.paramIndex, tune.energy.right.paramIndex]).toEqual([2, 0]);
    expect(json.transitions[0].duration.functionStr).toBe("regression_arg(0) * 250");
  });

  it("loads again, and predicts the same all along random runs", async () => {
    const loaded = await parseModel((await exported(energyModelExporter)).text, "energy.json");
    const runs = planRuns(automaton, { strategy: "random", length: 300, repeat: 1 }).runs;
    let compared = 0;
    for (const run of runs) {
      let [ours, theirs] = [automaton, loaded.automaton].map(initialPosition);
      for (const { call, args } of run) {
        const numbers = normaliseArguments(automaton, automaton.transitions.get(call), args);
        const seen = [
          callConfiguration(automaton, ours, automaton.transitions.get(call), args),
          callConfiguration(loaded.automaton, theirs, loaded.automaton.transitions.get(call), numbers),
        ];
        [ours, theirs] = [
          step(automaton, ours, { call, args }),
          step(loaded.automaton, theirs, { call, args: numbers }),
        ];
        for (const [name, [here, there]] of [
          [call, seen],
          [ours.state, [ours.parameters, theirs.parameters]],
        ]) {
          for (const attribute of model.subjects.find((each) => each.name === name).attributes) {
            const again = predictAttribute(findAttribute(loaded, name, attribute.name), there).value;
            expect(again / predictAttribute(attribute, here).value).toBeCloseTo(1, 12);
            compared++;
          }
        }
      }
    }
    expect(compared).toBeGreaterThan(800);
  });

  it("tells kconfig-webconf's users of a second predictor that the file lacks", async () => {
    const attributes = [{ ...model.subjects[0].attributes[0], name: "ROM", fitted: { second: {} } }];
    const productLine = { project: "p", kconfigHash: "", options: [], choices: [] };
    const { warnings } = await exported(webconfExporter, { productLine, subjects: [{ name: "Size", attributes }] });
    expect(warnings).toEqual(["the file has no node for the second predictor of Size ROM"]);
  });

  it("warns of what it cannot hold, and refuses a model without an automaton", async () => {
    const { json, warnings } = await exported(energyModelExporter, { ...model, subjects: model.subjects.slice(1) });
    expect(json.state.RX.power.argCount).toBe(1);
    expect(json.state.IDLE.power).toEqual({ type: "static", value: 0, n_samples: null });
    expect(warnings).toEqual([
      expect.stringMatching(/no model for the power of IDLE, which dfatool will take as 0/),
      expect.stringMatching(/normalised values of gain/),
    ]);
    await expect(exported(energyModelExporter, { ...model, automaton: undefined })).rejects.toThrow(
      /needs an automaton/,
    );
  });
});

describe("dfatool's model", () => {
  const tableModel = (attribute: object, more = {}) => ({
    ...model,
    automaton: undefined,
    subjects: [{ name: "job", attributes: [{ name: "t", domain: new Map(), ...attribute }] }],
    ...more,
  });

  it("has thresholds for splits on numbers, and warns of the rows that leave the number unset", async () => {
    const node = split("tries", { 0: fixed(5), 2: fixed(7), 10: fixed(9), null: fixed(100) });
    const { text, warnings } = await exported(dfatoolModelExporter, tableModel({ node }));
    const loaded = findAttribute(await parseModel(text, "model.json"), "job", "t");
    expect([0, 2, 10].map((tries) => predictAttribute(loaded, new Map([["tries", tries]])).value)).toEqual([5, 7, 9]);
    expect([text.includes('"split"'), warnings]).toEqual([
      false,
      [expect.stringMatching(/job t for an unset parameter/)],
    ]);
  });

  it("holds the observations by configuration, and every Kconfig symbol and choice", async () => {
    const samples = { parameters: ["B"], rows: [["y"], [undefined], ["y"]], values: [3, 4, 5] };
    const productLine = {
      options: [
        { name: "NEVER", type: "bool" },
        { name: "B", type: "bool" },
        { name: "TEXT", type: "string" },
        { name: "M", type: "bool", choice: "CHOICE" },
      ],
      choices: [{ name: "CHOICE", type: "bool" }],
    };
    const { json } = await exported(dfatoolModelExporter, tableModel({ node: fixed(4), samples }, { productLine }));
    const [on, off] = [
      ["y", null, null],
      [null, null, null],
    ];
    expect(json.parameters).toEqual(["B", "CHOICE", "NEVER"]);
    expect(json.byParam).toEqual([
      [["job", on], { attributes: ["t"], t: [3, 5], param: [on, on] }],
      [["job", off], { attributes: ["t"], t: [4], param: [off] }],
    ]);
  });

  it("is read with a category's place among the sorted values, where it stores no codes", async () => {
    const below = (threshold: number, left: object, right: object) => ({
      type: "scalarSplit",
      value: 0,
      paramIndex: 0,
      paramName: "bus",
      condition: "<",
      threshold,
      left,
      right,
    });
    const modelFunction = below(0.5, fixed(1), below(1.5, fixed(2), fixed(3)));
    const json = {
      parameters: ["bus"],
      paramValuesbyName: { job: { bus: ["spi", "uart", null, "i2c"] } },
      name: { job: { t: { modelFunction } } },
    };
    const loaded = findAttribute(await parseModel(JSON.stringify(json), "model.json"), "job", "t");
    expect(["i2c", "spi", "uart"].map((bus) => predictAttribute(loaded, new Map([["bus", bus]])).value)).toEqual([
      1, 2, 3,
    ]);
  });

  it("has dfatool's names and units, and loads again", async () => {
    const { text, json } = await exported(dfatoolModelExporter);
    expect(json.parameters).toEqual(["gain", "rate", "source_state"]);
    expect(Object.keys(json.name.done)).toEqual(["duration", "energy", "timeout"]);
    const duration = findAttribute(await parseModel(text, "model.json"), "send", "duration");
    const seen = new Map([
      ["source_state", "IDLE"],
      ["rate", 500],
      ["arg0", 32],
    ]);
    expect(predictAttribute(duration, seen).value).toBeCloseTo(512, 9);
  });
});

describe("a sum of trees", () => {
  const parts = [
    formula("regression_arg(0) + regression_arg(1) * n", 100, 3),
    split("mode", { a: fixed(0), b: formula("regression_arg(0) * n", 7), c: fixed(60) }),
    { type: "scalarSplit", value: 0, parameter: "n", threshold: 4, condition: "≤", left: fixed(0), right: fixed(25) },
  ];
  const exportedSum = (aggregate: string, models: object[], sometimesUnset?: string[]) => {
    const node = { type: "ensemble", value: 0, aggregate, intercept: 10, models };
    const subjects = [{ name: "job", attributes: [{ name: "t", node, domain: new Map(), sometimesUnset }] }];
    return exported(dfatoolModelExporter, { ...model, automaton: undefined, subjects });
  };

  it.each([
    ["sum", 1],
    ["mean", 3],
  ])("becomes the one tree that dfatool loads, as a %s", async (aggregate, divisor) => {
    const { text, warnings } = await exportedSum(aggregate, parts);
    expect([text.includes("ensemble"), warnings]).toEqual([false, []]);
    const loaded = findAttribute(await parseModel(text, "model.json"), "job", "t");
    for (const [mode, n, wanted] of [
      ["a", 2, 106],
      ["b", 2, 120],
      ["b", 8, 205],
      ["c", 8, 209],
      ["unknown", 3, 136],
    ]) {
      const { value } = predictAttribute(loaded, new Map(Object.entries({ mode, n })));
      expect(value).toBeCloseTo(10 + wanted / divisor, 9);
    }
  });

  it("stays a sum if it is large or a parameter may be unset", async () => {
    const sums = [await exportedSum("sum", Array(7).fill(parts[1])), await exportedSum("sum", parts, ["mode"])];
    for (const { json, warnings } of sums) {
      expect(json.name.job.t.modelFunction.type).toBe("ensemble");
      expect(warnings).toEqual([]);
    }
  });
});
