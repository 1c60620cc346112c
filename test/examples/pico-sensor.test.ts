import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, vi } from "vitest";
import { CURRENTS_A } from "../../examples/pico-sensor/emulator/sensor.js";
import { groupBy } from "../../src/core/arrays.js";
import { packagePath } from "../../src/core/package-path.js";
import { sum } from "../../src/core/statistics.js";
import { readEvents } from "../../src/device/firmware/events-file.js";
import { parseCommandLine } from "../../src/measurement/bench/command-line.js";
import { readModel } from "../../src/model/file/read.js";
import { findAttribute, predictAttribute } from "../../src/model/predict.js";
import { run } from "../device/firmware/support.js";
import { succeed } from "../support/command.js";
import { scratchFolder } from "../support/scratch.js";
import { itWith } from "../support/tools.js";

// It builds the Pico SDK.
vi.setConfig({ testTimeout: 600_000 });

const TUTORIAL = readFileSync(packagePath("docs", "tutorial.md"), "utf8");

function applyDiff(file: string, diff: string) {
  let text = readFileSync(file, "utf8");
  for (const hunk of diff.trimEnd().split("\n\n")) {
    const side = (other: string) =>
      hunk.split("\n").flatMap((line) => (line.startsWith(other) ? [] : `${line.slice(1)}\n`));
    expect(text).toContain(side("+").join(""));
    text = text.replace(side("+").join(""), () => side("-").join(""));
  }
  writeFileSync(file, text);
}

async function followTutorial(cwd: string) {
  let printed = "";
  for (const [, language, block] of TUTORIAL.matchAll(/^```(\w+)\n(.*?)^```/gms)) {
    if (language === "diff") applyDiff(join(cwd, "hs42.dfa"), block);
    for (const line of language === "sh" ? block.trim().split("\n") : []) {
      const [program, ...args] = parseCommandLine(line).map((word) =>
        word.replace("$EXAMPLE", packagePath("examples", "pico-sensor")),
      );
      if (program === "cp") cpSync(args[1], join(cwd, "driver"), { recursive: true });
      else printed += program === "node" ? await run(process.execPath, args, cwd) : (await succeed(args, cwd)).out;
    }
  }
  return printed;
}

itWith(
  "cmake",
  "ninja",
  "python3",
  "arm-none-eabi-gcc",
)("follows the tutorial to a model within 2 % of the emulator's truth", async () => {
  const root = scratchFolder();
  const cwd = join(root, "p$(touch X) `touch X` a$b");
  mkdirSync(cwd);
  const printed = await followTutorial(cwd);
  expect(printed).toContain("hs42.dfa: 3 states, 5 calls, 1 parameter, 0 warnings");
  const initLine = readFileSync(join(cwd, "hs42.dfa"), "utf8").split("\n").indexOf("  init:") + 1;
  expect(TUTORIAL).toContain(`hs42.dfa:${initLine}:3: init() returned`);
  expect(printed).toMatch(/\b(?:68|69)\.\d+ µW/);
  expect(existsSync(join(cwd, "hs42_energy.h"))).toBe(true);
  expect(readdirSync(root, { recursive: true }).filter((path) => /(?:^|[/\\])X$/.test(path))).toEqual([]);

  const truth = JSON.parse(readFileSync(join(cwd, "emulated-truth.json"), "utf8"));
  const events = await readEvents(join(cwd, "hs42", "round-1", "batch-1", "events.csv"));
  const calls = events
    .filter(({ kind }) => kind === "call")
    .map(({ call }, index) => ({ call, ...truth.calls[index] }));
  const sourceOf = (index: number) =>
    calls[index].call === "init" ? "UNINITIALIZED" : calls[index - 1].call === "set_mode_sleep" ? "SLEEP" : "STANDBY";
  const groups = groupBy(
    calls.map((call, index) => ({ ...call, source_state: sourceOf(index) })),
    ({ call, oversampling, source_state }) => `${call} ${oversampling} ${source_state}`,
  );
  expect(calls).toHaveLength(truth.calls.length);
  const model = await readModel(join(cwd, "hs42", "model.json"));
  const errorOf = (subject: string, attribute: string, { oversampling, source_state = "" }, expected: number) => {
    const configuration = new Map(Object.entries({ oversampling, source_state }));
    const { value } = predictAttribute(findAttribute(model, subject, attribute), configuration);
    return { subject, attribute, oversampling, source_state, error: value / expected - 1 };
  };
  const errors = [
    errorOf("SLEEP", "power_W", { oversampling: 1 }, 3.3 * CURRENTS_A.sleep),
    errorOf("STANDBY", "power_W", { oversampling: 1 }, 3.3 * CURRENTS_A.standby),
    ...[...groups.values()].flatMap((uses) =>
      ["duration_s", "energy_J"].map((attribute) =>
        errorOf(uses[0].call, attribute, uses[0], sum(uses.map((use) => use[attribute])) / uses.length),
      ),
    ),
  ];
  expect(new Set(errors.map(({ subject }) => subject)).size).toBe(7);
  expect(errors.filter(({ error }) => !(Math.abs(error) <= 0.02))).toEqual([]);
  expect(truth.shareAsleep).toBeGreaterThan(0.8);
});
