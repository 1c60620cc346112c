import { existsSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { readModel } from "../../src/model/file/read.js";
import { findAttribute, predictAttribute } from "../../src/model/predict.js";
import { succeed } from "../support/command.js";
import { scratchFolder } from "../support/scratch.js";

const cwd = scratchFolder();
const folder = join(cwd, "wattomata-demo");
let printed = "";

beforeAll(async () => {
  printed = (await succeed(["demo"], cwd)).out;
});

it("prints all 19 models within 2 % of the simulator's truth", () => {
  const deviations = [...printed.matchAll(/(\d+\.\d+) % +(?:power|duration|energy) =/g)].map(([, percent]) =>
    Number(percent),
  );
  expect(deviations).toHaveLength(19);
  expect(Math.max(...deviations)).toBeLessThan(2);
  for (const file of [
    "model.json",
    "report.html",
    "segments.csv",
    "round-1/plan.json",
    "round-1/batch-1/trace.wtrace",
  ]) {
    expect(existsSync(join(folder, file)), file).toBe(true);
  }
});

it.each([
  ["SLEEP", "power_W", 4.5e-6],
  ["RX", "power_W", 36e-3],
  ["setPower", "energy_J", 0.27e-6],
  ["write", "duration_s", 0.14e-3 + (225 / 750) * 1e-3],
  ["write", "energy_J", 2.8e-6 + (225 / 750) * (21 + 12 * 10 ** 0.2) * 1e-6],
])("predicts %s's %s within 2 %% in a configuration that was not measured", async (subject, attribute, truth) => {
  const model = findAttribute(await readModel(folder), subject, attribute);
  const configuration = new Map([
    ["rate", 750],
    ["dbm", 2],
    ["length", 20],
  ]);
  expect(Math.abs((model ? predictAttribute(model, configuration).value : 0) / truth - 1)).toBeLessThan(0.02);
});

it("is verified within 1 % on a fresh workload", async () => {
  const result = JSON.parse((await succeed(["verify", folder, "--bench", "simulated", "--json"])).out);
  expect(result).toMatchObject({ agrees: true, simulated: true });
  expect(Math.abs(result.error)).toBeLessThan(0.01);
});
