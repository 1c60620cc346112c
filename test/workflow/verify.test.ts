import { join } from "node:path";
import { expect, it } from "vitest";
import { keepingWarnings } from "../../src/core/observer.js";
import { readBench } from "../../src/measurement/bench/read.js";
import { parseModel } from "../../src/model/file/read.js";
import { parseWorkload } from "../../src/prediction/workload/parse.js";
import { verify } from "../../src/workflow/verify.js";
import { succeed, wattomata } from "../support/command.js";
import { scratchFolder } from "../support/scratch.js";
import { PPK2, PUMP } from "./devices.js";

async function verified(actual: string, ...workload: string[]) {
  const bench = `simulation: { truth: actual.dfa }\n${PPK2}marker: D0`;
  const cwd = scratchFolder({ "pump.dfa": PUMP, "actual.dfa": actual, "bench.yaml": bench });
  const { status, out, err } = await wattomata(
    ["verify", "pump.dfa", ...workload, "--bench", "bench.yaml", "--json"],
    cwd,
  );
  return { status, err, ...JSON.parse(out) };
}

it("runs the user's workload with its waits", async () => {
  const { status, measured_J, error } = await verified(PUMP, "init; repeat 4 { start(8); wait(500 ms) }");
  const once_J = 3e-6 + 5e-3 * 50e-6 + 4 * (12e-6 + 3e-3 * 20e-3 + 0.5 * 50e-6);
  expect(status).toBe(0);
  expect(measured_J / (3 * once_J)).toBeCloseTo(1, 2);
  expect(Math.abs(error)).toBeLessThan(0.01);
});

it("warns where the bench has another supply voltage than the model", async () => {
  const cwd = scratchFolder({ "bench.yaml": `simulation: {}\n${PPK2}marker: D0` });
  const model = { ...(await parseModel(PUMP, "pump.dfa")), supply_V: 1.8 };
  const observer = keepingWarnings();
  const options = { workload: parseWorkload("init; start(8)"), repeat: 3 };
  await verify(model, await readBench(join(cwd, "bench.yaml")), join(cwd, "v"), options, observer);
  expect(observer.warnings).toContainEqual(expect.objectContaining({ code: "different-supplies" }));
});

it("finds no change in the same device, though a call between unlike states costs nothing", async () => {
  expect(await verified(PUMP)).toMatchObject({ status: 0, agrees: true });
});

it("catches a call that has changed, though the total hides it", async () => {
  const { status, err, error } = await verified(PUMP.replace("0.8 µJ", "0.9 µJ"));
  expect(Math.abs(error)).toBeLessThan(0.01);
  expect([status, err]).toEqual([1, expect.stringMatching(/differs from the model by more than 2.0 %, in poll\n/)]);
});

it("leaves out a call that is priced by a return value which the run never reads", async () => {
  const radio = `
parameters: [retries]
state: { IDLE: { power: 50 µW } }
transition:
  init: { dst: IDLE, duration: 1 ms, energy: 3 µJ }
  send: { loop: [IDLE], duration: 2 ms, energy: { static: 90 µJ, function: { raw: 20 + 0 * retries, unit: µJ } } }
  count: { loop: [IDLE], duration: 1 ms, energy: 2 µJ, return_value: [{ parameter: retries, apply_from: send }] }`;
  const cwd = scratchFolder({
    "radio.dfa": radio,
    "actual.dfa": radio.replace("90 µJ", "20 µJ"),
    "bench.yaml": `simulation: { truth: actual.dfa }\n${PPK2}marker: D0`,
  });
  const { out } = await succeed(
    ["verify", "radio.dfa", "init; send; count; send", "--bench", "bench.yaml", "--json"],
    cwd,
  );
  expect(JSON.parse(out).breakdown.find(({ name }) => name === "send")).toMatchObject({ count: 3, agrees: true });
});

it("catches an interrupt that comes later", async () => {
  expect(await verified(PUMP.replace("24 / speed", "27 / speed"))).toMatchObject({ status: 1, agrees: false });
});

it("catches a call that has changed for one of its arguments alone", async () => {
  const changed = PUMP.replace("12 µJ", "{ function: { raw: 12 + 4 * (speed == 8), unit: µJ } }");
  const bench = `simulation: { truth: changed.dfa }\n${PPK2}marker: D0`;
  const cwd = scratchFolder({ "pump.dfa": PUMP, "changed.dfa": changed, "bench.yaml": bench });
  await succeed(["measure", "pump.dfa", "--bench", "simulated", "-o", "pump"], cwd);
  const workload = "init; start(8); repeat 2 { start(1); start(2); start(4) }";
  const { status, out } = await wattomata(["verify", "pump", workload, "--bench", "bench.yaml"], cwd);
  expect([status, out]).toEqual([1, expect.stringMatching(/^start .* -4\.\d\d % +differs$/m)]);
});

it("refuses more repetitions than a bench can run", async () => {
  const cwd = scratchFolder({ "pump.dfa": PUMP });
  const { status, err } = await wattomata(
    ["verify", "pump.dfa", "init; poll", "--repeat", "500001", "--bench", "simulated"],
    cwd,
  );
  expect([status, err]).toEqual([1, expect.stringContaining("more than 1,000,000 calls")]);
});
