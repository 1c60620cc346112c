import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { packagePath } from "../../src/core/package-path.js";
import type { Profile } from "../../src/measurement/profile/types.js";
import { csvOf, logOf, tasksOf, zephyrLine } from "../measurement/regions/node.js";
import { CLI, runProgram, wattomata } from "../support/command.js";
import { scratchFolder } from "../support/scratch.js";
import { itWith } from "../support/tools.js";

const read = (...path: string[]) => readFileSync(packagePath(...path), "utf8");
const example = (name: string) => read("examples", "own-firmware", name);
const commandsIn = (page: string) => [...page.matchAll(/^```sh\n(.*?)^```/gms)].map(([, text]) => text).join("");

itWith("avr-gcc", "sh")("goes from the source to a profile, and to a job that fails", async () => {
  const cwd = scratchFolder({ "node.c": example("node.c"), "budgets.txt": example("budgets.txt") });
  const run = (script: string) =>
    runProgram(
      "sh",
      [
        "-ec",
        `WATTOMATA=$1 CLI=$2 GITHUB_STEP_SUMMARY=summary.md\n${script.replaceAll("npx wattomata", 'node "$CLI"')}`,
        "sh",
        packagePath(),
        CLI,
      ],
      cwd,
    );
  const made = await run(commandsIn(example("README.md")));
  expect(made.status, made.err).toBe(0);
  expect(made.err).toContain("rate error 0.30");
  const { activities, events, baseline_current_A }: Profile = JSON.parse(
    readFileSync(join(cwd, "baseline.json"), "utf8"),
  );
  const charge = (name: string) => activities.find((one) => one.name === name)?.per_event.own_charge_C.mean ?? 0;
  // 1.5 mA for 15 ms, 4 mA for 3 ms, and 12 mA for 4 ms and 0.1 ms a byte. Waking up adds a little.
  const packet_C = events.find((event) => event.arguments?.bytes === 48)?.own_charge_C ?? 0;
  for (const ratio of [
    charge("sense") / 22.5e-6,
    charge("filter") / 12e-6,
    packet_C / 105.6e-6,
    baseline_current_A / 20e-6,
  ])
    expect(Math.abs(ratio - 1)).toBeLessThan(0.02);

  writeFileSync(join(cwd, "node.c"), example("node.c").replace("SEND_EVERY 4", "SEND_EVERY 2"));
  const steps: Array<{ name?: string; run?: string }> = parse(example("energy.yml")).jobs.gate.steps;
  const job = await run(steps.flatMap((step) => (step.name && step.run) || []).join("\n"));
  expect(job.status, job.err).toBe(1);
  expect(job.err).toContain("2 broken budgets");
  const summary = readFileSync(join(cwd, "summary.md"), "utf8");
  expect(summary).toMatch(/radio\.rate_Hz .* 2\.000 .*\*\*regression\*\*/);
  expect(summary).toMatch(/radio\.event_charge_C .* same/);
  expect(readFileSync(join(cwd, "energy.xml"), "utf8")).toMatch(/name="radio\.rate &lt; 3 Hz" time="0"><failure /);
});

it("runs the commands of the how-to page", async () => {
  const tasks = tasksOf();
  const sweep = [8, 32, 64].flatMap((bytes) =>
    [-4, 4].map((dbm) => [
      `runs/${bytes}B_${dbm}dBm.csv`,
      csvOf(tasksOf({ duration_s: 3, uplink_s: 0.02 + 5e-4 * bytes, uplink_A: 0.01 + 5e-4 * dbm })),
    ]),
  );
  const cwd = scratchFolder({
    "node.csv": csvOf(tasks),
    "uart.log": logOf(tasks, zephyrLine).replaceAll("uplink start", "tx len=32").replaceAll("uplink stop", "tx done"),
    "branch.csv": csvOf(tasksOf({ seed: 2, uplink_A: 14e-3 })),
    ...Object.fromEntries(sweep),
  });
  const outcomes = [];
  for (const line of commandsIn(read("docs", "own-firmware.md")).trim().split("\n"))
    outcomes.push(
      await wattomata(Array.from(line.matchAll(/"([^"]*)"|\S+/g), ([word, quoted]) => quoted ?? word).slice(1), cwd),
    );
  expect(
    outcomes.map(({ status }) => status),
    outcomes.map(({ err }) => err).join(""),
  ).toEqual([0, 0, 0, 0, 1]);
  const [, log, pins, swept, gate] = outcomes.map(({ out }) => out);
  // 11 mA for 40 ms, and 12 mA for 52 ms.
  expect(pins).toMatch(/radio .* 4(?:39|40|41) µC/);
  expect(log).toMatch(/radio +16 /);
  expect(swept).toMatch(/64B_4dBm\.csv +64 +4 .* 6\d\d µC/);
  expect(gate).toMatch(/radio\.event_charge_C .* 1\.27\d .* regression/);
  for (const file of ["energy.svg", "trace.json", "energy.xml", "sweep/model.json"])
    expect(existsSync(join(cwd, file))).toBe(true);
});
