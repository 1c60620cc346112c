import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { LAMP } from "../../prediction/predict/devices.js";
import { succeed } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";

/** 10 µA, and 5 mA more for 10 ms of each second. */
const rows = range(8000).map((ms) => `${ms / 1000},${ms % 1000 >= 500 && ms % 1000 < 510 ? 5.01 : 0.01}\n`);
const cwd = scratchFolder({ "lamp.dfa": LAMP, "beacon.csv": `time_s,current_mA\n${rows.join("")}` });
const TRACE = ["beacon.csv", "--voltage", "3V"];
const json = async (...args: string[]) => JSON.parse((await succeed([...args, "--json"], cwd)).out);
const codes = async (...args: string[]) => (await json(...args)).warnings.map(({ code }: { code: string }) => code);

it("warns of slips in a workload and in the values of flags", async () => {
  const workload = "let n = 1; let p = 1 s; init; every p { send(n) }; let m = 9 // 2";
  expect(await codes("predict", "lamp.dfa", workload, "--set", "n=9//2", "--set", "p=5Ms")).toEqual([
    "comment-after-value",
    "implausible-value",
    "comment-after-value",
  ]);
});

it("warns of an implausible battery, budget or time where a trace is profiled", async () => {
  const battery = ["--battery", "225MAh@3V", "--usable", "0.8%"];
  const found = await codes("profile", ...TRACE, ...battery, "--budget", "mean_current < 50 MA");
  expect(found.filter((code: string) => code === "implausible-value")).toHaveLength(3);
  const { err } = await succeed(["report", ...TRACE, "--battery", "225mAh@3300V", "--to", "7Ms"], cwd);
  expect(err).toMatch(/"7Ms" is 81.0 days.*a voltage of 3.30 kV/s);
});

it("optimizes a profile's workload, also beyond the recording's length", async () => {
  await succeed(["profile", ...TRACE, "-o", "beacon"], cwd);
  const flags = ["--vary", "activity1_period=1s,5s,20s,50s", "--minimize", "activity1_period"];
  for (const input of [["beacon"], ["beacon", "beacon/workload.txt"], TRACE]) {
    // 30 µW, and 150 µJ a period.
    const { choices } = await json("optimize", ...input, ...flags, "--require", "steady_power < 40 uW");
    expect(choices[0].figures).toEqual({ activity1_period: 20, steady_power_W: expect.closeTo(37.5e-6, 7) });
  }
});

describe("a stored profile's warnings", () => {
  /** One upload of 2 s, on a sleep that the meter reads as 0. */
  const once = range(8000).map((ms) => `${ms / 1000},${ms >= 3000 && ms < 5000 ? 20 : 0}\n`);

  beforeAll(async () => {
    writeFileSync(join(cwd, "once.csv"), `time_s,current_mA\n${once.join("")}`);
    await succeed(["profile", "once.csv", "--voltage", "3V", "-o", "once"], cwd);
  });

  it("come again with its own workload", async () => {
    expect(await codes("predict", "once")).toEqual(["baseline-unresolved", "too-few-events"]);
    expect(await codes("predict", "once", "once/workload.txt")).toEqual(["baseline-unresolved", "too-few-events"]);
  });

  it("leave out the period once the user has given it", async () => {
    expect(await codes("predict", "once", "--set", "activity1_period=5s")).toEqual(["baseline-unresolved"]);
    expect(await codes("predict", "once", "enter_baseline; every 1 h { activity1 }")).toEqual(["baseline-unresolved"]);
  });

  it("last through another fit", async () => {
    await succeed(["fit", "once", "-o", "again.json"], cwd);
    expect((await succeed(["export", "again.json", "--format", "c"], cwd)).err).toContain("sleep current is not known");
  });
});

it("says nothing of overlaps and harmless scatter in a recording's own workload", async () => {
  const blink = (ms: number) => ms % 100 >= 50 && ms % 100 < 52 + (((ms / 100) % 5) | 0);
  const lines = range(20_000).map((ms) => {
    const upload = ms % 4000 >= 1000 && ms % 4000 < 1300;
    return `${ms / 1000},${1 + 20 * Number(upload) + 0.5 * Number(blink(ms))},${Number(upload)},${Number(blink(ms))}\n`;
  });
  writeFileSync(join(cwd, "two.csv"), `time_s,current_mA,D0,D1\n${lines.join("")}`);
  expect(await codes("predict", "two.csv", "--voltage", "3V", "--pin", "D0=upload", "--pin", "D1=blink")).toEqual([]);
});
