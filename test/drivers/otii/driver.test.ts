import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { simulatedOtii } from "../../../src/measurement/simulator/meters/otii.js";
import { succeed } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";
import { loadOf, steadyLoad } from "../support/load.js";
import { onSocket } from "../support/ports.js";
import { meterOn, take, valuesOf } from "../support/session.js";
import { scriptedLink, Wire } from "../support/wire.js";

const OTII = { type: "otii", voltage: "3V" };

it("ends an earlier user's battery emulation before the output goes on, and deletes its recording", async () => {
  const [load, wire] = [steadyLoad(1e-3), new Wire()];
  const { meter } = meterOn(OTII, wire.link(simulatedOtii(load)));
  expect(await meter.open()).toMatchObject({ rate_Hz: 4000, channels: ["GPI1", "GPI2"] });
  await take(meter, 1);
  await meter.close();
  expect(load.volts).toEqual([0, 3, 0]);
  expect(wire.sent.join("")).toMatch(/"mode":"voltage"[\s\S]*"arc_set_main".*true[\s\S]*recording_delete/);
});

it("notices an overcurrent, and gives no sample from after it", async () => {
  const { meter } = meterOn(
    { ...OTII, current_limit: "100mA" },
    simulatedOtii(loadOf((n) => (n === 700 ? 0.2 : 1e-3))),
  );
  await meter.open();
  const { chunks, error } = await take(meter, 5000);
  expect([error?.message, valuesOf(chunks)]).toEqual([expect.stringContaining("has gone off"), Array(400).fill(1e-3)]);
});

it("sets an Ace's rate, and passes on an Arc's refusal", async () => {
  const open = (type) => meterOn({ ...OTII, rate: "50kHz" }, simulatedOtii(steadyLoad(0), { type })).meter.open();
  expect((await open("Ace")).rate_Hz).toBe(50_000);
  await expect(open("Arc")).rejects.toThrow("Command not valid for device type");
});

it("names the units that there are, and a server that refuses the connection", async () => {
  await expect(meterOn({ ...OTII, instrument: "x" }, simulatedOtii(steadyLoad(0))).meter.open()).rejects.toThrow(
    "from: Bench 7",
  );
  const denying = scriptedLink(() => undefined, '{"type":"error","errorcode":"Connection denied"}\r\n');
  await expect(meterOn(OTII, denying).meter.open()).rejects.toThrow(/Connection denied\n.*licence/);
});

it("starts on a line from its own UART", async () => {
  const uart = [0.125, 0.5].map((timestamp, index) => ({ timestamp, value: `line ${index}\r\n` }));
  const { port } = await onSocket(simulatedOtii(steadyLoad(1e-3), { uart, samplesPerRead: 1000 }));
  const folder = scratchFolder();
  await succeed([
    ...["record", "--meter", "otii", "--port", port, "--voltage", "3V", "--timeout", "60s", "--uart", "meter"],
    ...["--start-on", "log:line 1", "--pre-trigger", "250ms", "--duration", "100ms", "-o", join(folder, "a.wtrace")],
  ]);
  expect(readFileSync(join(folder, "a.log"), "utf8").split("\n").slice(1)).toEqual(["[0.250000] line 1", ""]);
});

it("neither reads nor deletes the user's recording if the server starts no new one", async () => {
  const wire = new Wire();
  const server = wire.link(simulatedOtii(steadyLoad(1e-3)));
  const read = async (timeout_s) => {
    const bytes = await server.read(timeout_s);
    return bytes && Buffer.from(String(Buffer.from(bytes)).replace(/"recording_id":-?\d+/, '"recording_id":7'));
  };
  const { port } = await onSocket({ ...server, read });
  const { meter } = meterOn({ ...OTII, port, timeout: "60s" });
  await meter.open();
  expect(await take(meter, 1)).toMatchObject({
    chunks: [],
    error: { reason: expect.stringContaining("did not start") },
  });
  expect(wire.sent.join("")).not.toContain("recording_delete");
});
