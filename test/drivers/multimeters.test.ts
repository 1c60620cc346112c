import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { createMeter } from "../../drivers/create.js";
import { parseReadings } from "../../drivers/truevolt/driver.js";
import { silent } from "../../src/core/observer.js";
import { simulatedDmm6500 } from "../../src/measurement/simulator/meters/dmm6500.js";
import { simulatedTruevolt } from "../../src/measurement/simulator/meters/truevolt.js";
import { loadOf, Staircase, steadyLoad } from "./support/load.js";
import { onSocket } from "./support/ports.js";
import { meterOn, take, valuesOf } from "./support/session.js";

const TRUEVOLT = { type: "truevolt", voltage: "3.3V", current_range: "8mA" };
const DMM6500 = { ...TRUEVOLT, type: "dmm6500" };

it("reads a Truevolt's block, and refuses one that lost a digit", () => {
  expect([...parseReadings(Buffer.from("+1.23456700E-03,+5.00000000E-06"))]).toEqual([1.234567e-3, 5e-6]);
  expect(parseReadings(Buffer.from("+1.23456700E-0,+5.00000000E-06"))).toBeUndefined();
});

it("says what share of the time a Truevolt measures", async () => {
  const { meter, observer } = meterOn({ ...TRUEVOLT, rate: "10kHz" }, simulatedTruevolt(steadyLoad(0)));
  await meter.open();
  expect(observer.warnings).toMatchObject([{ code: "partial-coverage", coverage: expect.closeTo(0.78, 6) }]);
});

it("times a 34461A by the computer's clock, and says so", async () => {
  const load = new Staircase(1e-4);
  const { meter, codes } = meterOn(TRUEVOLT, simulatedTruevolt(load, { model: "34461A" }));
  load.expectTruth(await meter.open(), (await take(meter, 500)).chunks);
  expect(codes()).toEqual(["uncertain-time"]);
});

it("stops when a Truevolt's memory has overflowed", async () => {
  const { meter } = meterOn(TRUEVOLT, simulatedTruevolt(steadyLoad(1e-3), { overflowAfter: 400 }));
  await meter.open();
  const { chunks, error } = await take(meter, 1e9);
  expect([error?.message, valuesOf(chunks).length]).toEqual([expect.stringContaining("overwritten"), 400]);
});

it.each([
  [TRUEVOLT, simulatedTruevolt],
  [DMM6500, simulatedDmm6500],
])("marks an overload, at the range that was read back (%#)", async (settings, simulated) => {
  const { meter, codes } = meterOn(settings, simulated(loadOf((sample) => (sample === 1 ? 1 : 2 ** -10))));
  await meter.open();
  expect([valuesOf((await take(meter, 1)).chunks).slice(0, 2), codes()]).toEqual([[2 ** -10, 0.01], ["clipped"]]);
});

it("tells a DMM6500's owner to choose TSP, and refuses a run that its buffer cannot hold", async () => {
  const inScpi = simulatedDmm6500(steadyLoad(0), { commandSet: "SCPI" });
  await expect(meterOn(DMM6500, inScpi).meter.open()).rejects.toThrow("command set to TSP");
  const long = { type: "dmm6500", voltage_V: 3, currentRange_A: 1, duration_s: 600 };
  await expect(createMeter(long, silent, simulatedDmm6500(steadyLoad(0))).open()).rejects.toThrow("last 500 s");
});

it("leaves another instrument alone", async () => {
  await expect(meterOn(DMM6500, simulatedTruevolt(steadyLoad(0))).meter.open()).rejects.toThrow("is not a DMM6500");
  await expect(meterOn(TRUEVOLT, simulatedDmm6500(steadyLoad(0))).meter.open()).rejects.toThrow("is not a 34460A");
});

it("fetches the readings that a DMM6500 had taken when it is stopped", async () => {
  const { port } = await onSocket(simulatedDmm6500(steadyLoad(2 ** -10), { samplesPerRead: 1000 }));
  const { meter } = meterOn({ ...DMM6500, port, rate: "100kHz", timeout: "60s" });
  await meter.open();
  const { chunks } = await take(meter, 1, () => sleep(15));
  expect(valuesOf(chunks).slice(0, 1500)).toEqual(Array(1500).fill(2 ** -10));
});
