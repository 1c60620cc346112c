import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { packagePath } from "../../../src/core/package-path.js";
import { succeed, wattomata } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";
import { expectClose, RADIO_FILE } from "./devices.js";

function copyOf(example: string) {
  const folder = scratchFolder();
  cpSync(packagePath("examples", example), folder, { recursive: true });
  return { folder, read: (file: string) => readFileSync(join(folder, file), "utf8") };
}

/** The arguments of each `npx wattomata` line, up to a redirection. */
const commandsIn = (text: string) =>
  Array.from(text.matchAll(/^npx wattomata (.*?)(?: >> .*)?$/gm), ([, line = ""]) =>
    Array.from(line.matchAll(/"([^"]*)"|\S+/g), ([word, quoted]) => quoted ?? word),
  );

it("goes from the demo's radio to a coin cell's life and the best settings", async () => {
  const { folder, read } = copyOf("coin-cell");
  const commands = commandsIn(read("README.md"));
  const outputs: string[] = [];
  for (const command of commands) outputs.push((await succeed(command, folder)).out);
  expect(outputs[1]).toMatch(/battery life +5\.8\d years/);
  expect(outputs[2]).toMatch(/best +6 +1000 +4 +10\.9 years/);
  expect(outputs[3]).toMatch(/STANDBY +SLEEP +33\.[4-6] ms/);
  expect(read("radio_energy.h")).toContain(
    "void radio_report_write(radio_account *a, uint32_t now, radio_value length)",
  );
  const predictWith = async (model: string) =>
    JSON.parse((await succeed([...(commands[1] ?? []).with(1, model), "--json"], folder)).out);
  const [measured, truth] = [await predictWith("wattomata-demo"), await predictWith(RADIO_FILE)];
  expectClose(measured.battery.life_s, truth.battery.life_s, 0.002);
  expect([measured.simulated, measured.warnings]).toEqual([true, []]);
});

it("passes an unchanged sensor through the CI job, and fails one that sleeps worse", async () => {
  const { folder, read } = copyOf("ci-gate");
  for (const command of commandsIn(read("README.md"))) await succeed(command, folder);
  const steps: Array<{ run?: string }> = parse(read("energy.yml")).jobs.gate.steps;
  const [measure = [], compare = []] = commandsIn(steps.map(({ run }) => run).join("\n"));
  const job = async () => {
    rmSync(join(folder, "branch"), { recursive: true, force: true });
    await succeed([...measure, "--seed", "2"], folder);
    return wattomata(compare, folder);
  };
  expect(await job()).toMatchObject({ status: 0, out: expect.stringContaining("No regression above 5 %") });
  writeFileSync(join(folder, "sensor.dfa"), read("sensor.dfa").replace("3 µW", "3.5 µW"));
  const { status, out } = await job();
  expect(status).toBe(1);
  const failing = out.split("\n").flatMap((line) => (line.includes("**regression**") ? line.split(" ")[1] : []));
  expect(failing).toEqual(["workload.energy_J", "workload.mean_power_W", "SLEEP.power_W"]);
  expect(read("ratios.svg")).toContain("SLEEP.power_W");
});

it("shares a workload between peripherals, and tells a wrong call from bad input", async () => {
  const sensor = packagePath("examples", "ci-gate", "sensor.dfa");
  const args = ["predict", `radio=${RADIO_FILE}`, "let t = 1 s; radio.init; sensor.init; wait(t)", "--with", sensor];
  const { energy_J } = JSON.parse((await succeed([...args, "--set", "t=10s", "--json"])).out);
  expectClose(energy_J, 9.6e-6 + 3.2e-3 * 300e-6 + 4e-6 + 2e-3 * 95e-6 + 10 * 495e-6);
  expect((await wattomata([...args, "--battery", "220mAh"])).status).toBe(2);
  expect(await wattomata(args.with(2, "radio.init\nlisten; write(2)"))).toMatchObject({
    status: 1,
    err: expect.stringContaining("workload:2:9: write is not allowed in the state RX"),
  });
});
