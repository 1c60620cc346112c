import { beforeAll, expect, it } from "vitest";
import { keepingWarnings } from "../../../src/core/observer.js";
import { readDataset } from "../../../src/model/dataset/read/inputs.js";
import { parseModel } from "../../../src/model/file/read.js";
import { fitDataset } from "../../../src/model/fit/fit-dataset.js";
import type { Model } from "../../../src/model/types.js";
import { exportModel } from "../../../src/output/export/export-model.js";
import { optimizeWorkload } from "../../../src/prediction/optimize/workload.js";
import { predictWorkload } from "../../../src/prediction/predict/predict.js";
import type { Models } from "../../../src/prediction/predict/scenario.js";
import { unrollWorkload } from "../../../src/prediction/predict/unroll.js";
import { parseWorkload } from "../../../src/prediction/workload/parse.js";
import { grid, logOf, PROGRAMS } from "../../model/behaviour/programs.js";
import { succeed } from "../../support/command.js";
import { scratchFile, scratchFolder } from "../../support/scratch.js";

const { run, logged } = PROGRAMS["a loop and a branch"];
const LOG = logOf(run, logged);
const MCU = `states: [UNINITIALIZED]
state: { UNINITIALIZED: { power: { static: 10 } } }
transition:
  write:
    loop: [UNINITIALIZED]
    arguments: [{ name: a, values: [1, 9] }, { name: b, values: [1, 9] }]
    duration: { static: 0 }
    energy: { function: { raw: "regression_arg(0) * (10 * function_arg(0) + function_arg(1))", regression_args: [1000000] } }
`;

const fit = async (name: string, text: string, observe?: string[]) =>
  fitDataset(await readDataset([scratchFile(name, text)], { observe }), { model: "fol", jobs: 1 });
const predict = (models: Models, text: string, set: Record<string, string> = {}, observer = keepingWarnings()) =>
  predictWorkload(models, parseWorkload(text), { set: new Map(Object.entries(set)) }, observer);

let [times, both, mcu]: Model[] = [];
beforeAll(async () => {
  times = await fit("job.log", LOG);
  both = await fit(
    "job.log",
    LOG.replace(/latency_us=(\d+)/g, (all, time) => `${all} energy_nJ=${4 * time}`),
  );
  mcu = await parseModel(MCU, "mcu.dfa");
});

// A run takes 103 + 50 secure + packets (68 + 3 size) µs.
it.each<[string, Record<string, string>]>([
  ["job(9, 1, 20)", {}],
  ["job(size = 20, packets = 9, secure = 1)", {}],
  ["job", { packets: "9", secure: "1", size: "20" }],
  ["let secure = 1; job(packets = 9)", { size: "20" }],
  ["let packets = 20; let size = 9; job(size, 1, packets)", {}],
])("predicts %s", (text, set) => {
  const observer = keepingWarnings();
  const { duration_s, energy_J } = predict(both, text, set, observer);
  expect([duration_s * 1e6, energy_J * 1e9]).toEqual([expect.closeTo(1305), expect.closeTo(5220)]);
  expect(observer.warnings).toMatchObject([{ code: "extrapolation" }]);
});

it("gives no energy where the log has none, and no duration where a table has none", async () => {
  expect(predict(times, "write(26); wake")).toMatchObject({
    duration_s: expect.closeTo(178e-6, 9),
    energy_J: Number.NaN,
  });
  const rows = grid({ a: [1, 2, 3], b: [1, 5] }).map(({ a, b }) => `${a},${b},${2 * Number(a) + Number(b)}\n`);
  const table = await fit("tx.csv", `a,b,cost_mJ\n${rows.join("")}`, ["cost_mJ"]);
  expect(predict(table, "repeat 10 { tx(b = 5, a = 2) }")).toMatchObject({
    energy_J: expect.closeTo(0.09, 9),
    duration_s: Number.NaN,
  });
  expect(() => predict(table, "tx(2, 5)")).toThrow("need their names");
});

it("takes the time between runs from another device, whose call of the same name stays apart", () => {
  const models = [
    { name: "app", model: both },
    { name: "mcu", model: mcu },
  ];
  const { energy_J } = predict(models, "every 1 s { job(integer(1, 3), 0, 10) }");
  expect(energy_J * 1e9).toBeCloseTo(10_000 + 4 * (103 + 2 * 98));
});

it.each([
  ["job(1, 1)", "needs a value for size"],
  ["job(1, 1, 1, 1)", "too many arguments"],
  ["job(1, packets = 1)", "packets twice"],
  ["write(byte = 1)", 'no argument "byte"'],
])("refuses %s", (text, cause) => expect(() => predict(times, text)).toThrow(cause));

it("counts a loop's passes from 0, and takes an automaton's arguments by name", () => {
  const text = "repeat 3 as i { write(b = i + 1, a = 2) }";
  expect(predict(mcu, `${text}; wait(1 us)`).energy_J * 1e6).toBeCloseTo(66);
  expect(unrollWorkload(mcu, parseWorkload(text))).toEqual([1, 2, 3].map((b) => ({ call: "write", args: [2, b] })));
  expect(() => predict(mcu, "repeat 1e6 as i { write(1, i) }")).toThrow("more than 100000 passes");
  expect(() => parseWorkload("let i = 1; repeat 2 as i { }")).toThrow("exists already");
});

it("exports a run as a workload that gives the same", async () => {
  const [{ name, content }] = await exportModel(times, "workload");
  expect(name).toBe("job.workload");
  expect(predict(times, String(content), { packets: "9", secure: "1", size: "20" }).duration_s * 1e6).toBeCloseTo(1305);
});

it("works from the command line, with any spelling of --name", async () => {
  const folder = scratchFolder({ "job.log": LOG, "ask.csv": "packets,secure,size\n9,1,20\n" });
  expect((await succeed(["fit", "job.log", "-o", "m.json"], folder)).out).toContain("100 % of held-out runs");
  const [row] = JSON.parse((await succeed(["eval", "m.json", "ask.csv", "--calls", "job", "--json"], folder)).out);
  expect(row.latency_us_predicted).toBeCloseTo(1305);
});

it("optimizes a model of times alone, and of energies alone, for what it has", async () => {
  const sizes = parseWorkload("let n = 4 in [8, 2, 4]; cycle(a) { write(n); wait(1 ms) }");
  const fastest = optimizeWorkload(times, sizes);
  expect(fastest.goals).toEqual([{ figure: "duration_s", maximize: false }]);
  expect(fastest.choices[0].settings).toEqual({ n: 2 });
  expect(fastest.prediction?.cycles[0].energy_J).toBeNaN();
  expect(() => optimizeWorkload(times, sizes, { require: ["a.energy <= 1 mJ"] })).toThrow("has no energies");
  const table = await fit("tx.csv", "a,cost_mJ\n1,9\n2,7\n3,5\n4,3\n", ["cost_mJ"]);
  const choice = parseWorkload("let a = 1 in 1..3; tx(a)");
  expect(optimizeWorkload(table, choice).choices[0]).toEqual({
    settings: { a: 3 },
    figures: { energy_J: expect.closeTo(5e-3, 9) },
  });
  expect(() => optimizeWorkload(table, choice, { require: ["duration <= 1 s"] })).toThrow("has no durations");
});

it("gives a model the same error in any unit", async () => {
  const errorIn = async (unit: string, factor: number) => {
    const rows = grid({ a: [1, 2, 3, 4], run: [0, 1, 2] }).map(
      ({ a, run }) => `${a},${factor * (10 + 2 * Number(a) + 0.1 * Math.sin(7 * Number(a) + 2 * Number(run)))}\n`,
    );
    const model = await fit("tx.csv", `a,cost_${unit}\n${rows.join("")}`, [`cost_${unit}`]);
    return predict(model, "repeat 100 { tx(1); tx(4) }").uncertainty.model_J;
  };
  expect((await errorIn("uJ", 1)) / (await errorIn("J", 1e-6))).toBeCloseTo(1, 3);
});
