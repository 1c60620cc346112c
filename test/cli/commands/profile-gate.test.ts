import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { simulatedPpk2 } from "../../../src/measurement/simulator/meters/ppk2.js";
import { realTimePpk2 } from "../../../src/measurement/simulator/meters/real-time.js";
import { readModel } from "../../../src/model/file/read.js";
import { writeModel } from "../../../src/model/file/write.js";
import { loadOf } from "../../drivers/support/load.js";
import { onSocket } from "../../drivers/support/ports.js";
import { scriptedLink } from "../../drivers/support/wire.js";
import { csvOf, logOf, REGIONS, SLEEP_A, samplesOf, tasksOf, zephyrLine } from "../../measurement/regions/node.js";
import { succeed, wattomata } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";

const VOLTS = ["--voltage", "3V"];
const [main, branch] = [tasksOf({ duration_s: 5 }), tasksOf({ seed: 2, duration_s: 5, uplink_s: 0.06 })];
const cwd = scratchFolder({
  "main.csv": csvOf(main),
  "main.log": logOf(main, zephyrLine),
  "branch.csv": csvOf(branch),
  "branch.log": logOf(branch, zephyrLine),
  "sizes.csv": "flag,rom_B\n0,100\n1,200\n",
  "a.dfa": "state: { ON: { power: 2 mW } }\ntransition: { go: { dst: ON } }",
});

it("compares two traces, each with the log beside it, under any spelling of --only", async () => {
  const regions = REGIONS.flatMap((region) => ["--region", region]);
  const flags = [...VOLTS, ...regions, "--fail-above", "10%", "--calls", "uplink.event_charge_C", "--json"];
  const { status, out } = await wattomata(["compare", "main.csv", "branch.csv", ...flags], cwd);
  expect(status).toBe(1);
  expect(JSON.parse(out).changes).toMatchObject([
    { subject: "uplink", ratio: expect.closeTo(1.5, 1), verdict: "regression" },
  ]);
});

it("prints and writes its result before a broken budget fails it", async () => {
  const flags = [
    "--budget",
    "mean_current < 1 mA",
    "--budget",
    "baseline_current < 9 uA",
    "--junit",
    "b.xml",
    "--format",
    "markdown",
  ];
  const { status, out, err } = await wattomata(["profile", "main.csv", ...VOLTS, ...flags], cwd);
  expect([status, err]).toEqual([1, expect.stringContaining("1 broken budget")]);
  expect(out).toMatch(/mean_current .* \*\*broken\*\* \|\n\| baseline_current .* kept/);
  expect(readFileSync(join(cwd, "b.xml"), "utf8")).toContain('tests="2" failures="1"');
});

it("holds models to a budget", async () => {
  const status = async (limit: string) =>
    (await wattomata(["compare", "a.dfa", "a.dfa", "--budget", `ON.power < ${limit}`], cwd)).status;
  expect([await status("3 mW"), await status("1 mW")]).toEqual([0, 1]);
});

it.each([
  ["profile main.csv --voltage 3V --budget radio.count<3", "no figure"],
  ["profile main.csv --voltage 3V --perfetto main.csv", "overwritten"],
  ["profile --voltage 3V", "name either a recording"],
  ["compare main.csv branch.csv --voltage 3V --log main.log", "need --log once each"],
  ["compare sizes.csv sizes.csv", "--observe"],
])("refuses %s", async (line, message) => {
  expect(await wattomata(line.split(" "), cwd)).toMatchObject({ status: 2, err: expect.stringContaining(message) });
});

it("records first, and keeps the recording in the folder", async () => {
  let sample = 0;
  // 5 mA for 10 ms in every 100, with D0 high meanwhile.
  const next = (count: number) => {
    const digital = Uint8Array.from({ length: count }, () => Number((sample++ + 5000) % 10_000 < 1000));
    return { amperes: Float64Array.from(digital, (high) => 20e-6 + 5e-3 * high), digital };
  };
  const { port } = await onSocket(simulatedPpk2({ next }));
  const meter = ["--meter", "ppk2", "--port", port, ...VOLTS, "--duration", "1s"];
  const { activities } = JSON.parse(
    (await succeed(["profile", ...meter, "--pin", "D0=work", "-o", "live", "--json"], cwd)).out,
  );
  expect(activities[0]).toMatchObject({
    name: "work",
    period_s: expect.closeTo(0.1, 4),
    per_event: { own_charge_C: { mean: expect.closeTo(50e-6, 6) } },
  });
  expect(existsSync(join(cwd, "live", "trace.wtrace"))).toBe(true);
});

it("repeats a model's stored warning of failing calls", async () => {
  const model = await readModel(join(cwd, "a.dfa"));
  const warning = { code: "negative-result", call: "go", message: "go returned -5", nextStep: "Check the wiring." };
  await writeModel({ ...model, warnings: [warning] }, join(cwd, "failing.json"));
  for (const line of [
    ["compare", "a.dfa", "failing.json"],
    ["predict", "failing.json", "go; wait(1 s)"],
  ]) {
    expect((await wattomata(line, cwd)).err).toContain("go returned -5");
  }
});

it("names the activities by a UART that it captures beside the meter", async () => {
  const tasks = tasksOf({ duration_s: 3 });
  const { values } = samplesOf(tasks, 100_000);
  const lines = logOf(tasks, (time_s, text) => `${time_s}\t${zephyrLine(time_s, text)}`)
    .split("\n")
    .slice(0, -1)
    .map((line) => line.split("\t"));
  let now_s = 0;
  const load = loadOf((sample) => {
    now_s = sample / 100_000;
    return values[sample] ?? SLEEP_A;
  });
  const meter = await onSocket(realTimePpk2(load));
  // The board prints each line once the meter has sampled its time.
  const print = async () => (Number(lines[0]?.[0]) < now_s ? Buffer.from(`${lines.shift()?.[1]}\n`) : undefined);
  const board = await onSocket({ ...scriptedLink(() => undefined), read: print });
  const flags = ["--meter", "ppk2", "--port", meter.port, "--uart", board.port, ...VOLTS, "--duration", "4s"];
  const regions = REGIONS.flatMap((region) => ["--region", region]);
  const { out } = await succeed(["profile", ...flags, ...regions, "-o", "uart", "--json"], cwd);
  expect(JSON.parse(out).activities[0]).toMatchObject({
    name: "uplink",
    count: tasks.filter(({ name }) => name === "uplink").length,
    per_event: { own_charge_C: { mean: expect.closeTo(440e-6, 5) } },
  });
});
