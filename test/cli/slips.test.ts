import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { succeed, wattomata } from "../support/command.js";
import { scratchFolder } from "../support/scratch.js";

/** Ten wake-ups of 10 ms, on 1 µA. */
const trace = (mA: number) =>
  `time (s),current (mA)\n${Array.from({ length: 2000 }, (_, index) => `${index / 1000},${index % 200 >= 100 && index % 200 < 110 ? mA : 0.001}\n`).join("")}`;

const LAMP = "state: { UNINITIALIZED: { power: 1 mW } }\ntransition: { blink: { duration: 1 ms, energy: 1 uJ } }\n";
const BENCH = "simulation: {}\nmeter: { type: ppk2, voltage: 3V }\n";
const PROFILE = ["profile", "1mA.csv", "--voltage", "3V"];

const workplace = (files: Record<string, string | Uint8Array> = {}) =>
  scratchFolder({ "1mA.csv": trace(1), "2mA.csv": trace(2), "lamp.dfa": LAMP, ...files });

async function warningsOf(args: string[], files?: Record<string, string | Uint8Array>) {
  return JSON.parse((await succeed([...args, "--json"], workplace(files))).out).warnings;
}

describe("an implausible quantity", () => {
  it.each([
    ["a flag", ["trace", "info", "1mA.csv", "--to", "7Ms"], {}, undefined],
    ["a flag with =", [...PROFILE, "--threshold=1MA"], {}, undefined],
    ["a battery", [...PROFILE, "--battery", "2.400mAh@3V"], {}, undefined],
    ["a price", ["plan", "a.dfa"], { "a.dfa": LAMP.replace("1 mW", "26 MW") }, { file: "a.dfa", line: 1 }],
    [
      "a formula's unit",
      ["plan", "a.dfa"],
      { "a.dfa": LAMP.replace("1 mW", '{ function: { raw: "2", unit: MW } }') },
      { file: "a.dfa", line: 1 },
    ],
    [
      "a bench",
      ["plan", "lamp.dfa", "--bench", "b.yaml"],
      { "b.yaml": "simulation: {}\nmeter: { type: ppk2, voltage: 3V, timeout: 500Ms }\n" },
      { file: "b.yaml", line: 2 },
    ],
    ["settings", [...PROFILE, "--settings", "s.yaml"], { "s.yaml": "\ngap: 2 Ms\n" }, { file: "s.yaml", line: 2 }],
  ])("in %s is among the warnings of --json", async (_, args, files, place) =>
    expect(await warningsOf(args, files)).toContainEqual(
      expect.objectContaining({ code: "implausible-value", ...(place && { place: expect.objectContaining(place) }) }),
    ),
  );

  it.each([
    ["--timeout", "500Ms"],
    ["--start-on", "current < 5MA"],
  ])("in a meter's %s warns", async (flag, value) => {
    const args = ["record", "--meter", "simulated", "--voltage", "9V", flag, value, "-o", "a.wtrace"];
    expect((await wattomata(args, workplace())).err).toContain("M means mega");
  });

  it("is not seen in ordinary files and flags", async () =>
    expect(await warningsOf(["plan", "lamp.dfa", "--bench", "b.yaml"], { "b.yaml": `${BENCH}dwell: 20 ms\n` })).toEqual(
      [],
    ));
});

it("warns of a settings file whose names are in a legacy code page", async () => {
  const radioInWindows1251 = [0xf0, 0xe0, 0xe4, 0xe8, 0xee];
  const settings = Buffer.from([...Buffer.from("# names\nnames:\n  activity1: "), ...radioInWindows1251, 10]);
  expect(await warningsOf([...PROFILE, "--settings", "s.yaml"], { "s.yaml": settings })).toMatchObject([
    { code: "code-page", place: { file: "s.yaml", line: 3 } },
  ]);
});

it("gives a sweep's battery lives, and warns once of self-discharge", async () => {
  const { out, err } = await succeed(
    ["profile", "{peak}mA.csv", "--voltage", "3V", "--battery", "2400mAh@3V"],
    workplace(),
  );
  // 2.4 Ah at 50.95 µA and at 100.95 µA.
  expect(out).toMatch(/1mA\.csv .* 5\.37 years.*\n2mA\.csv .* 2\.71 years/);
  expect(err.match(/self-discharge counts/g)).toHaveLength(1);
});

it("predicts a sweep's folder by its own workload", async () => {
  const cwd = workplace();
  await succeed(["profile", "{peak}mA.csv", "--voltage", "3V", "-o", "sweep"], cwd);
  const { out } = await succeed(["predict", "sweep", "--set", "peak=2", "--json"], cwd);
  expect(JSON.parse(out).mean_power_W / (3 * 100.95e-6)).toBeCloseTo(1, 2);
});

describe("an output that is one of the inputs", () => {
  const EVENTS = "start_s,end_s,call\n0.1,0.11,blink\n";
  const files = { "s.yaml": "gap: 2 ms\n", "w.txt": "blink\n", "1.csv": EVENTS, "2.csv": EVENTS };

  it.each([
    ["lamp.dfa", ["fit", "1.csv", "--dfa", "lamp.dfa", "-o"]],
    ["lamp.dfa", ["optimize", "lamp.dfa", "-o"]],
    ["s.yaml", [...PROFILE, "--settings", "s.yaml", "--flame"]],
    ["s.yaml", ["compare", "1mA.csv", "2mA.csv", "--voltage", "3V", "--settings", "s.yaml", "--junit"]],
    ["w.txt", ["compare", "a=lamp.dfa", "b=lamp.dfa", "--workload", "w.txt", "--junit"]],
    ["2.csv", ["profile", "{n}mA.csv", "--voltage", "3V", "--events", "{n}.csv", "--on-meter-clock", "--junit"]],
  ])("leaves %s alone in %j", async (file, args) => {
    const cwd = workplace(files);
    const before = readFileSync(join(cwd, file), "utf8");
    expect(await wattomata([...args, file], cwd)).toMatchObject({
      status: 2,
      err: expect.stringContaining("would be overwritten"),
    });
    expect(readFileSync(join(cwd, file), "utf8")).toBe(before);
  });

  it.each([
    ["1mA.csv", ["profile", "--voltage", "3V", "--flame", "1mA.csv", "2mA.csv"]],
    ["1.csv", ["fit", "--observe", "end_s", "--report", "1.csv", "2.csv"]],
    ["1.csv", ["compare", "--voltage", "3V", "--junit", "1.csv", "1mA.csv", "2mA.csv"]],
    ["1mA.log", [...PROFILE, "--region", "blink=on..off", "--perfetto", "1mA.log"]],
  ])("leaves %s alone where it is no argument: %j", async (file, args) => {
    const cwd = workplace({ ...files, "1mA.log": "[0.1] on\n[0.11] off\n" });
    const before = readFileSync(join(cwd, file), "utf8");
    expect(await wattomata(args, cwd)).toMatchObject({
      status: 2,
      err: expect.stringContaining("would be overwritten"),
    });
    expect(readFileSync(join(cwd, file), "utf8")).toBe(before);
  });

  it("may be the settings that were read", async () => {
    const cwd = workplace(files);
    await succeed([...PROFILE, "--settings", "s.yaml", "--threshold", "0.5mA", "--save-settings", "s.yaml"], cwd);
    expect(readFileSync(join(cwd, "s.yaml"), "utf8")).toContain("threshold: 500 µA\ngap: 2 ms");
  });
});

it("says that the model comes before the workload", async () =>
  expect(await wattomata(["predict", "w.txt", "lamp.dfa"], workplace({ "w.txt": "blink\n" }))).toMatchObject({
    status: 2,
    err: expect.stringContaining("Name the model first"),
  }));

it("reads a terminal's log with its colours", async () => {
  const cwd = workplace({ "coloured.txt": trace(1).replace(/^\d.*/gm, "\x1b[0;32m$&\x1b[0m\r") });
  const info = async (file: string) => JSON.parse((await succeed(["trace", "info", file, "--json"], cwd)).out);
  expect(await info("coloured.txt")).toEqual(await info("1mA.csv"));
});

it("misses no event where pins name the states", async () => {
  const rows = trace(1)
    .replace("(mA)", "(mA),D0")
    .replace(/,1$/gm, ",1,1")
    .replace(/,0.001$/gm, ",0.001,0");
  const args = ["profile", "pins.csv", "--voltage", "3V", "--state-pins", "D0=sleep,run"];
  expect(await warningsOf(args, { "pins.csv": rows })).toEqual([]);
});
