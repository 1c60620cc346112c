import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { at, range } from "../../../src/core/arrays.js";
import { keepingWarnings, silent } from "../../../src/core/observer.js";
import { seededRandom } from "../../../src/core/random.js";
import type { Model } from "../../../src/model/types.js";
import { compareModels } from "../../../src/prediction/compare/compare.js";
import { labelOf } from "../../../src/prediction/compare/comparison.js";
import { readRun } from "../../../src/prediction/compare/read.js";
import type { CompareOptions } from "../../../src/prediction/compare/types.js";
import { parseWorkload } from "../../../src/prediction/workload/parse.js";
import { succeed, wattomata } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";
import { expectClose, lamp, modelOf } from "../predict/devices.js";
import { BEACON, beacon, fittedBeacon } from "../predict/fitted.js";

function compare(before: Model, after: Model, options: CompareOptions = { failAbove: 0.05 }) {
  const observer = keepingWarnings();
  const { changes } = compareModels(
    [
      { name: "a", runs: [before] },
      { name: "b", runs: [after] },
    ],
    options,
    observer,
  );
  const failing = changes.filter(({ verdict }) => verdict === "regression").map(labelOf);
  return { changes, failing, warnings: observer.warnings };
}

const baseline = await fittedBeacon(1);

it("names what regressed, with its ratio", async () => {
  const { changes, failing } = compare(baseline, await fittedBeacon(2, { factor: () => 1.2 }));
  expect(failing).toEqual(["send.energy_J"]);
  expectClose(changes.find(({ verdict }) => verdict === "regression")?.ratio, 1.2, 0.02);
});

it("finds a regression at one argument that the whole hides", async () => {
  const after = await fittedBeacon(2, { factor: (bytes) => (bytes === 32 ? 1.22 : 1) });
  expect(compare(baseline, after).failing).toEqual(["send.energy_J (bytes = 32)"]);
});

it("calls one outlier unclear, and fails on frequent retries", async () => {
  const glitch = await fittedBeacon(2, { factor: (bytes, round) => (bytes === 8 && round === 3 ? 50 : 1) });
  const changed = compare(baseline, glitch).changes.filter(({ verdict }) => verdict !== "same");
  expect(changed).toMatchObject([{ subject: "send", attribute: "energy_J", verdict: "unclear" }]);
  const retries = await fittedBeacon(2, { repeat: 40, factor: (_, round) => (round % 5 === 0 ? 2 : 1) });
  expect(compare(baseline, retries).failing).toEqual(["send.energy_J"]);
});

it("warns where the noise could hide a regression", async () => {
  const { failing, warnings } = compare(
    await fittedBeacon(1, { noise: 0.2, repeat: 2 }),
    await fittedBeacon(2, { noise: 0.2, repeat: 2 }),
  );
  expect(failing).toEqual([]);
  expect(warnings.map(({ code }) => code)).toEqual(["unclear"]);
});

it("compares data sheets exactly, also by a workload", async () => {
  const after = await modelOf(BEACON.replace("20 µW", "21 µW"));
  const { changes, failing } = compare(beacon, after, {
    failAbove: 0.05,
    workload: parseWorkload("init; wait(1 s)"),
    only: ["IDLE,workload.energy_J"],
  });
  expect(changes.map((change) => [labelOf(change), change.ratio?.toFixed(9), change.verdict])).toEqual([
    ["workload.energy_J", "1.040000000", "worse"],
    ["IDLE.power_W", "1.050000000", "worse"],
  ]);
  expect(failing).toEqual([]);
});

it("holds a measurement against its data sheet", async () => {
  expect(compare(beacon, baseline).failing).toEqual([]);
  expect(compare(beacon, await fittedBeacon(2, { factor: () => 1.1 })).failing).toEqual(["send.energy_J"]);
});

it("fires on a power that was 0", async () => {
  const { changes, failing } = compare(await modelOf(BEACON.replace("20 µW", "0 W")), beacon);
  expect(failing).toEqual(["IDLE.power_W"]);
  expect(changes[0]?.ratio).toBeUndefined();
});

it("says what only one side has, and refuses where that is all", async () => {
  expect(compare(beacon, lamp).warnings[0]?.message).toContain("do not both have IDLE.power_W, OFF.power_W");
  const other = await modelOf("state: { X: { power: 1 mW } }\ntransition: { go: { dst: X } }");
  expect(() => compare(beacon, other)).toThrow("nothing in common");
});

it("pairs builds by their configurations, where no model explains their sizes", async () => {
  const random = seededRandom(1);
  const sizes = range(24).map(() => 1000 + random.below(9000));
  const table = (factor: number, count: number) =>
    `board,rom_B\n${range(count)
      .map((board) => `${board},${Math.round(factor * at(sizes, board))}\n`)
      .join("")}`;
  const folder = scratchFolder({ "a.csv": table(1, 24), "b.csv": table(1.06, 20) });
  const fitted = (file: string) => readRun(join(folder, file), { observe: ["rom_B"] }, silent);
  const [change] = compare(await fitted("a.csv"), await fitted("b.csv"), { failAbove: 0.05, runNoise: 0 }).changes;
  expect(change).toMatchObject({ verdict: "regression", configurations: 20 });
  for (const end of [change?.low, change?.high]) expectClose(end, 1.06, 2e-4);
});

it("gates logs and tables from the command line, in Markdown and with a plot", async () => {
  const log = (rate: number) =>
    range(20)
      .map((n) => `[::] a*b<i> | size=${n % 2} | rate=${rate + (n % 3)}\n`)
      .join("");
  const table = (rom: number) => `flag,rom_B\n0,${rom}\n1,${2 * rom}\n0,${rom}\n1,${2 * rom}\n`;
  const folder = scratchFolder({ "a.log": log(1000), "b.log": log(800), "a.csv": table(100), "b.csv": table(102) });
  const gate = ["compare", "main=a.log", "branch=b.log", "--fail-above", "5%"];
  expect((await succeed(gate, folder)).out).toContain("better");
  const failed = await wattomata(
    [...gate, "--higher-is-better", "rate", "--format", "markdown", "--plot", "p.svg"],
    folder,
  );
  expect(failed.status).toBe(1);
  expect(failed.out).toMatch(/\| a\\\*b\\<i\\>\.rate \|.*\| 0\.800 \|.*\*\*regression\*\* \|/);
  expect(readFileSync(join(folder, "p.svg"), "utf8")).toContain("a*b&lt;i&gt;.rate");
  const exact = await wattomata(
    ["compare", "a.csv", "b.csv", "--observe", "rom_B", "--run-noise", "0%", "--fail-above", "1%", "--json"],
    folder,
  );
  expect(JSON.parse(exact.out)).toMatchObject({ regressions: 1, changes: [{ ratio: expect.closeTo(1.02, 9) }] });
});

it.each([
  ["send.log", "faster.log"],
  ["send.log", "new/send.log"],
])("compares a workload's time in %s and %s, which have no energies", async (first, second) => {
  const log = (us: number) => [1, 2, 3, 4].map((n) => `[::] send | n=${n} | latency_us=${n * us}\n`).join("");
  const cwd = scratchFolder({ [first]: log(10), [second]: log(8) });
  const { out } = await succeed(["compare", first, second, "--workload", "send(2); send(3)", "--json"], cwd);
  expect(JSON.parse(out).changes).toMatchObject([
    {
      subject: "workload",
      attribute: "duration_s",
      baseline: expect.closeTo(50e-6, 9),
      value: expect.closeTo(40e-6, 9),
    },
    { subject: "send", attribute: "latency_us", ratio: expect.closeTo(0.8, 6) },
  ]);
});
