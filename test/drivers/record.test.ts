import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { recordTrace } from "../../drivers/record.js";
import { simulatedPowerShield } from "../../src/measurement/simulator/meters/powershield.js";
import { simulatedPpk2 } from "../../src/measurement/simulator/meters/ppk2.js";
import { CLI, succeed, wattomata } from "../support/command.js";
import { scratchFile, scratchFolder } from "../support/scratch.js";
import { itWith } from "../support/tools.js";
import { steadyLoad } from "./support/load.js";
import { onSocket, onTerminal } from "./support/ports.js";
import { meterOn } from "./support/session.js";
import { Wire } from "./support/wire.js";

const PPK2 = { type: "ppk2", voltage: "3V" };
const newFile = () => join(scratchFolder(), "run.wtrace");
const flags = (port: string, file: string) => [
  "record",
  "--meter",
  "ppk2",
  "--port",
  port,
  "--voltage",
  "3V",
  "--timeout",
  "60s",
  "-o",
  file,
];
const info = async (file: string) => JSON.parse((await succeed(["trace", "info", file, "--json"])).out);
const hasSamples = (file: string) =>
  vi.waitUntil(() => existsSync(file) && statSync(file).size > 100_000, { timeout: 120_000 });

itWith("socat")("records exactly the duration, with its gaps", async () => {
  const [load, file] = [steadyLoad(2e-3), newFile()];
  const { port } = await onTerminal(simulatedPpk2(load, { lose: { from: 5000, count: 20 } }));
  const { out, err } = await succeed([...flags(port, file), "--duration", "2s"]);
  expect(out).toMatch(/199,978 simulated samples over 2.00 s, mean 2.000 mA/);
  expect(err).toContain("samples were lost: 1 gap");
  expect(await info(file)).toMatchObject({
    duration_s: expect.closeTo(2, 9),
    energy_J: expect.closeTo(0.012, 5),
    gap_count: 1,
    simulated: true,
  });
  await expect.poll(() => load.volts, { timeout: 60_000 }).toEqual([3, 0]);
});

itWith("socat")("exits 1 when the meter is unplugged, and keeps what was recorded", async () => {
  const file = newFile();
  const { port, unplug } = await onTerminal(simulatedPpk2(steadyLoad(2e-3)));
  const recording = wattomata(flags(port, file));
  await hasSamples(file);
  await unplug();
  expect(await recording).toMatchObject({
    status: 1,
    err: expect.stringMatching(/disconnected.*\n.*run.wtrace holds the first/),
  });
  expect(await info(file)).toMatchObject({ mean_current_A: expect.closeTo(2e-3, 6), gap_count: 0 });
});

it("ends on Ctrl-C with a whole file and the output off", async () => {
  const [load, file] = [steadyLoad(2e-3), newFile()];
  const child = spawn(process.execPath, [CLI, ...flags((await onSocket(simulatedPpk2(load))).port, file)], {
    stdio: "ignore",
  });
  await hasSamples(file);
  child.kill("SIGINT");
  expect(await once(child, "exit")).toEqual([0, null]);
  expect((await succeed(["trace", "info", file])).err).toBe("");
  await expect.poll(() => load.volts, { timeout: 60_000 }).toEqual([3, 0]);
});

it.each([
  [[], "--voltage: the Nordic PPK2 needs"],
  [["--voltage", "3"], "has no unit"],
  [["--voltage", "5.5V"], "--voltage: a voltage of 5.5 V is outside"],
  [["--voltage", "5V", "--max-voltage", "3.6V"], "above the stated maximum"],
  [["--voltage", "3V", "--column", "i=mA"], "--column: the ppk2 meter has no such setting"],
  [["--voltage", "3V", "--mode", "sink"], "--mode: choose from: source, ampere"],
])("takes %j for a wrong call, before it opens the port", async (more, message) => {
  const outcome = await wattomata(["record", "--meter", "ppk2", "--port", newFile(), "-o", newFile(), ...more]);
  expect(outcome).toMatchObject({ status: 2, err: expect.stringContaining(message) });
});

it.runIf(existsSync("/dev/full"))("says that the disk is full, and switches the output off", async () => {
  const load = steadyLoad(1e-3);
  await expect(recordTrace(meterOn(PPK2, simulatedPpk2(load)).meter, "/dev/full", {})).rejects.toThrow(
    "the disk is full",
  );
  expect(load.volts).toEqual([3, 0]);
});

it("spares an earlier file if no sample comes", async () => {
  const [wire, file] = [new Wire(), scratchFile("run.wtrace", "earlier")];
  const { meter } = meterOn(PPK2, wire.link(simulatedPpk2(steadyLoad(0))));
  await meter.open();
  wire.silent = true;
  await expect(recordTrace(meter, file, {})).rejects.toThrow("was silent");
  expect(readFileSync(file, "utf8")).toBe("earlier");
});

it("keeps the recording that it replaces", async () => {
  const file = newFile();
  const record = (duration: string) =>
    wattomata(["record", "--meter", "simulated", "--duration", duration, "-o", file]);
  expect((await record("20ms")).err).toBe("");
  const first = readFileSync(file);
  expect((await record("1ms")).err).toContain(".bak");
  expect(readFileSync(`${file}.bak`)).toEqual(first);
  expect(readFileSync(file).length).toBeLessThan(first.length / 4);
});

it("records a user's own meter, shows its level, and forgives a fault after the last sample", async () => {
  const meter = {
    open: async () => ({ source: "mine", quantity: "power", channels: [] }),
    async *stream() {
      yield { start_s: 0, period_s: 0.25, edges_s: Float64Array.of(0, 0.125, 0.5), values: Float64Array.of(4, 8) };
      yield { start_s: 0.5, period_s: 0.25, values: Float64Array.of(1, 1, 99) };
      throw new Error("unplugged");
    },
    close: vi.fn(async () => {}),
  };
  const levels: number[] = [];
  const recorded = await recordTrace(meter, newFile(), { duration_s: 1, onLevel: ({ mean }) => levels.push(mean) });
  expect([recorded, levels]).toMatchObject([{ samples: 4, time_s: 1, mean: 4 }, [7, 1]]);
  expect(meter.close).toHaveBeenCalledOnce();
});

it("takes the meter from a bench file, whose maximum holds against a flag", async () => {
  const { port } = await onSocket(simulatedPpk2(steadyLoad(2e-3)));
  const meter = `{ type: ppk2, port: "${port}", voltage: 3V, max_voltage: 3.6V, timeout: 60s }`;
  const call = [
    "record",
    "--bench",
    scratchFile("bench.yaml", `board: { target: posix }\nmeter: ${meter}`),
    "-o",
    newFile(),
  ];
  expect(await wattomata([...call, "--voltage", "5V"])).toMatchObject({
    status: 2,
    err: expect.stringContaining("maximum of 3.6 V"),
  });
  expect((await succeed([...call, "--duration", "10ms"])).out).toContain("1,000 simulated samples");
});

it("records the simulated meter without any hardware or setting", async () => {
  const { out } = await succeed(["record", "--meter", "simulated", "--duration", "50ms", "-o", newFile()]);
  expect(out).toContain("5,000 simulated samples");
});

it("keeps profile's own --format apart from a PowerShield's", async () => {
  const wire = new Wire();
  const device = wire.link(simulatedPowerShield(steadyLoad(1e-3)));
  const meter = [
    "--meter",
    "powershield",
    "--port",
    (await onSocket(device)).port,
    "--voltage",
    "3V",
    "--timeout",
    "60s",
  ];
  const formats = ["--format", "markdown", "--meter-format", "ascii"];
  const { out } = await succeed(["profile", ...meter, ...formats, "--duration", "0.4s"], scratchFolder());
  expect(out).toMatch(/^\|/m);
  expect(wire.sent.join("")).toContain("format ascii_dec");
});
